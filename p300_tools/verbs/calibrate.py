"""p300-nav calibrate"""

import argparse
from dataclasses import replace
from pathlib import Path

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.forecast import forecast
from bci_nodes.decoding.live_training import Training
from bci_nodes.decoding.model_file import check_destination, save_model
from bci_nodes.decoding.online import DecoderSettings
from bci_nodes.decoding.papers.repetitions import calibrate_with_search
from bci_nodes.decoding.single_trial import hits_in
from bci_nodes.display.settings import DisplaySettings
from bci_nodes.eeg.readers import ReadOptions, read_recording
from bci_nodes.eeg.recording import Recording, join, refuse_overlap
from bci_nodes.paradigms.catalogue import PARADIGMS
from bci_nodes.paradigms.home_options import home_layout
from bci_nodes.paradigms.wheelchair import ProtocolSettings
from p300_core.errors import InputError
from p300_core.saving import unused_name, write_keeping_earlier
from p300_tools import arguments as shared
from p300_tools import presets, recordings
from p300_tools.graph import calibration_graph
from p300_tools.parameters import Parameters
from p300_tools.reports.calibration import Outlook, calibration_report, verdict
from p300_tools.terminal import log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", type=Path, nargs="*", metavar="FILE", help="recordings; none for a live run")
    add(
        "-o", "--output", type=Path, required=True, metavar="MODEL", help="the report is MODEL.html"
    )
    add(
        "--earlier",
        type=Path,
        nargs="+",
        default=[],
        metavar="FILE",
        help="this rider's earlier recordings, so that less new EEG is needed",
    )
    shared.add_preset(parser)
    shared.add_decoder(parser)
    shared.add_params(parser)
    recordings.add_arguments(parser)
    live = parser.add_argument_group("a live run")
    source = live.add_mutually_exclusive_group()
    source.add_argument(
        "--stream", metavar="NAME", help="the LSL stream; default: that of type EEG"
    )
    source.add_argument("--simulate", action="store_true", help="calibrate the synthetic rider")
    shared.add_live(live)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    check_destination(arguments.output)
    parameters = Parameters(arguments.params)
    parameters.set_everywhere(paradigm=arguments.paradigm)
    presets.apply(parameters, arguments.preset)
    if arguments.earlier and presets.searches(parameters.paradigm, arguments.preset):
        raise InputError("--earlier: --preset paper trains on the first two trials alone")
    training = Training(
        decoder=presets.decoder_for(parameters.paradigm, arguments.preset, arguments.decoder),
        stand_ins=shared.stand_ins(arguments),
        earlier=arguments.earlier,
        read_options=recordings.read_options(arguments),
        grid=parameters.get(ProtocolSettings).grid,
    )
    if arguments.files:
        if arguments.stream or arguments.simulate:
            raise InputError("--stream and --simulate are for a live run: give them or FILE")
        if arguments.log:
            raise InputError("--log: only a live run keeps one; to train on a log, give it as FILE")
        recording = recordings.read_labelled(arguments.files, training.read_options)
        return _train(recording, training, parameters, arguments)

    path = unused_name(arguments.output.with_name(f"{arguments.output.name}.csv"))
    finished, files = _record(path, arguments, training, parameters)
    if not finished:
        return {"auc": None, "usable": False} | files
    recording = recordings.read_labelled([path], ReadOptions())
    return _train(recording, training, parameters, arguments) | files


def _record(
    path: Path, arguments: argparse.Namespace, training: Training, parameters: Parameters
) -> tuple[bool, dict[str, object]]:
    """Whether it ran to its end, and the files that it wrote."""
    # Training on files needs no ROS.
    from p300_tools import live_calibration, log_contents, logged_run, setups

    setups.choose_log(parameters, arguments)
    if training.earlier:  # A bad file should not wait to be noticed until the rider is ready.
        join([read_recording(file, training.read_options) for file in training.earlier])
    if arguments.simulate:
        setups.seat_simulated_rider(parameters, arguments.headless)
    else:
        setups.seat_live_rider(
            parameters, arguments.stream, arguments.headless, arguments.allow_network
        )
    graph = calibration_graph(parameters, path, training, arguments.simulate)
    finished, log_file = False, log_contents.prepare_log(graph)
    try:
        finished = live_calibration.record(path, graph, arguments.allow_network, log_file)
    finally:
        if path.exists() and not finished:
            log(f"Cut short. {path} is kept: train on it, or give it to a new run as --earlier.")
    recording = str(path) if path.exists() else None
    return finished, {"recording": recording, **logged_run.about_log(log_file)}


def _train(
    recording: Recording, training: Training, parameters: Parameters, arguments: argparse.Namespace
) -> dict[str, object]:
    if earlier := training.read_earlier(recording):
        refuse_overlap(earlier, recording)
    output, decoder, stand_ins = arguments.output, training.decoder, training.stand_ins
    paradigm = PARADIGMS[parameters.paradigm]
    delay_s = recording.screen_delay_s or parameters.get(DisplaySettings).screen_delay_s
    expected: Outlook
    figures: dict[str, object]
    if presets.searches(parameters.paradigm, arguments.preset):
        result, expected = calibrate_with_search(recording, decoder, stand_ins)
        save_model(replace(result.model, screen_delay_s=delay_s), output)
        figures = {"repetitions": expected.repetitions, "accuracy": round(expected.accuracy, 4)}
    else:
        result = calibrate(recording, decoder, earlier=earlier, stand_ins=stand_ins)
        model = presets.marked(result.model, parameters.paradigm)
        save_model(replace(model, screen_delay_s=delay_s), output)
        if paradigm.single_trial:
            expected = hits_in(result)
            figures = {"single_trials": expected.figures()}
        else:
            timing = parameters.get(DisplaySettings).timing
            screen = paradigm.calibration_screen(training.grid)
            if (
                parameters.paradigm == "wheelchair"
                and not parameters.get(ProtocolSettings).grid_only
            ):
                screen = home_layout(training.grid)
            expected = forecast(result, screen, timing, parameters.get(DecoderSettings).stopping)
            figures = {"selection_s": expected.expected_s and round(expected.expected_s, 1)}
    report = output.with_name(f"{output.name}.html")
    page = calibration_report(result, expected, recording, earlier, output, parameters.paradigm)
    write_keeping_earlier(report, page)
    log(verdict(result, expected))
    return {
        "auc": round(result.model.auc, 4),
        "usable": result.model.usable,
        "decoder": training.decoder,
        "flashes": recording.flashes,
        "targets": recording.targets,
        "artefacts": result.artefacts,
        "faulty_electrodes": list(result.left_out),
        **figures,
        "report": str(report),
    }

"""p300-nav calibrate"""

import argparse
from dataclasses import replace
from pathlib import Path

from bci_nodes.decoding.forecast import forecast
from bci_nodes.decoding.model_file import check_destination, save_model
from bci_nodes.decoding.single_trial import hits_in
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Recording, refuse_overlap
from bci_nodes.paradigms.settings import (
    CalibratorSettings,
    DecoderSettings,
    DisplaySettings,
    ProtocolSettings,
)
from bci_nodes.reading import read_labelled
from bci_nodes.stimuli.offer import State
from bci_nodes.training import train
from p300_core.errors import InputError
from p300_core.parameters import Parameters
from p300_core.saving import write_keeping_earlier
from p300_core.terminal import log
from p300_tools.reports.calibration import Outlook, calibration_report, verdict
from p300_tools.running.parameters import parameters_of, training_of
from p300_tools.running.request import RunRequest
from p300_tools.verbs import flags as shared
from p300_tools.verbs import recordings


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
    add(
        "--others",
        type=Path,
        nargs="+",
        default=[],
        metavar="FILE",
        help="other people's recordings on the same set-up, so that less EEG is needed",
    )
    shared.add_preset(parser)
    shared.add_decoder(parser)
    shared.add_params(parser)
    recordings.add_arguments(parser)
    live = parser.add_argument_group("a live run")
    shared.add_amplifier(live, labels=False)
    live.add_argument("--simulate", action="store_true", help="calibrate the synthetic rider")
    shared.add_live(live)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    check_destination(arguments.output)
    if arguments.stream and arguments.simulate:
        raise InputError("--simulate: not allowed with --stream")
    # Beside other recordings, --labels is for those, unless a board is opened.
    for_files = (arguments.earlier or arguments.others) and not arguments.board
    labels = () if for_files else arguments.labels
    request = shared.request_from(arguments, simulated_rider=arguments.simulate, labels=labels)
    if arguments.files:
        if arguments.stream or arguments.simulate:
            raise InputError("--stream and --simulate are for a live run: give them or FILE")
        if arguments.board or arguments.board_port or arguments.board_address:
            raise InputError("--board is for a live run: give it or FILE")
        if arguments.log:
            raise InputError("--log: only a live run keeps one; to train on a log, give it as FILE")
        parameters = parameters_of(request)
        recording = read_labelled(arguments.files, request.read_options)
        return _train(recording, request, parameters, arguments.output)

    from p300_tools.running.processes import readied  # Files need no ROS.

    with readied(request, arguments.standby) as nodes:
        graph = nodes.graph
        name = Path(graph.parameters.get(CalibratorSettings).recording).name
        path, finished = arguments.output.with_name(name), False
        log(f"Recording to {path}. The screen will flash. Ctrl-C ends it, and keeps the data.")
        try:
            last = nodes.run(lambda watcher: watcher.state).state
            finished = last == State.FINISHED.value
        finally:
            if path.exists() and not finished:
                log(f"Cut short. {path} is kept: train on it, or give it as --earlier.")
    files = {"recording": str(path) if path.exists() else None, **nodes.about_log()}
    if not finished:
        return {"auc": None, "usable": False} | files
    recording = read_labelled([path], ReadOptions())
    return _train(recording, request, graph.parameters, arguments.output) | files


def _train(
    recording: Recording, request: RunRequest, parameters: Parameters, output: Path
) -> dict[str, object]:
    training, protocol = training_of(request, parameters), parameters.get(ProtocolSettings)
    if earlier := training.read_earlier(recording):
        refuse_overlap(earlier, recording)
    for other in (others := training.read_others(recording)):
        refuse_overlap(other, recording)
    paradigm, display = protocol.chosen, parameters.get(DisplaySettings)
    how = {"earlier": earlier, "others": others, "stand_ins": training.stand_ins}
    result, search = train(recording, paradigm, request.preset, training.decoder, **how)
    delay_s = recording.screen_delay_s or display.screen_delay_s
    save_model(replace(result.model, screen_delay_s=delay_s), output)
    expected: Outlook
    figures: dict[str, object]
    if search:
        expected = search
        figures = {"repetitions": search.repetitions, "accuracy": round(search.accuracy, 4)}
    elif paradigm.single_trial:
        expected = hits_in(result)
        figures = {"single_trials": expected.figures()}
    else:
        screen = (paradigm.ride_layout or paradigm.layout)(protocol)
        expected = forecast(
            result, screen, display.timing, parameters.get(DecoderSettings).stopping
        )
        figures = {"selection_s": expected.expected_s and round(expected.expected_s, 1)}
    report = output.with_name(f"{output.name}.html")
    page = calibration_report(result, expected, recording, earlier, output, paradigm)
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

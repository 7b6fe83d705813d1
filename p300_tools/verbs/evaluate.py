"""p300-nav evaluate"""

import argparse
from pathlib import Path

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.evaluation import evaluate, tally
from bci_nodes.eeg.quality import faulty_electrodes
from bci_nodes.eeg.recording import refuse_overlap, split
from bci_nodes.paradigms.settings import DecoderSettings
from bci_nodes.reading import read_labelled
from p300_tools.running.parameters import read_parameters
from p300_tools.verbs import flags as shared
from p300_tools.verbs import recordings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="recordings to train on"
    )
    later = parser.add_mutually_exclusive_group(required=True)
    later.add_argument("--test", type=Path, nargs="+", metavar="FILE", help="recordings to replay")
    later.add_argument(
        "--split",
        type=shared.number(0, 1),
        metavar="F",
        help="train on this first fraction of the flashes, and replay the rest",
    )
    shared.add_decoder(parser)
    recordings.add_arguments(parser)
    shared.add_params(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    stopping = read_parameters(arguments.params).get(DecoderSettings).stopping
    options = recordings.read_options(arguments)
    train = read_labelled(arguments.files, options)
    if arguments.test:
        test = read_labelled(arguments.test, options, like=train)
        refuse_overlap(train, test)
    else:
        train, test = split(train, arguments.split)
    # An operator who finds an electrode dead on the day would train again without it.
    without = faulty_electrodes(test) | (set(train.labels) - set(test.labels))
    stand_ins = shared.stand_ins(arguments)
    model = calibrate(train, arguments.decoder, stand_ins=stand_ins, without=without).model
    evaluation = evaluate(model, test, stopping)
    result: dict[str, object] = {
        "auc": round(evaluation.auc, 4),
        "usable": model.usable,
        "decoder": model.decoder,
    }
    result["single_trials"] = evaluation.hits.figures()
    return result | (tally(evaluation.outcomes) if evaluation.outcomes else {})

"""p300-nav evaluate"""

import argparse
from pathlib import Path

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.evaluation import evaluate, tally
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.model_file import load_model
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.quality import faulty_electrodes
from bci_nodes.eeg.recording import Recording, refuse_overlap, split
from bci_nodes.paradigms.settings import DecoderSettings
from bci_nodes.reading import read_labelled
from p300_core.errors import InputError
from p300_tools.running.parameters import read_parameters
from p300_tools.verbs import flags as shared
from p300_tools.verbs import recordings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", type=Path, nargs="*", metavar="FILE", help="recordings to train on"
    )
    parser.add_argument("--model", type=Path, help="a stored model to replay, in place of FILE")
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
    model, test = _stored(arguments) if arguments.model else _trained(arguments)
    if model.repetitions and not stopping.model_fields_set:
        stopping = Stopping(rule="fixed", sequences=model.repetitions)
    evaluation = evaluate(model, test, stopping)
    result: dict[str, object] = {
        "auc": round(evaluation.auc, 4),
        "usable": model.usable,
        "decoder": model.decoder,
    }
    result["single_trials"] = evaluation.hits.figures()
    return result | (tally(evaluation.outcomes) if evaluation.outcomes else {})


def _stored(arguments: argparse.Namespace) -> tuple[Model, Recording]:
    training = arguments.files or arguments.electrode or arguments.decoder != DEFAULT_DECODER
    if training or not arguments.test:
        raise InputError("--model: it is trained already; give only --test FILE beside it")
    model = load_model(arguments.model, allow_unusable=True)
    return model, read_labelled(arguments.test, recordings.read_options(arguments))


def _trained(arguments: argparse.Namespace) -> tuple[Model, Recording]:
    if not arguments.files:
        raise InputError("give recordings to train on, or --model")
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
    return calibrate(train, arguments.decoder, stand_ins=stand_ins, without=without).model, test

"""Trains several decoders on the same EEG, and scores each on the same later EEG."""

from collections.abc import Iterable, Mapping

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import recipe
from bci_nodes.decoding.evaluation import Evaluation, evaluate
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.channels import canonical
from bci_nodes.eeg.recording import Recording


def compare(
    decoders: Iterable[str],
    train: Recording,
    tests: Iterable[Recording],
    stand_ins: Mapping[str, str],
) -> dict[str, list[Evaluation]]:
    """Each decoder gets those of the `stand_ins` that it has a use for."""
    found, tests = {}, list(tests)
    for decoder in decoders:
        named = set(map(canonical, (*recipe(decoder).electrodes, *["EOG"] * recipe(decoder).eog)))
        own = {name: label for name, label in stand_ins.items() if canonical(name) in named}
        model = calibrate(train, decoder, stand_ins=own).model
        found[decoder] = [evaluate(model, test, Stopping()) for test in tests]
    return found

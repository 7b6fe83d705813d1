"""The T9 paper's calibration (section 4.1): two trials to learn from, and a search for R.

The paper had the rider repeat a set of trials for each R that it tried. Here one set is recorded
at the greatest R, and each smaller one is judged by the first R sequences of every trial.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from scipy.stats import binomtest

from bci_nodes.decoding.calibration import Calibration, calibrate
from bci_nodes.decoding.evaluation import screen_of
from bci_nodes.decoding.labelled_epochs import replay
from bci_nodes.decoding.papers import FIRST_REPETITIONS, MOST_REPETITIONS, TRAINING_TRIALS
from bci_nodes.decoding.selector import Selector
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.recording import Recording
from p300_core.errors import InputError

WANTED_ACCURACY, LEAST_USABLE_ACCURACY = 0.9, 0.7
_FEWEST_TRIALS, _BY_CHANCE = 5, 0.01


@dataclass(frozen=True)
class Search:
    accuracies: Mapping[int, float]
    """For each number of repetitions that was tried, in the order of trying."""
    repetitions: int
    trials: int
    options: int
    training_flashes: int

    @property
    def accuracy(self) -> float:
        return self.accuracies[self.repetitions]

    @property
    def usable(self) -> bool:
        right = round(self.accuracy * self.trials)
        luck = binomtest(right, self.trials, 1 / self.options, alternative="greater").pvalue
        return bool(self.accuracy >= LEAST_USABLE_ACCURACY and luck < _BY_CHANCE)


def fewest_repetitions(accuracy: Callable[[int], float], most: int) -> tuple[int, dict[int, float]]:
    """From 10, down while 90% is kept, or else up until it is reached. Also what was tried."""
    tried: dict[int, float] = {}

    def enough(repetitions: int) -> bool:
        tried[repetitions] = accuracy(repetitions)
        return tried[repetitions] >= WANTED_ACCURACY

    first = min(FIRST_REPETITIONS, most)
    if enough(first):
        return next((r + 1 for r in range(first - 1, 0, -1) if not enough(r)), 1), tried
    return next((r for r in range(first + 1, most + 1) if enough(r)), most), tried


def calibrate_with_search(
    recording: Recording,
    decoder: str,
    stand_ins: Mapping[str, str] | None = None,
    shuffle_seed: int | None = None,
) -> tuple[Calibration, Search]:
    """The first two cued trials train the decoder, and the others find its repetitions."""
    trials = tuple(block for block in recording.blocks if block.targets.any())
    needed = TRAINING_TRIALS + _FEWEST_TRIALS
    if len(trials) < needed or not (screen := screen_of(recording)):
        raise InputError(
            f"{recording.source}: the search for repetitions needs {needed} or more cued trials,"
            " with flash codes"
        )
    first = replace(recording, blocks=trials[:TRAINING_TRIALS])
    later = replace(recording, blocks=trials[TRAINING_TRIALS:])
    calibration = calibrate(
        later,
        decoder,
        earlier=first,
        earlier_alone=True,
        stand_ins=stand_ins,
        shuffle_seed=shuffle_seed,
    )
    model = calibration.model
    flashes = list(replay(later, model.labels, model.preprocessing))
    sequences = sorted(len(block.onsets) // len(screen.groups) for block in later.blocks)
    most = min(max(sequences[len(sequences) // 2], 1), MOST_REPETITIONS)

    def accuracy(repetitions: int) -> float:
        stopping, right = Stopping(rule="fixed", sequences=repetitions), 0
        offered, groups = list(screen.names.values()), screen.groups
        for number, block in enumerate(later.blocks):
            selector = Selector(model, stopping, offered, list(groups.values()))
            made = (
                selector.add(groups[f.code], epoch) for f, epoch in flashes if f.block == number
            )
            if decision := next(filter(None, made), None):
                right += decision.option == screen.names.get(block.target_codes)
        return right / len(later.blocks)

    repetitions, tried = fewest_repetitions(accuracy, most)
    search = Search(tried, repetitions, len(later.blocks), len(screen.names), first.flashes)
    model = replace(model, usable=search.usable, repetitions=repetitions)
    return replace(calibration, model=model), search

"""The live decoder on real EEG that has faults put in. Prints a Markdown table.

Usage: python benchmarks/lasting.py EEG/seven-commands [WORD ...]
With words, only the rows whose names hold one of them.

Each of a session's two runs trains the model for the other. Every electrode is made flat in turn,
and each run gets its own sample of four pairs to make flat or to swap. The time is the mean from a
command's first flash to its decision.
"""

import logging
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.evaluation import screen_of, tally
from bci_nodes.decoding.player import Outcome, Player
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Recording
from bci_nodes.reading import read_labelled
from tables import header, row

RATE_HZ, LATE = 256, 16


def changed(recording: Recording, change) -> Recording:
    return replace(
        recording, blocks=tuple(replace(b, samples=change(b.samples)) for b in recording.blocks)
    )


def without(samples: np.ndarray, lost: tuple[int, ...]) -> np.ndarray:
    return samples * ~np.isin(np.arange(samples.shape[1]), lost)


def swapped(samples: np.ndarray, pair: tuple[int, int]) -> np.ndarray:
    order = np.arange(samples.shape[1])
    order[list(pair)] = pair[::-1]
    return samples[:, order]


def faults(number: int) -> Iterator[tuple[str, object]]:
    """Each sitting and direction gets another sample of the pairs."""
    pairs = list(combinations(range(8), 2))[number % 7 :: 7]
    yield "clean", lambda samples: samples
    yield from (("one electrode flat", partial(without, lost=(n,))) for n in range(8))
    yield from (("two electrodes flat", partial(without, lost=pair)) for pair in pairs)
    yield "62 ms late", partial(np.roll, shift=LATE, axis=0)
    yield "62 ms early", partial(np.roll, shift=-LATE, axis=0)
    yield "150 ms late", partial(np.roll, shift=38, axis=0)
    yield "polarity reversed", np.negative
    yield "average reference", lambda samples: samples - samples.mean(axis=1, keepdims=True)
    yield from (("rotated by 1 to 3", partial(np.roll, shift=n, axis=1)) for n in (1, 2, 3))
    yield from (("two electrodes swapped", partial(swapped, pair=pair)) for pair in pairs)


def cases(folder: Path, number: int, words: list[str]) -> list[tuple[str, list[Outcome]]]:
    """A person's sittings have names with the same first letter."""
    logging.disable(logging.WARNING)
    names = sorted(each.name for each in folder.iterdir())
    name, run, found = names[number // 2], 1 + number % 2, []

    def read(name: str, run: int) -> Recording:
        return read_labelled([folder / name / f"run{run}.mat"], ReadOptions(rate_hz=RATE_HZ))

    def play(title: str, model, test: Recording) -> None:
        if not words or any(word in title for word in words):
            found.append((title, list(Player(model(), Stopping(), test).outcomes(screen_of(test)))))

    train, test = read(name, run), read(name, 3 - run)
    model = calibrate(train, DEFAULT_DECODER).model
    for title, change in faults(number):
        play(title, lambda: model, changed(test, change))
    for day in (each for each in names if each != name and each[0] == name[0]):
        play("a model from another day", lambda: model, read(day, 3 - run))
    short = replace(train, blocks=tuple(b for b in train.blocks if b.targets.any())[:3])
    others = [read(each, run) for each in names if each[0] != name[0]]
    for title, more in (("three commands", ()), ("three commands and `--others`", others)):
        play(title, lambda more=more: calibrate(short, DEFAULT_DECODER, others=more).model, test)
    return found


def main(folder: Path, words: list[str]) -> None:
    runs = range(2 * len(list(folder.iterdir())))
    results: dict[str, list[Outcome]] = {}
    for found in Parallel(n_jobs=-1)(delayed(cases)(folder, number, words) for number in runs):
        for title, outcomes in found:
            results.setdefault(title, []).extend(outcomes)
    header(
        "EEG",
        "Right",
        "Wrong",
        "Undecided",
        "Idle blocks fired",
        "Blocks halted",
        "Flashes",
        "Time (s)",
    )
    for title, outcomes in results.items():
        each = tally(outcomes)
        fired = "{fired} of {blocks}".format(**each["idle"])
        times = (each[key] or "-" for key in ("mean_flashes", "mean_decision_s"))
        row(title, *each["selections"].values(), fired, each["halted_blocks"], *times)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])

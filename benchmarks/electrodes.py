"""What fewer electrodes cost, on real recordings. Prints two Markdown tables.

Usage: python benchmarks/electrodes.py EEG/seven-commands

Each of a session's two runs trains the default decoder, and the other's seven commands are replayed
with the default stopping. A command ends after 15 s of flashes, and is undecided if the decoder was
not yet sure; in a ride the flashes would go on. The time for a right selection is all the time,
that of undecided commands too, over the number that were right. A wheelchair's move takes two
selections among more options, so the times serve only for comparison.

The second table gives each electrode's AUC alone, with `lda`, cross-validated within each run.
"""

import logging
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.evaluation import screen_of, tally
from bci_nodes.decoding.player import Outcome, Player
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Recording
from bci_nodes.reading import read_labelled
from tables import header, row

CAP = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz")
MONTAGES = (  # Fixed before any was scored: each size with PO7 and PO8, and without.
    CAP,
    ("Fz", "Cz", "Pz", "PO7", "PO8", "Oz"),
    ("Fz", "Cz", "P3", "Pz", "P4", "Oz"),
    ("Cz", "Pz", "PO7", "PO8"),
    ("Fz", "Cz", "Pz", "Oz"),
    ("Fz", "Cz", "P3", "P4"),
)
OPTIONS = ReadOptions(rate_hz=256, labels=CAP)

Sittings = dict[str, list[Recording]]


def replayed(train: Recording, test: Recording, montage: Sequence[str]) -> list[Outcome]:
    model = calibrate(train, DEFAULT_DECODER, without=set(CAP) - set(montage)).model
    commands = replace(test, blocks=tuple(block for block in test.blocks if block.targets.any()))
    return list(Player(model, Stopping(), commands).outcomes(screen_of(test)))


def cost_s(outcomes: Sequence[Outcome]) -> float:
    """All the time spent, undecided blocks included, for each right selection."""
    spent_s = sum(each.decided_s if each.decision else each.duration_s for each in outcomes)
    right = tally(outcomes)["selections"]["right"]
    return spent_s / right if right else np.inf


def montages(sittings: Sittings) -> None:
    counts = ("Right", "Wrong", "Undecided")
    header("Count", "Electrodes", *counts, "Decided in (s)", "A right one (s)", "Worst sitting")
    for montage in MONTAGES:
        found = {
            name: replayed(first, second, montage) + replayed(second, first, montage)
            for name, (first, second) in sittings.items()
        }
        every = [outcome for outcomes in found.values() for outcome in outcomes]
        worst = max(found, key=lambda name: cost_s(found[name]))
        whole, right = tally(every), tally(found[worst])["selections"]["right"]
        row(
            *(len(montage), " ".join(montage), *whole["selections"].values()),
            *(f"{whole['mean_decision_s']:.1f}", f"{cost_s(every):.1f}"),
            f"{worst}: {cost_s(found[worst]):.1f} s, {right} of {len(found[worst])} right",
        )


def single_electrodes(sittings: Sittings) -> None:
    """Cross-validated within each run. Nothing above is chosen by these."""
    header("Alone", "Mean AUC", "Worst sitting", "Best sitting")
    for label in CAP:
        others = set(CAP) - {label}
        aucs = [
            np.mean([calibrate(run, "lda", without=others).model.auc for run in runs])
            for runs in sittings.values()
        ]
        row(label, *(f"{figure(aucs):.2f}" for figure in (np.mean, min, max)))


def main(folder: Path) -> None:
    logging.disable(logging.WARNING)
    sittings = {
        sitting.name: [read_labelled([sitting / f"run{n}.mat"], OPTIONS) for n in (1, 2)]
        for sitting in sorted(folder.iterdir())
    }
    montages(sittings)
    single_electrodes(sittings)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))

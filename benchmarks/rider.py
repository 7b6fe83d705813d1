"""How a target's response shrinks soon after another, in people and in the synthetic rider.

Usage: python benchmarks/rider.py EEG

Each cell is the mean `lda` score of the targets that came so long after another, with their count.
A non-target scores 0, and the mean target 1.
"""

import logging
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.labelled_epochs import replay
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Recording, split
from bci_nodes.reading import read_labelled
from bci_nodes.stimuli.schedule import Timing
from p300_sim.riders.synthetic import calibration_run
from tables import header, row

EDGES_S = (0.0, 0.3, 0.5, 0.8, np.inf)


def sizes(train: Recording, test: Recording) -> np.ndarray:
    """Rows of the time since the last target and the score: 0 as a non-target's, 1 as usual."""
    model = calibrate(train, "lda").model
    flashes = [(f, e) for f, e in replay(test, model.labels, model.preprocessing) if e]
    scores = model.scores(np.stack([epoch.samples for _, epoch in flashes]))
    targets = np.array([flash.target for flash, _ in flashes])
    scores = (scores - scores[~targets].mean()) / (scores[targets].mean() - scores[~targets].mean())
    hits = [
        (flash, score) for (flash, _), score in zip(flashes, scores, strict=True) if flash.target
    ]
    steps = ((a, b, score) for (a, _), (b, score) in pairwise(hits) if a.block == b.block)
    return np.array([((b.onset - a.onset) / test.rate_hz, score) for a, b, score in steps])


def main(folder: Path) -> None:
    logging.disable(logging.WARNING)

    def read(*patterns: str, rate_hz: float | None = None) -> list[Recording]:
        options = ReadOptions(rate_hz=rate_hz)
        return [read_labelled(sorted(folder.glob(each)), options) for each in patterns]

    sittings = sorted(each.name for each in (folder / "seven-commands").iterdir())
    sets = {
        "`seven-commands`": [
            read(*(f"seven-commands/{name}/run{n}.mat" for n in (1, 2)), rate_hz=256)
            for name in sittings
        ],
        "`competition-iib`": [read("competition-iib/AAS011*.mat", "competition-iib/AAS010*.mat")],
        "`gtec-speller`": [
            split(read_labelled([file], ReadOptions()), 0.5)
            for file in sorted(folder.glob("gtec-speller/*.mat"))
        ],
        "`spellers`": [split(each, 0.5) for each in read("spellers/*.dat", "spellers/*.gdf")],
        "synthetic": [[calibration_run(seed + n, Timing()) for n in (0, 100)] for seed in range(5)],
    }
    header("Since the last target (s)", "under 0.3", "to 0.5", "to 0.8", "more")
    for name, pairs in sets.items():
        since_s, scores = np.vstack([sizes(*pair) for pair in pairs]).T
        parts = (scores[(since_s > low) & (since_s <= high)] for low, high in pairwise(EDGES_S))
        row(name, *(f"{part.mean():.2f} ({len(part)})" if len(part) > 4 else "-" for part in parts))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))

"""The brain brake on real blocks: its delay against its false stops.

python benchmarks/brake.py EEG/seven-commands [--picture FILE] [--training] [--no-idle]
python benchmarks/brake.py --synthetic
"""

import argparse
import logging
import math
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from sklearn.base import BaseEstimator

from bci_nodes.decoding.brake import Brake
from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.labelled_epochs import replay
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.epochs import Epoch
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Block, Recording
from bci_nodes.reading import read_labelled
from bci_nodes.stimuli.offer import Flash
from bci_nodes.stimuli.schedule import Timing, group_order
from p300_core.robot import load_robot
from p300_sim.riders.synthetic import SyntheticBrain, calibration_run
from tables import header, row

CONFIDENCES = (0.9, 0.95, 0.98, 0.985, 0.99, 0.995, 0.999)
LATENCY_S, SPEED_M_S = 0.05, 0.3
GROUPS = [("stop",), *[("other",)] * 6]
Flashes = list[tuple[float, int, Epoch | None]]
"""Of a block: the time since its first flash, the code and the epoch of each."""


class Remembering:
    """Each epoch is replayed some fifty times, and scored once."""

    def __init__(self, estimator: BaseEstimator) -> None:
        self._estimator, self._scores = estimator, {}

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        if (key := X[:, 0].tobytes()) not in self._scores:
            self._scores[key] = self._estimator.decision_function(X)
        return self._scores[key]


@dataclass(frozen=True)
class Sitting:
    model: Model
    wishes: list[tuple[int, Flashes]]
    """The attended code, and the block."""
    riding: list[Flashes]

    @staticmethod
    def of(train: Recording, test: Recording) -> "Sitting":
        model = calibrate(train, DEFAULT_DECODER).model
        model = replace(model, estimator=Remembering(model.estimator))
        blocks: list[Flashes] = [[] for _ in test.blocks]
        for label, epoch in replay(test, model.labels, model.preprocessing):
            onsets, made = test.blocks[label.block].onsets, blocks[label.block]
            made.append(((onsets[len(made)] - onsets[0]) / test.rate_hz, label.code, epoch))
        pairs = list(zip(test.blocks, blocks, strict=True))
        wishes = [(min(block.target_codes), made) for block, made in pairs if block.target_codes]
        return Sitting(model, wishes, [made for block, made in pairs if not block.target_codes])

    def stops_s(self, confidence: float, stop: int, flashes: Flashes) -> list[float]:
        """When each stop command would go out. After one, a new mission begins."""
        times_s, selector = [], None
        for time_s, code, epoch in flashes:
            selector = selector or Brake(self.model, Stopping(brake_confidence=confidence), GROUPS)
            if selector.add(GROUPS[code != stop], epoch):
                times_s.append(time_s + self.model.preprocessing.epoch_s + LATENCY_S)
                selector = None
        return times_s


def measure(sittings: list[Sitting], confidence: float) -> tuple[np.ndarray, int, float]:
    """The delays; and the false stops in so many minutes, with each code as stop in turn."""
    delays_s, false, minutes = [], 0, 0.0
    for sitting in sittings:
        delays_s += [min(sitting.stops_s(confidence, *w), default=math.inf) for w in sitting.wishes]
        ride = [flash for block in sitting.riding for flash in block]  # Evidence carries over.
        for stop in range(1, len(GROUPS) + 1):
            false += len(sitting.stops_s(confidence, stop, ride))
            minutes += sum(b[-1][0] * len(b) / (len(b) - 1) for b in sitting.riding) / 60
    return np.array(delays_s), false, minutes


def halves(recording: Recording) -> tuple[Recording, Recording]:
    """Cut after the fourth attending block."""
    cut = [number for number, block in enumerate(recording.blocks) if block.target_codes][3] + 1
    return replace(recording, blocks=recording.blocks[:cut]), replace(
        recording, blocks=recording.blocks[cut:]
    )


def synthetic(seed: int) -> Sitting:
    """Calibrated on rows and columns, then ten wishes and ten blocks of riding."""
    random, now_s, flashes = np.random.default_rng([seed, 3]), 0.0, []
    brain, order = SyntheticBrain(random, 0.0), group_order(len(GROUPS), random)
    pieces = []
    for wanted in ("stop", None) * 10:
        now_s += 1.5
        for group in islice(order, 10 * len(GROUPS)):
            brain.see(Flash(0, now_s, GROUPS[group]), wanted)
            flashes.append((round(now_s * brain.rate_hz), group + 1, wanted in GROUPS[group]))
            now_s += 11 / 60
        pieces.append(brain.until(now_s := now_s + 1.1)[1])
    samples, parts = np.concatenate(pieces), np.split(np.array(flashes), len(pieces))
    blocks = tuple(Block(samples, part[:, 0], part[:, 1], part[:, 2] > 0) for part in parts)
    test = Recording("synthetic", brain.labels, brain.rate_hz, blocks)
    return Sitting.of(calibration_run(seed, Timing()), test)


def draw(curve: list[tuple[float, float, float, float]], path: Path) -> None:
    confidences, rates, medians_s, longest_s = zip(*curve, strict=True)
    figure = Figure((7.5, 4), layout="constrained")
    axes = figure.subplots()
    axes.axvspan(-0.2, 1, color="#d9efe0", label="At most one false stop in 5 minutes")
    axes.plot(rates, longest_s, "s-", color="#2a6fb0", label="95th percentile")
    axes.plot(rates, medians_s, "o-", color="#d9541e", label="Median")
    default = confidences.index(Stopping().brake_confidence)
    at = (rates[default], medians_s[default])
    axes.annotate(
        "default", at, (8, -30), textcoords="offset points", arrowprops={"arrowstyle": "-"}
    )
    axes.set(
        xlabel="False stops in 5 minutes", ylabel="Time to the stop command (s)", ylim=(0, None)
    )
    axes.set(xlim=(-0.2, None), title="The brain brake on real EEG, by brake_confidence")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(framealpha=1)
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--synthetic", action="store_true", help="use five synthetic riders")
    parser.add_argument("--no-idle", action="store_true", help="train without the idle blocks")
    parser.add_argument("--picture", type=Path)
    parser.add_argument("--training", action="store_true", help="use run 1 alone, split by time")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    sittings = [synthetic(seed) for seed in range(5) if arguments.synthetic]
    for folder in sorted(arguments.folder.iterdir()) if arguments.folder else ():
        runs = [read_labelled([folder / f"run{n}.mat"], ReadOptions(rate_hz=256)) for n in (1, 2)]
        train, test = halves(runs[0]) if arguments.training else runs
        if arguments.no_idle:  # As a guided calibration is.
            train = replace(train, blocks=tuple(b for b in train.blocks if b.target_codes))
        sittings.append(Sitting.of(train, test))
    braking_m = SPEED_M_S**2 / (2 * load_robot("wheelchair").limits.acceleration_m_s2)
    header(
        "Confidence", "Median (s)", "95% (s)", "Within 8 s", "False stops", "In 5 min", "Rolled (m)"
    )
    curve = []
    for confidence in CONFIDENCES:
        delays_s, false, minutes = measure(sittings, confidence)
        median_s, long_s = np.median(delays_s), np.percentile(delays_s, 95, method="inverted_cdf")
        curve.append((confidence, 5 * false / minutes, median_s, long_s))
        row(
            confidence,
            f"{median_s:.2f}",
            f"{long_s:.2f}",
            f"{np.sum(delays_s <= 8)} of {len(delays_s)}",
            f"{false} in {minutes:.0f} min",
            f"{curve[-1][1]:.2f}",
            ", ".join(f"{SPEED_M_S * s + braking_m:.2f}" for s in (median_s, long_s)),
        )
    if arguments.picture:
        draw(curve, arguments.picture)


if __name__ == "__main__":
    main()

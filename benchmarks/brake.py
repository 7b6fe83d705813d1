"""The brain brake on real blocks: its delay against its false stops.

python benchmarks/brake.py EEG/seven-commands [--training] [--no-idle]
python benchmarks/brake.py --synthetic

Real models are trained on run 1 and scored on run 2. The attending blocks stand for a wish to stop
in mid-mission. The idle blocks stand for riding, and are played once with each of the seven flashes
as stop. The distance rolled includes braking. The default confidence was chosen on run 1 alone
(--training), as the lowest at which no single flash decides.

Six synthetic riders each wish to stop 40 times, after half a minute of riding. The time runs from
the wish, so it includes finding stop on the screen. False stops are commonest as a mission begins,
so each rider also sits through 150 missions of 6.5 s.
"""

import argparse
import logging
import math
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from bci_nodes.decoding.brake import Brake
from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.latency import Latency
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.responses import Listener, Response
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.epochs import EpochCutter
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Recording
from bci_nodes.reading import read_labelled
from bci_nodes.stimuli.offer import Offer, State
from bci_nodes.stimuli.schedule import Timing
from p300_core.robot import load_robot
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain, calibration_run
from tables import header, row

CONFIDENCES = (0.9, 0.95, 0.98, 0.985, 0.99, 0.995, 0.999)
LATENCY_S, SPEED_M_S = 0.05, 0.3
_RIDERS, _WISHES, _RIDING_S = 6, 40, 30.0
_MISSIONS, _SHORT_S = 150, 6.5
_IN_FLIGHT = 3
"""Flashes that belong to the mission that has just been stopped."""
GROUPS = [("stop",), *[("other",)] * 6]
Heard = list[tuple[float, int, int, Response]]
"""Of a block: the time from its first flash, and the number and code of the flash."""


def heard_in(model: Model, recording: Recording) -> list[Heard]:
    """As by a decoder that has yet to learn the latency. Each is replayed some fifty times."""
    listener, rate_hz, found = Listener(model), recording.rate_hz, []
    for samples, blocks in recording.runs():
        for block in blocks:
            first = max(block.onsets[0] - 3 * round(rate_hz), 0)
            cutter = EpochCutter(model.preprocessing, rate_hz)
            for number, onset in enumerate(block.onsets):
                for stage, length in enumerate(listener.lengths()):
                    from_s = onset / rate_hz - listener.before_s
                    end_s = from_s + (length - block.onsets[0]) / rate_hz
                    cutter.add_flash(from_s, (end_s, number, stage), length)
            cutter.add_samples(first / rate_hz, samples[first : block.onsets[-1] + round(rate_hz)])
            found.append(
                [
                    (end_s, number, int(block.codes[number]), listener.hear(stage, epoch, (), True))
                    for (end_s, number, stage), epoch in cutter.epochs()
                ]
            )
    return found


@dataclass(frozen=True)
class Sitting:
    model: Model
    wishes: list[tuple[int, list[Heard]]]
    """The attended code, and the block."""
    riding: list[Heard]
    riding_s: float

    @staticmethod
    def of(train: Recording, test: Recording) -> "Sitting":
        model = calibrate(train, DEFAULT_DECODER).model
        pairs = list(zip(test.blocks, heard_in(model, test), strict=True))
        wishes = [(min(block.target_codes), [made]) for block, made in pairs if block.target_codes]
        idle = [(block.onsets, made) for block, made in pairs if not block.target_codes]
        riding_s = (
            sum(np.ptp(each) * len(each) / (len(each) - 1) for each, _ in idle) / test.rate_hz
        )
        return Sitting(model, wishes, [made for _, made in idle], riding_s)

    def stops_s(self, confidence: float, stop: int, blocks: list[Heard]) -> list[float]:
        """When each stop command would go out. After one, a new mission begins."""
        times_s, stopping = [], Stopping(brake_confidence=confidence)
        brake = Brake(self.model, stopping, GROUPS, latencies := Latency().weights)
        # As in mid-mission, when stop has been ignored so far.
        brake.weigh(0, GROUPS[0], Response("", np.full_like(latencies, -99)))
        for block in blocks:  # Evidence carries over.
            first = 0
            for time_s, number, code, response in block:
                brake = brake or Brake(self.model, stopping, GROUPS, latencies)
                if number >= first and brake.weigh(number + 1, GROUPS[code != stop], response):
                    times_s.append(time_s + LATENCY_S)
                    brake, first = None, number + _IN_FLIGHT
        return times_s


def measure(sittings: list[Sitting], confidence: float) -> tuple[np.ndarray, int, float]:
    """The delays; and the false stops in so many minutes, with each code as stop in turn."""
    delays_s, false, minutes = [], 0, 0.0
    for sitting in sittings:
        delays_s += [min(sitting.stops_s(confidence, *w), default=math.inf) for w in sitting.wishes]
        for stop in range(1, len(GROUPS) + 1):
            false += len(sitting.stops_s(confidence, stop, sitting.riding))
            minutes += sitting.riding_s / 60
    return np.array(delays_s), false, minutes


def halves(recording: Recording) -> tuple[Recording, Recording]:
    """Cut after the fourth attending block."""
    cut = [number for number, block in enumerate(recording.blocks) if block.target_codes][3] + 1
    return replace(recording, blocks=recording.blocks[:cut]), replace(
        recording, blocks=recording.blocks[cut:]
    )


def synthetic(seed: int, staged: bool) -> tuple[list[float], int, int]:
    """The delays, and the false stops in long and in short missions, with the real schedule.

    A wish begins in mid-mission, when the rider has yet to look at stop.
    """
    model = calibrate(calibration_run(seed, Timing()), DEFAULT_DECODER).model
    model = model if staged else replace(model, stages=(), covariance=None)
    brain = SyntheticBrain(np.random.default_rng([seed, 3]), 0.0)
    seat = Seat(brain, OnlineDecoder(model, Stopping()), Timing(steered=staged), seed)
    groups = (("stop",), *((f"nothing_{number}",) for number in range(6)))
    offers = (Offer(trial, State.MOVING, (), groups, sum(groups, ()), True) for trial in count())
    delays_s, false = [], 0
    for number in range(_WISHES):
        while seat.select(offer := next(offers), None, _RIDING_S + number / _WISHES):
            false += 1
        began_s = seat.now_s
        delays_s.append(seat.now_s - began_s if seat.select(offer, "stop", 30) else math.inf)
    short = sum(bool(seat.select(next(offers), None, _SHORT_S)) for _ in range(_MISSIONS))
    return delays_s, false, short


def compare_steering() -> None:
    titles = ("Median (s)", "95% (s)", "Within 8 s", "False stops", "In 5 min", "In short missions")
    header("Model and flashes", *titles)
    for name, staged in (("default", True), ("format 1, unsteered", False)):
        found = Parallel(n_jobs=-1)(delayed(synthetic)(seed, staged) for seed in range(_RIDERS))
        each_s, false, short = zip(*found, strict=True)
        delays_s = np.concatenate(each_s)
        minutes = len(delays_s) * (_RIDING_S + 0.5) / 60
        row(name, *columns(delays_s, sum(false), minutes), f"{sum(short)} of {_RIDERS * _MISSIONS}")


def columns(delays_s: np.ndarray, false: int, minutes: float) -> list[str]:
    return [
        f"{np.median(delays_s):.2f}",
        f"{np.percentile(delays_s, 95, method='inverted_cdf'):.2f}",
        f"{np.sum(delays_s <= 8)} of {len(delays_s)}",
        f"{false} in {minutes:.0f} min",
        f"{5 * false / minutes:.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--synthetic", action="store_true", help="use six synthetic riders")
    parser.add_argument("--no-idle", action="store_true", help="train without the idle blocks")
    parser.add_argument("--training", action="store_true", help="use run 1 alone, split by time")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    if arguments.synthetic or not arguments.folder:
        compare_steering()
        return
    sittings = []
    for folder in sorted(arguments.folder.iterdir()):
        runs = [read_labelled([folder / f"run{n}.mat"], ReadOptions(rate_hz=256)) for n in (1, 2)]
        train, test = halves(runs[0]) if arguments.training else runs
        if arguments.no_idle:  # As a guided calibration is.
            train = replace(train, blocks=tuple(b for b in train.blocks if b.target_codes))
        sittings.append(Sitting.of(train, test))
    braking_m = SPEED_M_S**2 / (2 * load_robot("wheelchair").limits.acceleration_m_s2)
    header(
        "Confidence", "Median (s)", "95% (s)", "Within 8 s", "False stops", "In 5 min", "Rolled (m)"
    )
    for confidence in CONFIDENCES:
        delays_s, false, minutes = measure(sittings, confidence)
        median_s, long_s = np.median(delays_s), np.percentile(delays_s, 95, method="inverted_cdf")
        row(
            confidence,
            *columns(delays_s, false, minutes),
            ", ".join(f"{SPEED_M_S * s + braking_m:.2f}" for s in (median_s, long_s)),
        )


if __name__ == "__main__":
    main()

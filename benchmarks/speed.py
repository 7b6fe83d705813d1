"""What decoding costs on synthetic EEG of 16 channels at 256 Hz. Prints Markdown tables.

Usage: OMP_NUM_THREADS=1 python benchmarks/speed.py

A flash's cost is all that the live decoder does, from filtering to the posterior, as a share of the
time between flashes. Training includes the five folds, and memory is the whole process's peak.
"""

import multiprocessing
import resource
import time

import numpy as np

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.frame import Frame
from bci_nodes.stimuli.offer import GO_TO, Flash, Offer, Option, State
from bci_nodes.stimuli.schedule import Timing
from p300_sim.riders.synthetic import LABELS, RATE_HZ, SyntheticBrain, calibration_run
from peers import COMPARED
from tables import header, row

TIMING = Timing()
PERIOD_S = TIMING.flash_s + TIMING.gap_s
NAMES, FLASHES = tuple("abcdefghi"), 2000
FIVE_MINUTES = 16
"""In cued targets."""


def training(decoder: str, blocks: int) -> tuple[float, float]:
    """Seconds for a whole calibration, five folds included, and the process's peak in MB."""
    recording = calibration_run(0, TIMING, blocks)
    began_s = time.perf_counter()
    calibrate(recording, decoder)
    took_s = time.perf_counter() - began_s
    return took_s, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def scoring(decoder: str) -> np.ndarray:
    """Seconds that the live decoder takes over each flash and the EEG until the next."""
    model = calibrate(calibration_run(0, TIMING, FIVE_MINUTES), decoder).model
    online, brain = OnlineDecoder(model, Stopping()), SyntheticBrain(np.random.default_rng(1), 0.0)
    options = tuple(Option(name, GO_TO) for name in NAMES)
    groups, trial, times_s = tuple((name,) for name in NAMES), 0, []
    for number in range(FLASHES):
        onset_s, end_s = number * PERIOD_S, (number + 1) * PERIOD_S
        flash = Flash(trial, onset_s, groups[number % len(groups)])
        brain.see(flash, NAMES[0])
        start_s, samples_uv = brain.until(end_s)
        began_s = time.perf_counter()
        online.offer(Offer(trial, State.WAITING_COMMAND, options, groups, NAMES, flashing=True))
        online.add_flash(flash)
        decision = online.add_frame(Frame(start_s, RATE_HZ, LABELS, samples_uv), end_s)
        times_s.append(time.perf_counter() - began_s)
        trial += decision is not None
    assert trial, "it decided nothing"
    return np.array(times_s)


def main() -> None:
    header(
        "Decoder", "One flash, median", "99th percentile", "Training on 5 min", "On 50 min", "Ratio"
    )
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        for decoder in COMPARED:
            times_s = fresh.apply(scoring, (decoder,))
            shares = np.percentile(times_s, (50, 99)) / PERIOD_S
            costs = [fresh.apply(training, (decoder, n * FIVE_MINUTES)) for n in (1, 10)]
            row(
                f"`{decoder}`",
                *(f"{share:.2%}" for share in shares),
                *(f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes in costs),
                f"{costs[1][0] / costs[0][0]:.1f}",
            )


if __name__ == "__main__":
    main()

"""What decoding costs on synthetic EEG of 16 channels at 256 Hz. Prints Markdown tables.

Usage: OMP_NUM_THREADS=1 python benchmarks/speed.py

A flash's cost (artefact check, score and posterior) is given as a share of the time between
flashes. Training includes the five folds, and memory is the peak of the whole process.
"""

import multiprocessing
import resource
import time

import numpy as np

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.labelled_epochs import replay
from bci_nodes.decoding.selector import Selector
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.stimuli.schedule import Timing
from p300_sim.riders.synthetic import calibration_run
from peers import COMPARED
from tables import header, row

TIMING = Timing()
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
    """Seconds for each flash: the artefact check, the score and the posterior."""
    model = calibrate(calibration_run(0, TIMING, FIVE_MINUTES), decoder).model
    selector, times_s = Selector(model, Stopping(), "ab", ["a", "b"]), []
    for _, epoch in replay(calibration_run(1, TIMING), model.labels, model.preprocessing):
        began_s = time.perf_counter()
        selector.add("a", epoch)
        times_s.append(time.perf_counter() - began_s)
    return np.array(times_s)


def main() -> None:
    header(
        "Decoder", "One flash, median", "99th percentile", "Training on 5 min", "On 50 min", "Ratio"
    )
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        for decoder in COMPARED:
            times_s = fresh.apply(scoring, (decoder,))
            shares = np.percentile(times_s, (50, 99)) / (TIMING.flash_s + TIMING.gap_s)
            costs = [fresh.apply(training, (decoder, n * FIVE_MINUTES)) for n in (1, 10)]
            row(
                f"`{decoder}`",
                *(f"{share:.2%}" for share in shares),
                *(f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes in costs),
                f"{costs[1][0] / costs[0][0]:.1f}",
            )


if __name__ == "__main__":
    main()

"""Reading a CSV file of 64 channels at 512 Hz, against pandas.read_csv. Prints a Markdown table.

Usage: OMP_NUM_THREADS=1 python benchmarks/reading.py [MINUTES...]

The default is 6 and 60 minutes. The hour takes 1 GB in the temporary folder.
Up to 10 minutes, the readers take three turns each, and the median time counts.

Our time includes the clock fit and the checks of the channels. Times are processor time, without
imports, and memory is the growth of the process's peak. Stamps that are times of day, comments
between the rows and UTF-16 are slower than this file.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.reading import read_recording
from tables import header, row

CHANNELS, RATE_HZ = 64, 512
MINUTE = 60 * RATE_HZ
FLASH_SAMPLES = 96
MARKERS = ReadOptions(target=("2",), non_target=("1",))


def write(path: Path, minutes: int) -> None:
    """Unix time, EEG with an offset on each electrode, and a marker. The minutes repeat."""
    random = np.random.default_rng(0)
    eeg = random.normal(0, 20, (MINUTE, CHANNELS)) + random.uniform(-300, 300, CHANNELS)
    markers = np.zeros(MINUTE, int)
    markers[::FLASH_SAMPLES] = 1 + (np.arange(MINUTE // FLASH_SAMPLES) % 6 == 3)
    form = "%.3f," * CHANNELS + "%d\n"
    rows = [form % (*sample, marker) for sample, marker in zip(eeg, markers, strict=True)]
    with path.open("w") as file:
        print("time", *(f"E{n + 1}" for n in range(CHANNELS)), "marker", sep=",", file=file)
        for minute in range(minutes):
            times_s = 1.7e9 + 60 * minute + np.arange(MINUTE) / RATE_HZ
            file.writelines(f"{t:.6f},{text}" for t, text in zip(times_s, rows, strict=True))


def cost(ours: bool, path: Path, minutes: int) -> tuple[float, float]:
    """Processor seconds, and the bytes by which the process's peak grew. Imports are done."""
    resident = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    began_s = time.process_time()
    read = read_recording(path, MARKERS) if ours else pd.read_csv(path)
    took_s = time.process_time() - began_s
    peak_kib = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    if ours:
        assert read.blocks[0].samples.shape == (minutes * MINUTE, CHANNELS)
        assert read.flashes == minutes * MINUTE // FLASH_SAMPLES
    return took_s, peak_kib * 1024 - resident


def main() -> None:
    header("Minutes", "File", "Array", "pandas", "Ours", "Time / pandas's", "Memory / array")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        for minutes in map(int, sys.argv[1:] or (6, 60)):
            with tempfile.TemporaryDirectory() as folder:
                write(path := Path(folder, "run.csv"), minutes)
                turns = [False, True] * (1 if minutes > 10 else 3)
                costs = np.array([fresh.apply(cost, (ours, path, minutes)) for ours in turns])
                theirs_s, ours_s = np.median(costs[:, 0].reshape(-1, 2), axis=0)
                grown = costs[1::2, 1].max()
                array = minutes * MINUTE * CHANNELS * 8
                row(
                    minutes,
                    *(f"{size / 1e6:.0f} MB" for size in (path.stat().st_size, array)),
                    *(f"{seconds:.1f} s" for seconds in (theirs_s, ours_s)),
                    f"{ours_s / theirs_s:.2f}",
                    f"{grown / array:.2f}",
                )


if __name__ == "__main__":
    main()

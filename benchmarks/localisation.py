"""Localisation on the real Intel lab scans. Prints Markdown tables.

The map is made from the first half, at its corrected poses. The second half is replayed with its
raw odometry.

Usage: python benchmarks/localisation.py LASER_FOLDER [FIRST_SEED]

That half has 455 scans, of which the map covers 240. A pose is right within 0.5 m and 10°. The
rules for being sure were revised with this half in view, so it is not unseen data.
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from skimage.draw import line

from navigation.localisation.chart import Chart
from navigation.localisation.fitting import View
from navigation.localisation.localiser import Localiser
from p300_core.geometry import Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from p300_core.placed_grid import PlacedGrid
from p300_core.scan import Scan
from scan_matching import read
from tables import header, row

TRIES, LONGEST_TRY, CYCLES_A_SCAN = 100, 60, 15
"""The scans are about 3 s apart."""
RIGHT_M, RIGHT_RAD = 0.5, math.radians(10)


@dataclass(frozen=True)
class Log:
    scans: list[Scan]
    odometry: list[Pose]
    truth: list[Pose]
    chart: Chart
    covered: list[bool]
    """Whether the chair is on the map's free floor, and over half its hits are on known cells."""


@dataclass(frozen=True)
class Step:
    index: int
    sure: bool
    error_m: float
    right: bool
    driven_m: float


def draw_map(scans: list[Scan], poses: list[Pose]) -> PlacedGrid:
    """As slam_toolbox does: a cell that stops a tenth of the beams that reach it is occupied."""
    hits = [scan.points(pose) for scan, pose in zip(scans, poses, strict=True)]
    low, high = np.vstack(hits).min(axis=0) - 1, np.vstack(hits).max(axis=0) + 1
    grid = Grid(np.zeros(((high - low) / 0.05).astype(int)[::-1], np.int8), 0.05, tuple(low))
    reached, stopped = np.zeros((2, *grid.cells.shape))
    for pose, points in zip(poses, hits, strict=True):
        for end in grid.index(points):
            reached[line(*grid.index(pose.xy), *end)] += 1
            stopped[tuple(end)] += 1
    cells = np.select([reached < 2, stopped > 0.1 * reached], [UNKNOWN, OCCUPIED], FREE)
    return PlacedGrid(cells.astype(np.int8), 0.05, Pose(*low))


def second_half(folder: Path) -> Log:
    scans, odometry = read(folder / "intel_gfs.json.gz")
    _, truth = read(folder / "intel_corrected_log.json.gz")
    half = len(scans) // 2
    saved = draw_map(scans[:half], truth[:half])
    covered = [
        saved.at(pose.xy) == FREE and np.mean(saved.at(scan.points(pose)) != UNKNOWN) > 0.5
        for scan, pose in zip(scans[half:], truth[half:], strict=True)
    ]
    return Log(scans[half:], odometry[half:], truth[half:], Chart(saved), covered)


def replay(log: Log, indices: list[int], told: bool) -> Iterator[Step]:
    """Where the indices skip, the chair was carried, and its odometry shows nothing of that."""
    localiser, odometry, driven_m = Localiser(log.chart, 5), Pose(), 0.0
    stamps_s = count(0, CYCLES_A_SCAN / 5)
    if told:
        localiser.expect(log.truth[indices[0]], told=True)
    for before, index in zip([-2, *indices], indices, strict=False):
        if index == before + 1:
            odometry = odometry.compose(log.odometry[before].relative(log.odometry[index]))
            driven_m += log.truth[before].distance_to(log.truth[index])
        scan = replace(log.scans[index], stamp_s=next(stamps_s))
        localiser.add(View.of(odometry, [(scan, Pose())]))
        for _ in range(CYCLES_A_SCAN):
            localiser.think()
        pose, truth = localiser.frame.compose(odometry), log.truth[index]
        right = pose.near(truth, RIGHT_M, RIGHT_RAD)
        yield Step(index, localiser.sure, pose.distance_to(truth), right, driven_m)


def covered_start(log: Log, random: np.random.Generator) -> int:
    return int(random.choice(np.flatnonzero(log.covered[:-LONGEST_TRY])))


def from_nothing(log: Log, seed: int) -> list[Step]:
    first = covered_start(log, np.random.default_rng([seed, 1]))
    return list(replay(log, list(range(first, first + LONGEST_TRY)), told=False))


def carried(log: Log, seed: int) -> float:
    """How far the chair drove with its pose both sure and wrong; NaN if it was not sure before."""
    random = np.random.default_rng([seed, 2])
    first = after = covered_start(log, random)
    while log.truth[after].distance_to(log.truth[first + 4]) < 3:
        after = int(random.integers(len(log.scans) - LONGEST_TRY))
    steps = replay(log, [*range(first, first + 5), *range(after, after + LONGEST_TRY)], told=True)
    *_, last = islice(steps, 5)
    knows = next((step for step in steps if step.right or not step.sure), None)
    return (knows.driven_m - last.driven_m if knows else math.inf) if last.sure else math.nan


def main(folder: Path, first_seed: int = 0) -> None:
    log, seeds = second_half(folder), range(first_seed, first_seed + TRIES)
    steps = list(replay(log, list(range(len(log.scans))), told=True))
    covered = [step for step in steps if log.covered[step.index]]
    median_m, high_m = np.percentile([step.error_m for step in covered], (50, 95))
    header("Scans", "Covered", "Median error (m)", "95% (m)", "Sure", "Sure and wrong, anywhere")
    sure, wrong = sum(s.sure for s in covered), sum(s.sure and not s.right for s in steps)
    row(len(steps), len(covered), f"{median_m:.3f}", f"{high_m:.3f}", sure, wrong)

    tries = Parallel(n_jobs=-1)(delayed(from_nothing)(log, seed) for seed in seeds)
    firsts = [next((step for step in steps if step.sure), None) for steps in tries]
    found_m = [step.driven_m for step in firsts if step and step.right]
    header("From nothing", "Right", "Ever sure and wrong", "Driven: median, most (m)")
    wrong = sum(any(step.sure and not step.right for step in steps) for steps in tries)
    row(TRIES, len(found_m), wrong, f"{np.median(found_m):.1f}, {max(found_m):.1f}")

    ways_m = np.array(Parallel(n_jobs=-1)(delayed(carried)(log, seed) for seed in seeds))
    ways_m = ways_m[~np.isnan(ways_m)]
    header("Carried while sure", "Knew within 1 m", "Driven: median, most (m)")
    row(len(ways_m), np.sum(ways_m < 1), f"{np.median(ways_m):.2f}, {ways_m.max():.2f}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))

"""Replays real scans through the checks on the sensors, and counts what they take for a fault.

Usage: python benchmarks/real_scans.py LASER_FOLDER

The logged poses serve as odometry: Freiburg's corrected ones, and Intel's both raw and corrected.
The checks were revised with these logs in view, so they are not unseen data.
"""

import collections
import gzip
import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import scan_matching
from navigation.sensors import Odometry, Sensors
from p300_core.geometry import Pose, Velocity
from p300_core.robot import SCAN, load_robot
from p300_core.scan import Scan
from tables import header, row


def freiburg(folder: Path) -> tuple[list[Scan], list[Pose]]:
    with gzip.open(folder / "freiburg-079-corrected.log.gz", "rt") as file:
        rows = [line.split() for line in file if line.startswith("FLASER")]
    numbers = np.array([words[2:369] for words in rows], float)
    scans = [
        Scan.from_readings(each[-1], -math.pi / 2, math.pi / 360, each[:360], (0.01, 80.99))
        for each in numbers
    ]
    return scans, [Pose(*pose) for pose in numbers[:, 360:363].tolist()]


def intel(file: Path) -> tuple[list[Scan], list[Pose]]:
    """Its stamps come in bunches, by which the robot would leap. So they are put a second apart."""
    scans, poses = scan_matching.read(file)
    return [replace(scan, stamp_s=float(count)) for count, scan in enumerate(scans)], poses


def logs(folder: Path) -> Iterator[tuple[str, list[Scan], list[Pose]]]:
    yield "Freiburg 079, corrected poses", *freiburg(folder)
    yield "Intel, raw odometry", *intel(folder / "intel_gfs.json.gz")
    yield "Intel, corrected poses", *intel(folder / "intel_corrected_log.json.gz")


def replay(scans: list[Scan], poses: list[Pose]) -> collections.Counter[str]:
    """How many scans had each outcome. The Jackal stands in, with its laser at its centre.

    It asks as each scan arrives: both logs leave scans out, and those gaps are not at issue.
    """
    robot = load_robot("jackal")
    sensors, outcomes = Sensors(robot), collections.Counter[str]()
    for count, (scan, pose) in enumerate(zip(scans, poses, strict=True)):
        last = max(count - 1, 0)
        now_s, step = scan.stamp_s, poses[last].relative(pose)
        twist = Velocity(step.x, step.yaw).scaled(1 / max(now_s - scans[last].stamp_s, 0.01))
        sensors.add_odometry(Odometry(now_s, pose, twist))
        before = sensors.scan
        sensors.add(SCAN, scan, now_s)
        if fault := sensors.fault(now_s):
            outcomes["fault"] += 1
            print(f"scan {count}: {fault}", file=sys.stderr)
        outcomes["refused"] += sensors.scan is before
        outcomes["unread"] += bool(sensors.unread(Velocity(0.3, 0), now_s))
    return outcomes


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    header("Log", "Scans", "With a fault", "Set aside", "With the way ahead unread")
    for name, *log in logs(Path(sys.argv[1])):
        counts = replay(*log)
        row(name, len(log[0]), counts["fault"], counts["refused"], counts["unread"])

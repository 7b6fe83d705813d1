"""The model builder's poses on the real Intel lab scans, against the SLAM-corrected ones.

Usage: python benchmarks/scan_matching.py LASER_FOLDER

It takes the 910 scans with their raw odometry. Errors are of each step from one scan to the next.
"""

import gzip
import json
import math
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np

from navigation.mapping.model_builder import ModelBuilder
from navigation.settings import NavigatorSettings
from p300_core.geometry import Floats, Pose
from p300_core.robot import load_robot
from p300_core.scan import Scan
from tables import header, row

NO_RETURN_M = 81.0


def read(path: Path) -> tuple[list[Scan], list[Pose]]:
    with gzip.open(path) as file:
        records = sorted((float(key), value) for key, value in json.load(file)["map"].items())
    scans = [
        Scan.from_readings(stamp_s, -math.pi / 2, math.pi / 180, r["range"], (0.01, NO_RETURN_M))
        for stamp_s, r in records
    ]
    return scans, [Pose(r["x"], r["y"], r["theta"]) for _, r in records]


def matched(scans: list[Scan], odometry: list[Pose]) -> list[Pose]:
    robot, settings = load_robot("jackal"), NavigatorSettings()  # Its laser is at its centre.
    builder = ModelBuilder(robot, settings.map_side_m, settings.resolution_m, matching=True)
    poses = []
    for scan, pose in zip(scans, odometry, strict=True):
        builder.add(scan, pose)
        poses.append(builder.to_map(pose))
    return poses


def step_errors(poses: list[Pose], truth: list[Pose]) -> Floats:
    """Rows of metres and degrees."""
    errors = [
        true_before.relative(true_after).relative(before.relative(after))
        for (before, after), (true_before, true_after) in zip(
            pairwise(poses), pairwise(truth), strict=True
        )
    ]
    return np.array([(math.hypot(e.x, e.y), abs(math.degrees(e.yaw))) for e in errors])


def main(folder: Path) -> None:
    scans, odometry = read(folder / "intel_gfs.json.gz")
    _, truth = read(folder / "intel_corrected_log.json.gz")
    header("Poses", "Steps", "Mean (m)", "Mean (°)", "99th percentile (m)", "99th percentile (°)")
    for name, poses in (("odometry", odometry), ("matched", matched(scans, odometry))):
        errors = step_errors(poses, truth)
        (mean_m, mean_deg), (high_m, high_deg) = errors.mean(0), np.percentile(errors, 99, axis=0)
        row(
            name,
            len(errors),
            f"{mean_m:.3f}",
            f"{mean_deg:.2f}",
            f"{high_m:.3f}",
            f"{high_deg:.2f}",
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))

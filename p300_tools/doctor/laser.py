"""Judges a laser against the robot file."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median_low

import numpy as np

from navigation.sensing.pulse import pause_s
from p300_core.mount import describe_mount, same_mount
from p300_core.robot import Footprint, Laser, Robot
from p300_core.scan import Scan
from p300_tools.doctor.check import Check, check
from p300_tools.doctor.topics import Timing, Topic, check_arrival, check_timing

_RATE_TOLERANCE, _FIELD_TOLERANCE_DEG = 0.2, 5.0


@dataclass(frozen=True)
class LaserHeard:
    topic: Topic
    scans: tuple[Scan, ...]
    timing: Timing | None
    on_tf: Laser | None = None
    tf_fault: str = ""


def check_laser(heard: LaserHeard, robot: Robot) -> Iterator[Check]:
    yield check_arrival(heard.topic, bool(heard.scans))
    if not heard.scans:
        return
    if heard.timing:
        filed_hz, rate_hz = robot.laser.rate_hz, heard.timing.rate_hz
        yield from check_timing(heard.timing, pause_s(filed_hz))
        if rate_hz >= 1 and not math.isclose(rate_hz, filed_hz, rel_tol=_RATE_TOLERANCE):
            found = f"the robot file expects {filed_hz:g} Hz"
            yield Check("rate_hz", "warning", found, f"set its laser.rate_hz to {rate_hz:.0f}")
    yield _mount(heard, robot.laser)

    laser = heard.on_tf or robot.laser
    scans = [s.mirrored() if laser.upside_down else s for s in heard.scans if not s.blind]
    if blind := len(heard.scans) - len(scans):
        found = f"{blind} of {len(heard.scans)} scans have too few valid readings, or wrong angles"
        mend = "uncover the laser; check the driver's range_min, angle_increment and angle_max"
        yield Check("readings", "fault", found, mend)
    else:
        hits = median_low(int(np.isfinite(scan.ranges_m).sum()) for scan in scans)
        found = f"{hits} of {len(scans[-1].ranges_m)} beams hit something"
        mend = "unless nothing is within range, check the driver's range_max"
        yield check("readings", hits > 0, found, mend, "warning")
    if scans:
        yield _field(scans[-1], laser)
        yield _footprint(scans, laser, robot.footprint)


def _mount(heard: LaserHeard, filed: Laser) -> Check:
    if heard.tf_fault:
        mend = "mend the mount or its transform; use_tf: false goes by the robot file"
        return Check("mount", "fault", f"on TF, {heard.tf_fault}", mend)
    if heard.on_tf is None:
        found = f"{describe_mount(filed)}, by the robot file alone"
        return Check("mount", "note", found, "measure it on the chair: no TF confirms it")
    mend = f"the robot file has {describe_mount(filed)}; a ride follows TF, so mend the wrong one"
    found = f"{describe_mount(heard.on_tf)}, by TF"
    return check("mount", same_mount(heard.on_tf, filed), found, mend, "warning")


def _field(scan: Scan, laser: Laser) -> Check:
    field_rad = scan.step_rad * (len(scan.ranges_m) - 1)
    found = f"{math.degrees(field_rad):.0f} degrees"
    ahead_rad = (-laser.mount.yaw - scan.first_angle_rad + scan.step_rad) % math.tau
    if ahead_rad > field_rad + 2 * scan.step_rad:
        mend = "turn the laser forward, or mend the yaw of its mount"
        return Check("field", "fault", f"{found}, none of them straight ahead", mend)
    agrees = abs(math.degrees(field_rad) - laser.field_deg) <= _FIELD_TOLERANCE_DEG
    mend = f"the robot file has {laser.field_deg:g}; mend laser.field_deg, or the driver's angles"
    return check("field", agrees, found, mend, "warning")


def _footprint(scans: Sequence[Scan], laser: Laser, footprint: Footprint) -> Check:
    points = [scan.points(laser.mount) for scan in scans]
    # The median scan, so that a stray reading or a passing hand is no fault.
    inside = sorted((p[footprint.distance_m(p) < 0] for p in points), key=len)[len(points) // 2]
    if not len(inside):
        return Check("footprint", "ok", "no reading lies inside it")
    x, y = inside[footprint.distance_m(inside).argmin()]
    found = f"readings inside it: {len(inside)}, the deepest at x {x:.2f} m, y {y:.2f} m"
    mend = "they are taken for the chair or the rider, and ignored; if they are not, mend the mount"
    return Check("footprint", "warning", found, mend)

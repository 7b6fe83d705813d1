"""The doctor's judgement of sound devices, each with one thing broken."""

import math
from dataclasses import replace

import numpy as np
import pytest

from bci_nodes.eeg.frame import Frame
from navigation.sensors import Odometry
from p300_core.geometry import Pose, Velocity
from p300_sim.riders.synthetic import LABELS, RATE_HZ, SyntheticBrain
from p300_tools.doctor.amplifier import AmplifierHeard, check_amplifier
from p300_tools.doctor.base import STAMPED, TWIST, BaseHeard, check_base
from p300_tools.doctor.laser import LaserHeard, check_laser
from p300_tools.doctor.sensors import SensorHeard, check_sensor
from p300_tools.doctor.topics import Peer, Timing, Topic
from support import ROBOT, chair_in, room

NOW_S = 1.8e9


def timing(rate_hz, age_s=0.01, end_s=3):
    arrivals_s = NOW_S + np.arange(0, 3, 1 / rate_hz)
    return Timing(tuple(arrivals_s), tuple(arrivals_s - age_s), NOW_S + end_s)


def topic(name, publishers=("/driver",), **more):
    return Topic(name, f"/{name}", "kind", tuple(Peer(node, "kind") for node in publishers), **more)


def cmd_vel(*subscribers, publishers=()):
    return Topic("cmd_vel", "/cmd_vel", TWIST, publishers, subscribers)


def assert_found(checks, name, words):
    """Only the check of that name objects; or none, without a name."""
    objections = {c.name: f"{c.found} {c.mend}" for c in checks if c.status in ("fault", "warning")}
    assert list(objections) == [name] * bool(name), objections
    assert words in objections.get(name, "")


WHEELS = Peer("/base", TWIST)
STANDING = (Odometry(NOW_S, Pose(), Velocity()),)
BASE = BaseHeard(topic("odom"), cmd_vel(WHEELS), STANDING, timing(20), ("odom", "base_link"))
SILENT = {"readings": (), "timing": None}


@pytest.mark.parametrize(
    ("change", "name", "words"),
    [
        ({}, "", ""),
        (SILENT, "odom", "power and cable"),
        (SILENT | {"odom": topic("odom", ())}, "odom", "ROS_DOMAIN_ID"),
        (SILENT | {"odom": topic("odom", (), alternatives=("/a/b",))}, "odom", "odom:=/a/b"),
        ({"odom": topic("odom", ("/a", "/b"))}, "odom", "all but one"),
        ({"timing": timing(1.5)}, "rate", "1.5 Hz"),
        ({"timing": timing(20, end_s=4)}, "rate", "silence was 1.05 s"),
        ({"timing": timing(20, age_s=2)}, "stamps", "2.000 s behind"),
        ({"timing": timing(20, age_s=-2)}, "stamps", "chrony"),
        ({"timing": timing(20, age_s=NOW_S - 40)}, "stamps", "--use-sim-time"),
        ({"readings": (Odometry(NOW_S, Pose(math.nan), Velocity()),)}, "pose", "not finite"),
        ({"frames": ("odom", "")}, "frames", "child_frame_id"),
        ({"cmd_vel": cmd_vel()}, "cmd_vel", "nothing subscribes"),
        ({"cmd_vel": cmd_vel(WHEELS, Peer("/b", STAMPED))}, "cmd_vel", "stamped_cmd_vel to true"),
        ({"cmd_vel": cmd_vel(Peer("/b", TWIST, ("a deadline",)))}, "cmd_vel", "a deadline"),
        ({"cmd_vel": cmd_vel(WHEELS, publishers=(Peer("/joy", TWIST),))}, "other drivers", "/joy"),
        ({"sim_clock_runs": False}, "clock", "start the simulator"),
    ],
)
def test_a_base(change, name, words):
    assert_found(check_base(replace(BASE, **change)), name, words)


SCAN = chair_in(room(-2, -2, 4, 2)).scan()
LASER = LaserHeard(topic("scan"), (SCAN,) * 3, timing(ROBOT.laser.rate_hz))


def scans(**change):
    return {"scans": (replace(SCAN, **change),) * 3}


def on_tf(**change):
    return {"on_tf": ROBOT.laser.model_copy(update=change)}


@pytest.mark.parametrize(
    ("change", "name", "words"),
    [
        ({}, "", ""),
        (on_tf(), "", ""),
        (on_tf(y_m=0.1), "mount", "y 0.100 m"),
        ({"tf_fault": "the laser is tilted"}, "mount", "tilted"),
        ({"timing": timing(40)}, "rate_hz", "laser.rate_hz to 40"),
        (scans(ranges_m=SCAN.ranges_m * math.nan), "readings", "uncover"),
        (scans(ranges_m=SCAN.ranges_m * math.inf), "readings", "range_max"),
        (scans(step_rad=SCAN.step_rad * 0.75), "field", "135 degrees"),
        (scans(first_angle_rad=0.5, ranges_m=SCAN.ranges_m), "field", "straight ahead"),
    ],
)
def test_a_laser(change, name, words):
    assert_found(check_laser(replace(LASER, **change), ROBOT), name, words)


def test_a_laser_that_sees_the_riders_feet():
    robot = ROBOT.model_copy(update={"laser": ROBOT.laser.model_copy(update={"x_m": 0.2})})
    ranges_m = SCAN.ranges_m.copy()
    ranges_m[175:185] = 0.3
    heard = replace(LASER, **scans(ranges_m=ranges_m))
    assert_found(check_laser(heard, robot), "footprint", "readings inside it: 10")


def test_a_silent_sensor_is_a_fault_unless_it_is_optional():
    left = ROBOT.sensors[0]
    heard = SensorHeard(left, topic("scan_left"), True, timing(5))
    assert_found(check_sensor(heard), "", "")
    assert_found(check_sensor(replace(heard, timing=timing(1))), "rate", "faster")
    silent = SensorHeard(left, topic("scan_left", publishers=()), False, None)
    assert [check.status for check in check_sensor(silent)] == ["note"]
    needed = replace(silent, sensor=left.model_copy(update={"optional": False}))
    assert_found(check_sensor(needed), "scan_left", "nothing publishes")


def amplifier(change=lambda uv: uv, labels=LABELS, speed=1.0, late_s=0.0, end_s=3.0):
    samples_uv = change(SyntheticBrain(np.random.default_rng(0), 0.0).until(3.01)[1][:768])
    frames = tuple(
        Frame(first / RATE_HZ / speed - late_s, RATE_HZ, labels, samples_uv[first : first + 8])
        for first in range(0, 768, 8)
    )
    arrivals_s = tuple(frame.end_s + late_s for frame in frames)
    return AmplifierHeard("cap", frames, arrivals_s, end_s / speed)


@pytest.mark.parametrize(
    ("heard", "name", "words"),
    [
        (amplifier(), "", ""),
        (replace(amplifier(), frames=()), "stream", "start the acquisition"),
        (amplifier(speed=0.5), "rate", "128 Hz of a nominal 256"),
        (amplifier(end_s=5), "rate", "stopped coming"),
        (amplifier(late_s=-30), "stamps", "ahead of the LSL clock"),
        (amplifier(lambda uv: uv * (np.arange(16) != 2)), "electrodes", f"{LABELS[2]} is flat"),
        (amplifier(labels=("Oops", *LABELS[1:])), "model", LABELS[0]),
    ],
)
def test_an_amplifier(heard, name, words, synthetic_model):
    assert_found(check_amplifier(heard, synthetic_model), name, words)


def test_volts_that_are_declared_as_microvolts():
    checks = {c.name: c for c in check_amplifier(amplifier(lambda uv: uv * 1e-6), None)}
    assert checks["units"].status == "fault"

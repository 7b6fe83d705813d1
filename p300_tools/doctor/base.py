"""Judges a base: its odometry, and whether cmd_vel would reach it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from navigation.sensing.pulse import pause_s
from navigation.sensors import Odometry
from p300_tools.doctor.check import Check, check
from p300_tools.doctor.topics import Timing, Topic, check_arrival, check_timing, names

TWIST, STAMPED = "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"


@dataclass(frozen=True)
class BaseHeard:
    odom: Topic
    cmd_vel: Topic
    readings: tuple[Odometry, ...]
    timing: Timing | None
    """None without messages, or without a running clock to time them by."""
    frames: tuple[str, str]
    """The odometry's own, and the base's."""
    sim_clock_runs: bool | None = None
    """None unless use_sim_time is set."""


def check_base(heard: BaseHeard) -> Iterator[Check]:
    if (runs := heard.sim_clock_runs) is not None:
        found = "/clock runs" if runs else "/clock is silent, or stands still"
        yield check("clock", runs, found, "start the simulator, or drop --use-sim-time")
    yield check_arrival(heard.odom, bool(heard.readings))
    if heard.timing:
        yield from check_timing(heard.timing, pause_s())
    if heard.readings:
        yield _pose(heard.readings)
        parent, child = heard.frames
        mend = "have the driver name two frames, in header.frame_id and child_frame_id"
        named = bool(parent and child) and parent != child
        yield check("frames", named, f"'{parent}' to '{child}'", mend, "warning")
    yield _listeners(heard.cmd_vel)
    rivals = heard.cmd_vel.publishers
    yield check(
        "other drivers",
        not rivals,
        f"{names(rivals) or 'nothing'} publishes {heard.cmd_vel.resolved}",
        "stop it before a ride: only the ride's own safety node may command the base",
    )


def _pose(readings: tuple[Odometry, ...]) -> Check:
    numbers = [(*vars(r.pose).values(), *vars(r.velocity).values()) for r in readings]
    if bad := sum(not all(map(math.isfinite, row)) for row in numbers):
        found = f"pose or twist is not finite in {bad} of {len(readings)} messages"
        return Check("pose", "fault", found, "check the driver's wheel radius and separation")
    pose = readings[-1].pose
    found = f"x {pose.x:.2f} m, y {pose.y:.2f} m, yaw {math.degrees(pose.yaw):.0f} degrees"
    return Check("pose", "ok", found)


def _listeners(topic: Topic) -> Check:
    if not topic.subscribers:
        mend = topic.advice("start the base's driver, and enable its controller")
        return Check("cmd_vel", "fault", f"nothing subscribes to {topic.resolved}", mend)
    # Each must hear, since the one that does may be only a recorder.
    for peer in topic.subscribers:
        if peer.kind != topic.kind:
            mend = topic.advice(f"have it take {topic.kind}")
            if peer.kind in (TWIST, STAMPED):
                stamped = str(peer.kind == STAMPED).lower()
                mend = f"set the safety node's stamped_cmd_vel to {stamped}, in the --params file"
            found = f"{peer.node} takes {peer.kind}, but would be sent {topic.kind}"
            return Check("cmd_vel", "fault", found, mend)
        if peer.demands:
            found = f"{peer.node} would hear nothing: its QoS asks for {', '.join(peer.demands)}"
            return Check("cmd_vel", "fault", found, "have it subscribe with the default QoS")
    return Check("cmd_vel", "ok", f"{topic.resolved}, {topic.kind}, to {names(topic.subscribers)}")

"""All of the chair's senses, and whether they can be trusted."""

import math

import numpy as np
from pydantic import Field

from navigation.control.margins import REVERSE_SHARE
from navigation.sensing.camera import CameraFeed
from navigation.sensing.feed import Feed
from navigation.sensing.laser import LaserFeed
from navigation.sensing.obedience import Obedience
from navigation.sensing.odometry import Odometry, OdometryLog
from navigation.sensing.pulse import Pulse
from navigation.sensing.sight import LOST, SEEN, sights, way
from navigation.sensing.suspicion import Suspicion
from p300_core.cloud import Cloud
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.home import HomeSettings
from p300_core.robot import SCAN, DepthCamera, Laser, Robot, RobotSettings
from p300_core.scan import Scan

_DISTRUST_AFTER_JUMP_S = 1.0
_BACK_S, _FORWARD_S = 0.1, 1.5
"""Steps of the clock between two looks at it, beyond which it has not simply run."""


class SensingSettings(RobotSettings, HomeSettings):
    use_tf: bool = Field(True, description="Prefer the sensors' mounts on TF to the robot file's.")


class Sensors:
    """A reading is trusted while it agrees with the others, with the last, and with the commands.

    The odometry and the main laser are needed for any mission. Every other sensor is needed only
    for the motions that it alone would see.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._log = log = OdometryLog(robot.limits)
        self._pulse = Pulse("odometry")
        self._obedience, self._suspicion = Obedience(robot.limits), Suspicion()
        self._now_s: float | None = None
        self._upset, self._upset_s = "", -math.inf
        self.jumps = 0
        """How often the odometry has ceased to say where the chair is beside where it was."""
        sensors, footprint = robot.range_sensors, robot.footprint
        self._lasers = {
            s.topic: LaserFeed(s, footprint, log) for s in sensors if isinstance(s, Laser)
        }
        self._cameras = {
            s.topic: CameraFeed(s, footprint, log) for s in sensors if isinstance(s, DepthCamera)
        }
        self.feeds: dict[str, Feed] = {**self._lasers, **self._cameras}
        self.laser = self._lasers[SCAN]
        self._behind = way(robot, Velocity(-robot.limits.speed_m_s * REVERSE_SHARE))

    @property
    def lasers(self) -> list[LaserFeed]:
        """Those that are fitted, the main one first."""
        return [feed for feed in self._lasers.values() if feed.fitted]

    @property
    def cameras(self) -> list[CameraFeed]:
        return [feed for feed in self._cameras.values() if feed.fitted]

    @property
    def some_unheard(self) -> bool:
        """Whether a range sensor of the robot file has sent nothing yet."""
        return any(feed.pulse.heard_s is None for feed in self.feeds.values())

    @property
    def scan(self) -> Scan | None:
        """Of the main laser. Setting it adds a scan that arrived with no delay."""
        return self.laser.scan

    @scan.setter
    def scan(self, scan: Scan) -> None:
        self.add(SCAN, scan, scan.stamp_s + abs(scan.sweep_s))

    @property
    def odometry(self) -> Odometry:
        assert self._log.latest is not None
        return self._log.latest

    def add(self, topic: str, reading: Scan | Cloud, now_s: float) -> None:
        if isinstance(reading, Scan):
            self._lasers[topic].add(reading, now_s)
        else:
            hits = [laser.points(Pose()) for laser in self.lasers if not laser.pause(now_s)]
            self._cameras[topic].add(reading, now_s, np.vstack([np.empty((0, 2)), *hits]))

    def add_odometry(self, new: Odometry, now_s: float | None = None) -> None:
        now_s = new.stamp_s if now_s is None else now_s
        if not self._log.usable(new):
            self._pulse.refuse("the odometry is senseless, or out of order", now_s, urgent=False)
            return
        self._pulse.accept(new.stamp_s, now_s)
        before = self._log.latest
        if self._log.add(new):
            self._upset, self._upset_s = "the odometry jumped", now_s
            self._lose_track()
        elif before is None:
            self._lose_track()
        elif lie := self._obedience.judge(before, new):
            self._suspicion.arouse(lie, now_s)

    def commanded(self, velocity: Velocity, now_s: float) -> None:
        """Tell it what goes to the wheels, if you know."""
        self._obedience.tell(velocity, now_s)

    def follow_clock(self, now_s: float) -> None:
        """Call it at least once a second, and before anything else at a new time."""
        before_s, self._now_s = self._now_s, now_s
        if before_s and not -_BACK_S <= now_s - before_s <= _FORWARD_S:
            forward = "the clock stepped forward, or the computer stalled"
            self._upset = "the clock stepped back" if now_s < before_s else forward
            self._upset_s = now_s
            for pulse in (self._pulse, *(feed.pulse for feed in self.feeds.values())):
                pulse.restart()

    def pose_at(self, stamp_s: float) -> Pose:
        return self._log.pose_at(stamp_s)

    def points(self, now_s: float) -> Floats:
        """All obstacles, in base_link."""
        chair = self.pose_at(now_s)
        live = (laser.points(chair) for laser in self.lasers if not laser.pause(now_s))
        return np.vstack([*live, self.kept(chair)])

    def kept(self, chair: Pose) -> Floats:
        """Those that no scan shows, in base_link when the odometry has the chair at `chair`."""
        return np.vstack([feed.kept(chair) for feed in (*self.lasers, *self.cameras)])

    def base_fault(self, now_s: float) -> str:
        """Why the chair must not move at all; empty if it may."""
        return self._recent_upset(now_s) or self._pulse.fault(now_s) or self._suspicion.cause(now_s)

    def fault(self, now_s: float) -> str:
        """Why no mission may run; empty if one may."""
        first = self._recent_upset(now_s) or self._suspicion.cause(now_s)
        return first or self.laser.fault(now_s) or self._pulse.fault(now_s)

    def suspect(self, now_s: float) -> bool:
        """Whether there is a fault that will lapse without having been seen to mend."""
        return bool(self._suspicion.cause(now_s) or self.laser.suspicion.cause(now_s))

    def troubles(self, now_s: float) -> str:
        """What is wrong with the sensors that a mission can do without."""
        others = (*self.lasers[1:], *self.cameras)
        return "; ".join(filter(None, (feed.fault(now_s) for feed in others)))

    def unread(self, velocity: Velocity, now_s: float) -> str:
        """Why the chair cannot tell whether `velocity` is safe; empty if it can."""
        if velocity == Velocity():
            return ""
        if pause := self._pulse.pause(now_s):
            return pause
        # A laser cannot stand in for a camera, since it passes under a table.
        layers: list[list[Feed]] = [[*self.lasers], [*self.cameras]]
        if velocity.speed_m_s >= 0:
            layers = [
                feeds for feeds in layers if any(f.pause(now_s) or f.field.flawed for f in feeds)
            ]
        if not layers:
            return ""
        points = way(self._robot, velocity)
        seen = np.zeros(len(points), bool)
        for feeds in filter(None, layers):
            each = sights(feeds, self._robot.footprint, points, now_s)
            best = each.max(axis=0)
            for feed, own in zip(feeds, each, strict=True):
                if np.any((own == LOST) & (best == LOST)):
                    return feed.pause(now_s) or f"the {feed.name} cannot read the way"
            seen |= best == SEEN
        if velocity.speed_m_s < 0 and not seen[points[:, 0] < -self._robot.footprint.rear_m].all():
            return "reversing is refused: no sensor sees behind"
        return ""

    def sees_behind(self, now_s: float) -> bool:
        live = [feed for feed in (*self.lasers, *self.cameras) if not feed.fault(now_s)]
        each = sights(live, self._robot.footprint, self._behind, now_s)
        return bool((each == SEEN).any(axis=0).all())

    def _recent_upset(self, now_s: float) -> str:
        return self._upset if 0 <= now_s - self._upset_s < _DISTRUST_AFTER_JUMP_S else ""

    def _lose_track(self) -> None:
        self.jumps += 1
        for feed in self.feeds.values():
            feed.forget()

"""The simulated chair, with sensors that can be made to misbehave."""

from collections import defaultdict, deque
from dataclasses import replace

import numpy as np

from navigation.sensors import Odometry
from p300_core.cloud import Cloud
from p300_core.geometry import Pose
from p300_core.robot import Laser, RangeSensor, Robot
from p300_core.scan import Scan
from p300_sim.chair import Chair, ChairSettings
from p300_sim.faults import LaserLie, OdometryLie, Sweep
from p300_sim.world import World

_SLICES = 24


class UnreliableChair(Chair):
    def __init__(
        self, robot: Robot, world: World, start: Pose, settings: ChairSettings, now_s: float
    ) -> None:
        super().__init__(robot, world, start, settings, now_s)
        self.lies: dict[str, list[LaserLie]] = defaultdict(list)
        """By topic, in the order in which they act. A camera with any is dead."""
        self.odometry_lie: OdometryLie | None = None
        self.sweep_s = 0.0
        """How long a laser takes from its first beam to its last."""
        self.clock_ahead_s = 0.0
        """Is added to every stamp."""
        self._track = deque([(now_s, start.x, start.y, start.yaw)], maxlen=32)

    def advance(self, now_s: float) -> None:
        super().advance(now_s)
        self._track.append((now_s, self.pose.x, self.pose.y, self.pose.yaw))

    def read_odometry(self) -> Odometry | None:
        told = self.odometry_lie(self.odometry) if self.odometry_lie else self.odometry
        return told and replace(told, stamp_s=told.stamp_s + self.clock_ahead_s)

    def read(self, sensor: RangeSensor) -> Scan | Cloud | None:
        if isinstance(sensor, Laser):
            return sweep.scan() if (sweep := self.sweep(sensor)) else None
        cloud = None if self.lies[sensor.topic] else super().read(sensor)
        return cloud and replace(cloud, stamp_s=cloud.stamp_s + self.clock_ahead_s)

    def sweep(self, laser: Laser) -> Sweep | None:
        sweep: Sweep | None = (
            self._slow_sweep(laser) if self.sweep_s else Sweep.of(self.scan(laser))
        )
        for lie in self.lies[laser.topic]:
            sweep = sweep and lie(sweep)
        return sweep and replace(sweep, stamp_s=sweep.stamp_s + self.clock_ahead_s)

    def _slow_sweep(self, laser: Laser) -> Sweep:
        """It has just ended, and is stamped with its first beam."""
        sweep, (times_s, x, y, yaw) = Sweep.of(self.scan(laser)), np.transpose(self._track)
        begun_s, step_s = sweep.stamp_s - self.sweep_s, self.sweep_s / (laser.beams - 1)
        ranges_m, angles_rad, yaw = sweep.ranges.copy(), sweep.angles, np.unwrap(yaw)
        for beams in np.array_split(np.arange(laser.beams), _SLICES):
            at_s = begun_s + step_s * (beams[0] + beams[-1]) / 2
            chair = Pose(*(float(np.interp(at_s, times_s, part)) for part in (x, y, yaw)))
            ranges_m[beams] = self.cast(laser, chair, angles_rad[beams])
        return replace(sweep, stamp_s=begun_s, ranges=ranges_m, time_increment=step_s)

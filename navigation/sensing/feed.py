"""What is known of one range sensor, of either kind."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from navigation.sensing.odometry import OdometryLog
from navigation.sensing.pulse import Pulse
from p300_core.geometry import Floats, Pose
from p300_core.robot import RangeSensor

_EARLY_S = 0.05
_AMPLE_M = 10.0


@dataclass(frozen=True, eq=False)
class Field:
    """Where a sensor looks, and where it failed to read, in beams from its mount."""

    first_rad: float
    step_rad: float
    reach_m: float
    gap_rad: Floats
    """For each beam: 0 if it was read, or else the width of the unread run that it is in.

    NaN where the chair itself is in the way. Negative where it has never been read.
    """

    @cached_property
    def flawed(self) -> bool:
        """Whether there may be anything in it that it does not see."""
        return self.reach_m < _AMPLE_M or bool(np.any(np.abs(self.gap_rad) > 0))


class Feed(ABC):
    def __init__(self, sensor: RangeSensor, odometry: OdometryLog, reading: str) -> None:
        self.name, self.mount, self.optional = sensor.name, sensor.mount, sensor.optional
        self._odometry = odometry
        self.pulse = Pulse(sensor.name, sensor.rate_hz, reading)
        self.mount_fault = ""
        """Set it while the sensor is known to be mounted so that its readings are of no use."""
        field_rad = math.radians(sensor.field_deg)
        self.field = Field(-field_rad / 2, field_rad, sensor.max_range_m, np.zeros(2))

    @property
    def fitted(self) -> bool:
        return not self.optional or self.pulse.heard_s is not None

    def fault(self, now_s: float) -> str:
        return self.pulse.fault(now_s) or self.mount_fault

    def pause(self, now_s: float) -> str:
        """As `fault`, but also while the next reading may yet put it right."""
        return self.fault(now_s) or self.pulse.pause(now_s)

    @abstractmethod
    def kept(self, chair: Pose) -> Floats:
        """Obstacles that no scan shows, in base_link when the odometry has the chair at `chair`."""

    @abstractmethod
    def forget(self) -> None:
        """Drops what was placed by odometry that has since jumped."""

    def _chair_at(self, stamp_s: float) -> Pose:
        return self._odometry.pose_at(stamp_s) if self._odometry.latest else Pose()

    @staticmethod
    def _taken_s(stamp_s: float, now_s: float) -> float:
        """Nothing was measured after it arrived, whatever its stamp says."""
        return min(stamp_s, now_s + _EARLY_S)

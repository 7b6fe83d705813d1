"""What truly happened on a ride, kept for drawing."""

from array import array

import numpy as np

from p300_core.geometry import Floats
from p300_sim.base import Base


class Trace:
    def __init__(self, chair: Base) -> None:
        self.chair = chair
        self._numbers = array("d")
        self.record()

    def record(self) -> None:
        chair, pose = self.chair, self.chair.pose
        self._numbers.extend(
            (chair.odometry.stamp_s, pose.x, pose.y, pose.yaw, chair.velocity.speed_m_s)
        )

    def rows(self) -> Floats:
        """Of (time, x, y, yaw, speed)."""
        return np.array(self._numbers).reshape(-1, 5)

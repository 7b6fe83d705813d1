"""A depth camera's picture as a value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats
from p300_core.robot import DepthCamera

OPTICAL = np.array([[0.0, 0, 1], [-1, 0, 0], [0, -1, 0]])
"""Turns the axes of an optical frame, which looks along z, into those of one that looks along x."""
_SAMPLES = 2000


@dataclass(frozen=True, eq=False)
class Cloud:
    stamp_s: float
    points: NDArray[np.float32]
    """Of shape (n, 3), in the camera's frame. A pixel with no reading is not finite, or is 0."""

    @staticmethod
    def from_base(cloud: "Cloud", camera: DepthCamera) -> "Cloud":
        """Of a cloud that was given in base_link."""
        points = cloud.points[np.isfinite(cloud.points).all(axis=1) & cloud.points.any(axis=1)]
        points = (points - camera.position) @ camera.rotation @ OPTICAL
        return Cloud(cloud.stamp_s, points.astype(np.float32))

    @property
    def axes(self) -> Floats:
        """Turns its axes into those of a frame that looks along x, as a robot file's mount does.

        Drivers use an optical frame and Gazebo does not. All points lie ahead, which tells which.
        """
        x, z = ((np.count_nonzero(each < 0), -each.sum()) for each in self._sample[::2])
        return OPTICAL if z <= x else np.eye(3)

    @property
    def telling(self) -> bool:
        """Whether it has enough points for `axes` to be sure."""
        return 10 * self._sample.shape[1] > min(len(self.points), _SAMPLES)

    @cached_property
    def _sample(self) -> Floats:
        """Of shape (3, n)."""
        some = self.points[:: len(self.points) // _SAMPLES + 1].T.astype(float, order="C")
        return some.compress(np.isfinite(some).all(axis=0) & some.any(axis=0), axis=1)

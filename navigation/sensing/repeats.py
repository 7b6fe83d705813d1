"""Whether a sensor only repeats itself."""

from collections.abc import Callable

import numpy as np

from p300_core.geometry import Floats, Pose

_NOISY_PAIRS = 3
_RESTING, _MOVED = 0.002, 0.02
"""In metres and radians alike."""


class Repeats:
    """A real sensor never gives the same readings twice. One in a simulator may, with no noise."""

    def __init__(self) -> None:
        self._values, self._chair = np.empty(0), Pose()
        self._noisy_pairs = 0

    def stale(self, values: Floats, chair: Pose, telling: Callable[[Pose], bool]) -> bool:
        """Whether these are the last readings again, when they should not be.

        Args:
            telling: Whether such a step of the chair would have changed what the sensor sees.
        """
        noisy = self._noisy_pairs >= _NOISY_PAIRS
        if values.shape == self._values.shape:
            if np.array_equal(values, self._values, equal_nan=True):
                moved = not chair.near(self._chair, _MOVED, _MOVED)
                return noisy or (moved and telling(self._chair.relative(chair)))
            if not noisy and chair.near(self._chair, _RESTING, _RESTING):
                self._noisy_pairs += _is_noise(values, self._values)
        self._values, self._chair = values, chair
        return False


def _is_noise(one: Floats, two: Floats) -> bool:
    """Most readings have changed, and each in its own way."""
    both = np.isfinite(one) & np.isfinite(two)
    changes = one[both] - two[both]
    flips = np.count_nonzero(changes[1:] * changes[:-1] < -1e-8)
    return len(changes) >= 20 and 5 * int(flips) > len(changes)

"""Arrays that travel with the chair."""

import numpy as np
from numpy.typing import NDArray


def scrolled(layer: NDArray, shift: NDArray[np.int64], fill: float) -> NDArray:
    """A copy whose cell (r, c) is the old cell (r + shift[0], c + shift[1]), or else `fill`."""
    moved = np.full_like(layer, fill)
    sides = layer.shape[:2]
    if np.all(np.abs(shift) < sides):
        pairs = list(zip(shift, sides, strict=True))
        source = tuple(slice(max(step, 0), side + min(step, 0)) for step, side in pairs)
        target = tuple(slice(max(-step, 0), side + min(-step, 0)) for step, side in pairs)
        moved[target] = layer[source]
    return moved

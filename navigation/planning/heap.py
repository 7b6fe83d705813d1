"""The priority queue of D* Lite: a binary heap of cells whose keys can change.

Numba's cache of a caller does not notice edits here: delete `__pycache__` after making any.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]

kernel = numba.njit(cache=True, forceinline=True, error_model="numpy", _nrt=False)
"""Compiles a function that allocates nothing. Counting references to arrays and passing them from
call to call would otherwise take longer than the search."""

_LAST = np.iinfo(np.int64).max


class Heap(NamedTuple):
    """Slots count from 1, so the children of a slot are at twice it and the next."""

    keys: Ints
    cells: NDArray[np.uint32]
    slots: NDArray[np.uint32]
    """Where each cell is in `keys` and `cells`, or 0."""
    size: Ints
    """One number, in an array so that compiled code can change it."""


def empty_heap(cells: int) -> Heap:
    return Heap(
        np.empty(cells + 2, np.int64),
        np.empty(cells + 2, np.uint32),
        np.zeros(cells, np.uint32),
        np.zeros(1, np.int64),
    )


@kernel
def top(heap: Heap) -> tuple[int, int]:
    """The least key and its cell. An empty heap gives a key greater than any other."""
    return (heap.keys[1] if heap.size[0] else _LAST), heap.cells[1]


@kernel
def put(heap: Heap, cell: int, key: int) -> None:
    """Inserts `cell`, or changes its key. It goes ahead of the equal keys that it meets."""
    slot = np.int64(heap.slots[cell])
    if slot == 0:
        heap.size[0] += 1
        slot = heap.size[0]
    elif key > heap.keys[slot]:
        slot = _sink(heap, slot)
    _rise(heap, slot, cell, key)


@kernel
def discard(heap: Heap, cell: int) -> None:
    slot = np.int64(heap.slots[cell])
    if slot == 0:
        return
    heap.slots[cell] = 0
    last = heap.size[0]
    heap.size[0] -= 1
    if slot != last:
        _rise(heap, _sink(heap, slot), heap.cells[last], heap.keys[last])


@kernel
def _sink(heap: Heap, slot: int) -> int:
    """Moves a hole down to a leaf. Not asking where to stop spares mispredicted branches."""
    size = heap.size[0]
    while 2 * slot <= size:
        child = 2 * slot
        child += (child < size) & (heap.keys[np.uint64(child + 1)] < heap.keys[np.uint64(child)])
        _fill(heap, slot, heap.cells[np.uint64(child)], heap.keys[np.uint64(child)])
        slot = child
    return slot


@kernel
def _rise(heap: Heap, slot: int, cell: int, key: int) -> None:
    """Moves a hole up to where the key belongs, and fills it."""
    while slot > 1 and key <= heap.keys[slot >> 1]:
        _fill(heap, slot, heap.cells[slot >> 1], heap.keys[slot >> 1])
        slot >>= 1
    _fill(heap, slot, cell, key)


@kernel
def _fill(heap: Heap, slot: int, cell: int, key: int) -> None:
    heap.keys[np.uint64(slot)], heap.cells[np.uint64(slot)], heap.slots[np.uint64(cell)] = (
        key,
        cell,
        slot,
    )

"""The priority queue of D* Lite: a binary heap of cells whose two-part keys can change."""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]

kernel = numba.njit(cache=True, _nrt=False)
"""Compiles a function that allocates nothing, so that it need not count references to arrays."""


class Heap(NamedTuple):
    entries: Ints
    """Shape (capacity, 3): first key, second key, cell. The least is entries[0]."""
    slots: Ints
    """Each cell's row in `entries`, or -1."""
    size: Ints
    """One number, in an array so that compiled code can change it."""


def empty_heap(cells: int) -> Heap:
    return Heap(np.empty((cells, 3), np.int64), np.full(cells, -1, np.int64), np.zeros(1, np.int64))


@kernel
def precedes(first: int, second: int, other_first: int, other_second: int) -> bool:
    return first < other_first or (first == other_first and second < other_second)


@kernel
def put(heap: Heap, cell: int, first: int, second: int) -> None:
    """Inserts `cell`, or changes its key."""
    slot = heap.slots[cell]
    if slot < 0:
        slot = heap.size[0]
        heap.size[0] += 1
    _settle(heap, slot, cell, first, second)


@kernel
def discard(heap: Heap, cell: int) -> None:
    slot = heap.slots[cell]
    if slot < 0:
        return
    heap.slots[cell] = -1
    heap.size[0] -= 1
    last = heap.size[0]
    if slot != last:
        _settle(heap, slot, heap.entries[last, 2], heap.entries[last, 0], heap.entries[last, 1])


@kernel
def _settle(heap: Heap, slot: int, cell: int, first: int, second: int) -> None:
    """Moves the hole at `slot` up or down to where the key belongs, and fills it."""
    entries, slots, size = heap.entries, heap.slots, heap.size[0]
    while True:
        other = (slot - 1) // 2
        if slot == 0 or not precedes(first, second, entries[other, 0], entries[other, 1]):
            other = 2 * slot + 1
            if other + 1 < size and precedes(
                entries[other + 1, 0], entries[other + 1, 1], entries[other, 0], entries[other, 1]
            ):
                other += 1
            if other >= size or not precedes(entries[other, 0], entries[other, 1], first, second):
                break
        for part in range(3):
            entries[slot, part] = entries[other, part]
        slots[entries[slot, 2]] = slot
        slot = other
    entries[slot, 0], entries[slot, 1], entries[slot, 2] = first, second, cell
    slots[cell] = slot

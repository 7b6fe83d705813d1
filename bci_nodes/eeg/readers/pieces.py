"""Cuts a text file into pieces of whole lines, so that a long one is never in memory at once."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

import numpy as np

from p300_core import limits
from p300_core.files import check_size, read_any_text, read_bytes

EDGE_BYTES = limits.MIB // 8
"""Of the first and the last piece, where headers and footers are."""
_PIECE_BYTES = 4 * limits.MIB
_SHORT_BYTES = limits.MIB


class Pieces:
    """A short file is one piece. In all of them, ASCII characters are single bytes."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, size = file, file.seek(0, io.SEEK_END)
        cuts = {0, size}
        if size > _SHORT_BYTES:
            for near in (
                *range(EDGE_BYTES, size - 2 * EDGE_BYTES, _PIECE_BYTES),
                size - EDGE_BYTES,
            ):
                cuts.add(file.seek(near) + len(file.readline()))
        self._spans = list(pairwise(sorted(cuts))) or [(0, 0)]

    def __len__(self) -> int:
        return len(self._spans)

    def __getitem__(self, index: int) -> bytes:
        start, end = self._spans[index]
        self._file.seek(start)
        return self._file.read(end - start)

    def newlines(self) -> int:
        codes = (np.frombuffer(self[n], np.uint8) for n in range(len(self)))
        return sum(int(np.count_nonzero(each == ord("\n"))) for each in codes)


@contextmanager
def pieces_of(path: Path) -> Iterator[Pieces]:
    head = read_bytes(path, limit=EDGE_BYTES)
    check_size(path, limits.TABLE_BYTES)
    wide = b"\0" in head
    with io.BytesIO(read_any_text(path).encode()) if wide else path.open("rb") as file:
        yield Pieces(file)

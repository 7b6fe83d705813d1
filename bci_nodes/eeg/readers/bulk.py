"""Reads the regular middle of a long table through pandas, which is imported only for that."""

import io
from collections.abc import Sequence

import numpy as np

from bci_nodes.eeg.readers.capture import Integers
from bci_nodes.eeg.readers.cells import Words, numbers
from p300_core.geometry import Floats

_TAB, _NEWLINE, _SPACE, _QUOTE = b'\t\n "'


def read_regular(
    piece: bytes, separator: str, mark: str, widths: range, skipped: Sequence[str]
) -> tuple[Floats, list[Words]] | None:
    """A row for each line, as (row, column); None if some line needs a closer look.

    A row's number of cells must be in `widths`. `skipped` are lines that hold no sample.
    """
    import pandas as pd

    codes = np.frombuffer(piece, np.uint8)
    if not piece.isascii() or codes.min() < _TAB or b"%" in piece or b"#" in piece:
        return None
    if (b"/" in piece and b"//" in piece) or any(line.encode() in piece for line in skipped):
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(piece),
            sep=r"\s+" if separator == " " else separator,
            decimal=mark,
            names=range(widths[-1]),
            skipinitialspace=_QUOTE in piece,
            keep_default_na=False,
            na_values=["", "nan", "NaN"],
            skip_blank_lines=False,
            low_memory=False,
        )
    except ValueError:
        return None
    # pandas refuses a long row unless it is the first, and fills a short one up with NaN.
    suspect = frame[widths[0] - 1].isna().any()
    counts = _cells_in_each_line(piece if suspect else piece[: piece.find(b"\n") + 1], separator)
    if counts.min() < widths[0] or counts.max() > widths[-1]:
        return None
    values, words = np.empty(frame.shape, order="F"), [Words() for _ in frame]
    for column, cells in frame.items():
        if cells.dtype.kind in "biuf":
            values[:, column] = cells.to_numpy()
        else:
            texts = list(map(str, cells.to_numpy(object, na_value="")))
            values[:, column], words[column] = numbers(texts, mark)
    empty = np.flatnonzero(np.isnan(values).all(axis=1)).tolist() if suspect else []
    return (values, words) if all(any(row in w for w in words) for row in empty) else None


def _cells_in_each_line(piece: bytes, separator: str) -> Integers:
    codes = np.frombuffer(piece, np.uint8)
    if separator == " ":
        ends = codes <= _SPACE
        ends[1:] &= codes[:-1] > _SPACE
        ends[0] = False
    else:
        ends = codes == ord(separator)
    if _QUOTE in piece:
        ends &= ~np.logical_xor.accumulate(codes == _QUOTE)
    starts = np.append(0, np.flatnonzero(codes[:-1] == _NEWLINE) + 1)
    return np.add.reduceat(ends.view(np.uint8), starts, dtype=np.uint16) + (separator != " ")

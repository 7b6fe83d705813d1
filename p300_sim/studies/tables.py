"""The least, greatest, mean and standard deviation of a metric, beside a paper's."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rich import box
from rich.table import Table
from rich.text import Text

from p300_core.statistics import Spread

PAPER_STYLE = "cyan"
WIDTH = 96
_LABEL_WIDTH, _FIRST_WIDTH, _FIGURE_WIDTH = 24, 10, 6
"""The least that a column gets, so that a table still fits 80 columns."""


@dataclass(frozen=True)
class Row:
    label: str
    simulated: Spread | None
    """None for what a simulated rider cannot have."""
    published: Spread
    decimals: int = 2
    counted: bool = False
    """Whether each run gives a whole number."""


def cell(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}" if math.isfinite(value) else "-"


def plain_table(title: str, columns: Sequence[str], note: str = "") -> Table:
    """An empty table, with a column for labels before `columns`."""
    table = _titled(title, note)
    table.add_column(no_wrap=True)
    for name in columns:
        table.add_column(name, justify="right", style=PAPER_STYLE * (name == "Paper"))
    return table


def _titled(title: str, note: str) -> Table:
    return Table(
        title=Text(title, "bold"),
        title_justify="left",
        caption=Text(note, "dim") if note else None,
        caption_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        padding=0,
        expand=True,
    )


def side_by_side(
    title: str,
    columns: Sequence[str],
    note: str = "",
    label_width: int = _LABEL_WIDTH,
    ours: str = "Simulated",
) -> Table:
    """An empty table that has `columns` twice: as found here, and as published."""
    table = _titled(title, note)
    table.add_column(width=label_width, no_wrap=True)
    for source, style in ((ours, ""), ("Paper", PAPER_STYLE)):
        for number, name in enumerate(columns):
            table.add_column(
                f"{'' if number else source}\n{name}",
                justify="right",
                style=style,
                header_style=f"bold {style}",
                width=_FIGURE_WIDTH if number else _FIRST_WIDTH,
                ratio=2 if number else 3,
                no_wrap=True,
            )
    return table


def spread_table(title: str, rows: Iterable[Row], note: str = "") -> Table:
    table = side_by_side(title, ("min", "max", "mean", "SD"), note)
    for row in rows:
        table.add_row(row.label, *_cells(row.simulated, row), *_cells(row.published, row))
    return table


def _cells(spread: Spread | None, row: Row) -> list[Text]:
    if spread is None:
        return [Text("n/a", "dim")] * 4
    extremes = (cell(end, 0 if row.counted else row.decimals) for end in (spread.min, spread.max))
    mean, sd = cell(spread.mean, row.decimals), cell(spread.sd, row.decimals)
    return [*map(Text, extremes), Text(mean, "bold"), Text(sd)]

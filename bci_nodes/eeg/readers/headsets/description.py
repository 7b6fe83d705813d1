"""What a vendor's module knows of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.table import Table


@dataclass(frozen=True)
class Event:
    time_s: float
    """After the first sample."""
    name: str
    origin: str


@dataclass(frozen=True, eq=False)
class Description:
    table: Table
    """With names that tell what each column holds."""
    stated_hz: float | None = None
    usual_hz: float | None = None
    """The headset's rate, which `--rate` and the time stamps overrule."""
    unit: str = ""
    events: Sequence[Event] = ()
    ignored: Mapping[int, str] = field(default_factory=dict)
    """What each column holds whose name would mislead."""


def electrode_names(
    path: Path, count: int, usual: Sequence[str], options: ReadOptions
) -> list[str]:
    """The usual places, unless there are none or the user has names for the numbers."""
    if len(usual) != count or options.labels:
        return [str(number) for number in range(1, count + 1)]
    assume(path, f"the electrodes are at its usual {', '.join(usual)}; --labels names others")
    return list(usual)

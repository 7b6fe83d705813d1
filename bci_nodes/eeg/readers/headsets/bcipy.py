"""BciPy's `raw_data.csv`, whose flashes are in `triggers.txt` beside it."""

import logging
import re
from pathlib import Path

from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.headsets.description import Description, Event
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.table import Table
from p300_core.errors import InputError
from p300_core.files import find_beside, read_any_text

_log = logging.getLogger(__name__)

_TRIGGERS = "triggers.txt"
_LINE = re.compile(r"(?:(.*?)\s+)?(\w+)\s+([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)", re.IGNORECASE)


def describe(path: Path, table: Table, options: ReadOptions) -> Description | None:
    names = [re.sub("[ _-]", "", name.lower()) for name in table.names]
    stamped = {"timestamp", "lsltimestamp"} <= set(names)
    if not stamped and not any("daq_type" in note.lower() for note in table.notes):
        return None
    # This one counts the rows that were written, and runs on through a gap.
    ignored = {names.index("timestamp"): "a counter"} if stamped else {}
    if triggers := find_beside(path, _TRIGGERS):
        return Description(table, events=_events(triggers), ignored=ignored)
    _log.warning("%s: BciPy keeps the flashes in %s, which is not beside it", path, _TRIGGERS)
    return Description(table, ignored=ignored)


def _events(path: Path) -> list[Event]:
    """Each line is `label type seconds`."""
    events, offsets_s = [], []
    for number, line in enumerate(read_any_text(path).splitlines(), 1):
        if not line.strip() or re.match(r"\s*#\s*\D*$", line):
            continue
        if not (match := _LINE.fullmatch(line.strip())):
            raise InputError(f"{path}: line {number} is not a label, a type and a time in seconds")
        kind, time_s = match[2].lower(), float(match[3].replace(",", "."))
        if kind == "offset_correction":
            raise InputError(f"{path}: line {number}: the triggers of BciPy 1 are not supported")
        if kind != "offset":
            events.append((time_s, kind))
        elif (match[1] or "").lower() in ("starting_offset", "starting_offset_eeg"):
            offsets_s.append(time_s)  # Other devices have theirs under other labels.
    if not offsets_s:
        assume(path, "the triggers have no starting_offset, and count from the first sample")
    assume(path, "BciPy's static offset for the device is not added to the triggers", warn=False)
    return [Event(time_s + sum(offsets_s[:1]), kind, _TRIGGERS) for time_s, kind in events]

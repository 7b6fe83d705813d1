"""The streams of an XDF file, as values. pyxdf is imported only when one is read."""

import logging
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bci_nodes.eeg.channels import Channel
from p300_core.geometry import Floats

_log = logging.getLogger(__name__)

_LABEL_KEYS = ("label", "name", "channel_name", "channel_label", "electrode")


@dataclass(frozen=True, eq=False)
class Stream:
    name: str
    kind: str
    stated_hz: float
    """0 for an irregular stream."""
    described: list[Channel]
    """There may be more or fewer than the columns. One without a label has its number."""
    stamps: Floats
    rows: Any
    """An array of shape (sample, channel), or a list of lists of strings."""

    @property
    def is_text(self) -> bool:
        return isinstance(self.rows, list)


def load(path: Path) -> list[Stream]:
    import pyxdf

    levels: list[int] = []

    def swallow(record: logging.LogRecord) -> bool:  # It logs tracebacks, and harmless warnings.
        levels.append(record.levelno)
        return False

    logger = logging.getLogger("pyxdf.pyxdf")
    logger.addFilter(swallow)
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Its own dejittering would close up every gap shorter than 500 samples.
            streams, _ = pyxdf.load_xdf(file, dejitter_timestamps=False)
    finally:
        logger.removeFilter(swallow)
    if logging.ERROR in levels:
        _log.warning("%s: it is damaged or cut short; what remains is read", path)
    return [
        Stream(
            _field(each["info"], "name"),
            _field(each["info"], "type").lower(),
            float(_field(each["info"], "nominal_srate")),
            _described(next(iter(_children(each["info"], "desc")), None)),
            each["time_stamps"],
            each["time_series"],
        )
        for each in streams
    ]


def _described(description: Any) -> list[Channel]:
    """Some programs leave out the `channels` element, or write only a name in each `channel`."""
    parent = next(iter(_children(description, "channels")), description)
    return [
        Channel(
            _text(one) or _field(one, *_LABEL_KEYS) or str(number),
            _field(one, "type"),
            _field(one, "unit", "units"),
        )
        for number, one in enumerate(_children(parent, "channel"), 1)
    ]


def _children(element: Any, name: str) -> list[Any]:
    keys = element if isinstance(element, dict) else {}
    return [child for key in keys if key.lower() == name for child in element[key]]


def _field(element: Any, *names: str) -> str:
    return next(filter(None, (_text(c) for name in names for c in _children(element, name))), "")


def _text(element: Any) -> str:
    return " ".join(element.split()) if isinstance(element, str) else ""

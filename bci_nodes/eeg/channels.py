"""Electrode names and units, as amplifiers and files spell them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from p300_core.errors import InputError

_RENAMED = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_TRIGGER = re.compile(
    r"trig|^trg|stim|sti ?\d|status|marker|^mrk|event|digital|label|target|code|flash|annot"
    r"|^(class|tag|elements)$",
    re.IGNORECASE,
)
_TIME = re.compile(r"time|stamp|^date|^(t|ts|secs?|seconds|ms)(\W|_|$)", re.IGNORECASE)
_OTHER = re.compile(
    r"count|index|sample|packet|time|aux|acc|gyro|batt|valid|analog|not used|^other|^unnamed"
    r"|e[ck]g|emg|gsr|ppg|resp|temp(?!oral)|plet|pulse|spo2|^erg|photo|imped|quality|headband"
    r"|trial|block|epoch|phase|^(delta|theta|alpha|beta|gamma)_|^(hsi|cq)_"
    r"|^([xyz](_dir)?|eda|id|misc.*)$",
    re.IGNORECASE,
)
_MICROVOLTS = {
    **dict.fromkeys(("v", "volt"), 1e6),
    **dict.fromkeys(("mv", "millivolt"), 1e3),
    **dict.fromkeys(
        ("uv", "\N{MICRO SIGN}v", "\N{GREEK SMALL LETTER MU}v", "muv", "microvolt"), 1.0
    ),
    **dict.fromkeys(("nv", "nanovolt"), 1e-3),
}


@dataclass(frozen=True)
class Channel:
    label: str
    kind: str = ""
    unit: str = ""


def canonical(label: str) -> str:
    """One spelling for `C3..`, `EEG C3-Ref` and `c3`."""
    name = re.sub(r"^eeg[ _-]+|-(ref|le|a1|a2)$", "", label.strip(" .").lower())
    return _RENAMED.get(name, name)


def is_eeg(label: str, kind: str = "") -> bool:
    """False for triggers, counters and motion sensors, which must never become features."""
    return kind.lower() in ("", "eeg", "exg") and not (is_trigger(label) or _OTHER.search(label))


def is_trigger(label: str, kind: str = "") -> bool:
    """Whether its name or type says that a channel carries markers."""
    return bool(_TRIGGER.search(label) or _TRIGGER.search(kind))


def is_time(label: str) -> bool:
    return bool(_TIME.search(label))


def is_eog(label: str) -> bool:
    """Eye channels travel with the EEG under a name that holds EOG, but are never features."""
    return "eog" in label.lower()


def is_voltage(unit: str) -> bool:
    return unit.strip().lower().removesuffix("s") in _MICROVOLTS


def microvolts_per(unit: str) -> float:
    """1 for microvolts, and for counts or an unknown unit, which cannot be converted."""
    return _MICROVOLTS.get(unit.strip().lower().removesuffix("s"), 1.0)


def find_channels(wanted: Sequence[str], present: Sequence[str], source: str) -> list[int]:
    """Where each wanted electrode is among those present."""
    names = [canonical(label) for label in present]
    if missing := [label for label in wanted if canonical(label) not in names]:
        raise InputError(f"{source} lacks {listed(missing)} (it has {listed(present)})")
    if repeated := [label for label in wanted if names.count(canonical(label)) > 1]:
        raise InputError(f"{source} has more than one channel named {listed(repeated)}")
    return [names.index(canonical(label)) for label in wanted]


def listed(labels: Sequence[str]) -> str:
    return ", ".join(labels[:16]) + (f" and {len(labels) - 16} more" if len(labels) > 16 else "")

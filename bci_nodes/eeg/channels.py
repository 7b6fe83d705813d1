"""Electrode names and units, as amplifiers and files spell them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from p300_core.errors import InputError

_RENAMED = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_TRIGGER = re.compile(
    r"trig|^trg|stim|sti ?\d|status|marker|^mrk|event|digital|label|target|code|flash|annot"
    r"|^(class|tag|elements)$",
    re.IGNORECASE,
)
_TIME = re.compile(r"time|stamp|^date|^(t|ts|secs?|seconds|ms)(\W|_|$)", re.IGNORECASE)
_EEG_KINDS = ("", "eeg", "exg", "signal")  # OpenViBE calls every channel a signal.
# What else travels among the electrodes. Each is sought in the lower-case words of a label.
_OTHERS = {
    "contact quality": r"quality|contact|imped|resist|head ?band|horseshoe|lead ?off|poor ?signal"
    r"|\b(raw ?)?(cq|eq|hsi|sq|sqi|imp|loff)\b|^is good",
    "a time stamp": r"time|stamp|\b(clock|date|dt|ts|secs?|seconds|ms)\b|^t$",
    "a counter": r"count|index|sampl|packet|package|sequence|trial|block|epoch|phase"
    r"|\b(cnt|ctr|idx|seq|pkt|frame|buffer)\b|^(id|nr)$",
    "motion": r"acc|gyr|magnet|quat|orient|motion|\b(mag[xyz]?|mot|mems|imu|roll|pitch|yaw)\b"
    r"|^(rot(ation)?|angle|[agm])? ?[xyz]( dir)?$",
    "the battery": r"batt|\b(v?bat|charge)\b",
    "a flag": r"valid|interpol|sync|\b(flags?|lost|dropped|saturat\w*|rssi|checksum|crc|di)\b",
    "derived from the EEG": r"\b(delta|theta|alpha|beta|gamma|attention|meditation|mellow)\b"
    r"|concentration|^(pow|pm|fe|mc) [a-z]",
    "another sensor": r"aux|analog|e[ck]g|emg|gsr|ppg|resp|temp(?!oral)|plet|pulse|spo ?2|^erg"
    r"|photo|optic|nirs|heart|^(eda|drl|cms|cm|hr)$|^misc",
    "unused": r"not used|unused|reserved|^other|^unnamed",
}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_PREFIX = re.compile(r"^(?:eeg[ _.:-]+|raw[ _]|ie?d_(?=[a-z]))")
# Ears, mastoids and averages. After any other electrode's name, the label is a bipolar pair.
_OFF_SCALP = r"(?:[am][12]|ref\d?|le|re|avg?|ave|average|car|cms|gnd|lm|rm|linked|ears?|mastoids?)"
_REFERENCE = re.compile(
    rf"(?<=\w)[ .]*[-\N{{EN DASH}}:/_(] *(?:ref:? +)?{_OFF_SCALP}(?:[ +/&]*{_OFF_SCALP})?\)?$"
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
    """One spelling for `C3..`, `EEG C3-Ref`, `EEG.C3`, `C3:M2` and `c3`, but not for `C3-P3`."""
    name = _REFERENCE.sub("", _spelling(label))
    return _RENAMED.get(name, name)


def derivation(label: str) -> tuple[str, str]:
    """The electrode and its reference, which tell `C3-M1` from `C3-M2`."""
    reference = _REFERENCE.search(_spelling(label))
    return canonical(label), re.sub(r"[\W_]", "", reference[0]) if reference else ""


def _spelling(label: str) -> str:
    return _PREFIX.sub("", label.strip(" .").lower())


def is_eeg(label: str, kind: str = "") -> bool:
    """False for triggers, counters and motion sensors, which must never become features."""
    return not other_content(label, kind)


@lru_cache(maxsize=1024)
def other_content(label: str, kind: str = "") -> str:
    """What a channel holds in place of EEG, by its name or type; empty for an electrode."""
    if is_trigger(label):
        return "markers"
    words = " ".join(_WORD.findall(label)).lower()
    for content, pattern in _OTHERS.items():
        if re.search(pattern, words) or re.search(pattern, label.lower()):
            return content
    return "" if kind.lower() in _EEG_KINDS else f"of type {kind}"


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
        pairs = [
            p for p in present if re.split(" ?[-:] ?", canonical(p))[0] == canonical(missing[0])
        ]
        why = f"; {pairs[0]} is a bipolar pair, and not {missing[0]} itself" if pairs else ""
        raise InputError(f"{source} lacks {listed(missing)} (it has {listed(present)}){why}")
    found = [[n for n, name in enumerate(names) if name == canonical(label)] for label in wanted]
    found = [
        [n for n in columns if derivation(present[n]) == derivation(label)] or columns
        for label, columns in zip(wanted, found, strict=True)
    ]
    if repeated := [label for label, each in zip(wanted, found, strict=True) if len(each) > 1]:
        raise InputError(f"{source} has more than one channel named {listed(repeated)}")
    return [column for (column,) in found]


def listed(labels: Sequence[str]) -> str:
    return ", ".join(labels[:16]) + (f" and {len(labels) - 16} more" if len(labels) > 16 else "")

"""The outcome of one check."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["ok", "note", "warning", "fault"]


@dataclass(frozen=True)
class Check:
    name: str
    status: Status
    found: str
    mend: str = ""


def check(name: str, passed: bool, found: str, mend: str, otherwise: Status = "fault") -> Check:
    return Check(name, "ok", found) if passed else Check(name, otherwise, found, mend)

"""Sorts a file's columns into electrodes, sources of markers, and the rest."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bci_nodes.eeg.channels import derivation, is_eeg, is_eog, is_trigger, listed, other_content
from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.capture import Capture, Channel, Marker
from bci_nodes.eeg.readers.triggers import counts_up, looks_like_trigger, pulses
from p300_core.errors import InputError

_log = logging.getLogger(__name__)

_NUMBERED = re.compile(r"(e[ex]g)?[ _-]*(ch(an(nel)?)?)?[ _:.#-]*\d+", re.IGNORECASE)
_EXTERNAL = re.compile(r"EXG ?\d")


@dataclass(frozen=True)
class Columns:
    kept: list[int]
    channels: list[Channel]
    markers: list[Marker]
    left_out: dict[str, str]


def sort_columns(path: Path, capture: Capture, labels: Sequence[str]) -> Columns:
    kept: dict[int, Channel] = {}
    triggers, suspects, spotted = [], [], {}
    for column, channel in enumerate(capture.channels):
        if is_trigger(channel.label, channel.kind):
            triggers.append(column)
        elif not _is_electrode(channel):
            continue
        elif looks_like_trigger(capture.values[:, column]):
            assume(path, f"by its values, channel {channel.label} is a trigger")
            spotted[column] = "markers"
            suspects.append(column)
        elif counts_up(capture.values[:, column]):
            assume(path, f"by its values, channel {channel.label} is a counter")
            spotted[column] = "a counter"
        else:
            kept[column] = _mark_eye(channel)
    # An unnamed trigger mostly repeats the file's markers, and would make their names ambiguous.
    markers = _markers(capture, triggers) or _markers(capture, [] if capture.markers else suspects)

    kept = _without_externals(_named(path, kept, labels) if labels else kept)
    if all(is_eog(channel.label) for channel in kept.values()):
        found = listed([channel.label for channel in capture.channels])
        raise InputError(f"{path}: no EEG channel (found: {found})")
    names = Counter(derivation(channel.label) for channel in kept.values())
    if twice := [c.label for c in kept.values() if names[derivation(c.label)] > 1]:
        raise InputError(f"{path}: more than one channel is named {twice[0]}")
    left_out = {
        channel.label: spotted.get(n) or other_content(channel.label, channel.kind) or "not EEG"
        for n, channel in enumerate(capture.channels)
        if n not in kept
    }
    return Columns(list(kept), list(kept.values()), markers, left_out)


def _markers(capture: Capture, columns: Sequence[int]) -> list[Marker]:
    positions = range(len(capture.values)) if capture.positions is None else capture.positions
    return [
        Marker(int(positions[row]), name, capture.channels[column].label)
        for column in columns
        for row, name in pulses(capture.values[:, column])
    ]


def _is_electrode(channel: Channel) -> bool:
    return is_eog(channel.label) or is_eog(channel.kind) or is_eeg(channel.label, channel.kind)


def _mark_eye(channel: Channel) -> Channel:
    by_type_alone = is_eog(channel.kind) and not is_eog(channel.label)
    return replace(channel, label=f"EOG {channel.label}") if by_type_alone else channel


def _named(path: Path, kept: dict[int, Channel], labels: Sequence[str]) -> dict[int, Channel]:
    numbered = [column for column in kept if _NUMBERED.fullmatch(kept[column].label)]
    if 2 * len(numbered) <= len(kept):
        _log.warning("%s: the file names its channels, so --labels is ignored", path)
        return kept
    if len(labels) != len(numbered):
        raise InputError(
            f"{path}: --labels gives {len(labels)} names for {len(numbered)} channels"
            f" ({listed([kept[column].label for column in numbered])})"
        )
    renamed = {n: replace(kept[n], label=label) for n, label in zip(numbered, labels, strict=True)}
    return {n: c for n, c in (kept | renamed).items() if _is_electrode(c) and c.label != "-"}


def _without_externals(kept: dict[int, Channel]) -> dict[int, Channel]:
    """Beside a cap, BioSemi's EXG1 to EXG8 may be anywhere on the body, or not plugged in."""
    cap = {n: channel for n, channel in kept.items() if not _EXTERNAL.fullmatch(channel.label)}
    return cap if 2 * len(cap) > len(kept) else kept

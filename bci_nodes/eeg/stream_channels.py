"""Which columns of an LSL stream are EEG, by its description."""

from collections.abc import Sequence
from dataclasses import replace

import pylsl

from bci_nodes.eeg.channels import Channel, is_eeg, is_eog
from p300_core.errors import InputError

LEFT_OUT = "-"
_KEYS = (("label", "name", "Label", "Name"), ("type", "Type"), ("unit", "units", "Unit"))
_UNICORN = (
    *("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"),
    *(f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"),
    *("Battery", "Counter", "Validation"),
)


def is_unicorn(info: pylsl.StreamInfo) -> bool:
    """Unicorn LSL's combined stream describes nothing. Only its manual gives the columns."""
    return (info.type(), info.channel_count(), info.nominal_srate()) == ("Data", len(_UNICORN), 250)


def described_channels(info: pylsl.StreamInfo) -> list[Channel]:
    """One for each column. A column without a name gets its number."""
    channels, described = [], info.desc().child("channels").child("channel")
    if described.empty():  # Neuroelectrics' NIC has no element around them.
        described = info.desc().child("channel")
    if described.empty() and is_unicorn(info):
        return [Channel(label) for label in _UNICORN]
    for column in range(info.channel_count()):
        label, kind, unit = (
            next(filter(None, (described.child_value(key).strip() for key in keys)), "")
            for keys in _KEYS
        )
        channels.append(Channel(label or str(column + 1), kind, unit))
        described = described.next_sibling("channel")
    return channels


def renamed(source: str, channels: Sequence[Channel], names: Sequence[str]) -> list[Channel]:
    """`names` are for every column, or for the electrodes alone; none leaves all as they are."""
    columns = [n for n, channel in enumerate(channels) if is_eeg(channel.label, channel.kind)]
    if len(names) == len(channels):
        columns = list(range(len(channels)))
    if names and len(names) != len(columns):
        raise InputError(
            f"eeg: labels: {len(names)} are given, but {source} has {len(channels)} columns,"
            f" of which {len(columns)} are electrodes"
        )
    given = dict(zip(columns, names, strict=False))
    return [replace(each, label=given.get(n, each.label)) for n, each in enumerate(channels)]


def electrodes(source: str, channels: Sequence[Channel]) -> dict[int, Channel]:
    """The EEG and eye channels, by column."""
    kept = {}
    for column, channel in enumerate(channels):
        label = channel.label
        if is_eog(channel.kind) and not is_eog(label):
            label = f"EOG {label}"
        if (is_eeg(label, channel.kind) or is_eog(label)) and channel.label != LEFT_OUT:
            kept[column] = replace(channel, label=label)
    if all(is_eog(channel.label) for channel in kept.values()):
        raise InputError(f"{source} has no EEG channel")
    return kept

"""Which columns of an LSL stream are EEG, by its description."""

from collections.abc import Sequence

import pylsl

from bci_nodes.eeg.channels import Channel, is_eeg, is_eog
from p300_core.errors import InputError


def described_channels(info: pylsl.StreamInfo) -> list[Channel]:
    """One for each column. A column without a name gets its number."""
    channels, described = [], info.desc().child("channels").child("channel")
    for column in range(info.channel_count()):
        label, kind, unit = (
            described.child_value(key).strip() for key in ("label", "type", "unit")
        )
        channels.append(Channel(label or str(column + 1), kind, unit))
        described = described.next_sibling("channel")
    return channels


def electrodes(
    source: str, channels: Sequence[Channel], names: Sequence[str]
) -> dict[int, Channel]:
    """The EEG and eye channels, by column. `names`, if given, replace every column's own."""
    if names and len(names) != len(channels):
        raise InputError(f"eeg: labels: {len(names)} are given, but {source} has {len(channels)}")
    kept = {}
    for column, channel in enumerate(channels):
        label = names[column] if names else channel.label
        if is_eog(channel.kind) and not is_eog(label):
            label = f"EOG {label}"
        if is_eeg(label, channel.kind) or is_eog(label):
            kept[column] = Channel(label, channel.kind, channel.unit)
    if all(is_eog(channel.label) for channel in kept.values()):
        raise InputError(f"{source} has no EEG channel")
    return kept

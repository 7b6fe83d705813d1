"""A recording of flashes and EEG, whatever file it came from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from bci_nodes.eeg.channels import canonical, find_channels, is_eog
from p300_core.errors import InputError
from p300_core.geometry import Floats

_MARKERS_SHOWN = 12


@dataclass(frozen=True, eq=False)
class Block:
    """The flashes of one selection, and the run of EEG that they lie in."""

    samples: Floats
    """Shape (sample, channel), NaN where a sample is missing. Blocks of one run share it."""
    onsets: NDArray[np.int64]
    """The sample at which each flash began."""
    codes: NDArray[np.int64]
    """Which group each flash lit, from 1; 0 throughout if the file does not say."""
    targets: NDArray[np.bool_]
    """Whether each flash lit what the person attended to. None does in an idle block."""

    def part(self, flashes: slice) -> Block:
        return Block(self.samples, self.onsets[flashes], self.codes[flashes], self.targets[flashes])

    @property
    def target_codes(self) -> frozenset[int]:
        return frozenset(self.codes[self.targets].tolist())


@dataclass(frozen=True, eq=False)
class Recording:
    source: str
    labels: tuple[str, ...]
    """Of every column of the samples: EEG and eye channels."""
    rate_hz: float
    blocks: tuple[Block, ...]
    labelled: bool = True
    """Whether the file says which flashes were targets."""
    options: tuple[frozenset[int], ...] = ()
    """The flash codes of each option, if the file tells the layout."""
    markers: Mapping[str, int] = field(default_factory=dict)
    """How often each marker occurs in the file, flash or not."""
    screen_delay_s: float = 0.0
    """What the display had added to the flashes' stamps, if the file tells."""
    left_out: Mapping[str, str] = field(default_factory=dict)
    """What each of the file's other columns holds."""
    assumed: tuple[str, ...] = ()
    """What the file does not say, and was taken to be so."""

    @property
    def eeg_labels(self) -> tuple[str, ...]:
        return tuple(label for label in self.labels if not is_eog(label))

    @property
    def flashes(self) -> int:
        return sum(len(block.onsets) for block in self.blocks)

    @property
    def targets(self) -> int:
        return sum(int(block.targets.sum()) for block in self.blocks)

    def runs(self) -> Iterator[tuple[Floats, list[Block]]]:
        """Each separately recorded stretch of EEG, with the blocks in it."""
        for key in dict.fromkeys(id(block.samples) for block in self.blocks):
            blocks = [block for block in self.blocks if id(block.samples) == key]
            yield blocks[0].samples, blocks


def describe_markers(markers: Mapping[str, int]) -> str:
    shown = [f"'{name:.40}' x{count}" for name, count in list(markers.items())[:_MARKERS_SHOWN]]
    more = f" and {len(markers) - len(shown)} more" * (len(markers) > len(shown))
    return f"its markers: {', '.join(shown)}{more}" if markers else "it has no markers"


def join(recordings: Sequence[Recording], like: Recording | None = None) -> Recording:
    """Labelled recordings, one after another, with the channels and rate of `like` or the first.

    An eye channel is kept only if every recording has it.
    """
    like = like or recordings[0]
    shared = set.intersection(*({canonical(name) for name in r.labels} for r in recordings))
    labels = tuple(name for name in like.labels if not is_eog(name) or canonical(name) in shared)
    blocks: list[Block] = []
    for recording in recordings:
        if not recording.flashes:
            raise InputError(
                f"{recording.source}: no flashes found ({describe_markers(recording.markers)});"
                " name their markers with --target and --non-target"
            )
        if not recording.labelled:
            raise InputError(f"{recording.source}: it does not say which flashes were targets")
        if recording.rate_hz != like.rate_hz:
            raise InputError(
                f"{recording.source}: {recording.rate_hz:g} Hz,"
                f" but {like.source} has {like.rate_hz:g} Hz"
            )
        columns = find_channels(labels, recording.labels, recording.source)
        for samples, run in recording.runs():
            picked = samples[:, columns]
            blocks += [replace(block, samples=picked) for block in run]
    source = ", ".join(recording.source for recording in recordings)
    options = _shared_options(recordings)
    delay_s = recordings[-1].screen_delay_s
    return Recording(
        source, labels, like.rate_hz, tuple(blocks), options=options, screen_delay_s=delay_s
    )


def _shared_options(recordings: Sequence[Recording]) -> tuple[frozenset[int], ...]:
    """A run in which the person only rested may show no layout, and takes that of the others."""
    layouts = [r.options for r in recordings if r.options or r.targets]
    return layouts[0] if len({frozenset(layout) for layout in layouts}) == 1 else ()


def split(recording: Recording, fraction: float) -> tuple[Recording, Recording]:
    """The first `fraction` of the flashes, and the rest.

    Flashes whose epochs could reach into the later part are left out of the earlier.
    """
    earlier, later = [], []
    remaining = round(fraction * recording.flashes)
    for block in recording.blocks:
        if remaining >= len(block.onsets):
            earlier.append(block)
        else:
            cut = max(remaining, 0)
            later.append(block.part(slice(cut, None)))
            clear = np.searchsorted(block.onsets, block.onsets[cut] - recording.rate_hz, "right")
            earlier += [block.part(slice(clear))] if clear else []
        remaining -= len(block.onsets)
    if not earlier or not later:
        raise InputError(f"{recording.source}: a split at {fraction:g} leaves one side empty")
    return replace(recording, blocks=tuple(earlier)), replace(recording, blocks=tuple(later))


def refuse_overlap(train: Recording, test: Recording) -> None:
    """Compares the EEG itself, so that a copy under another name is noticed too."""
    for tested, _ in test.runs():
        if any(np.array_equal(tested, trained, equal_nan=True) for trained, _ in train.runs()):
            raise InputError(f"{test.source}: holds EEG that is also in the training files")

"""The epochs of a whole recording."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bci_nodes.eeg.channels import find_channels
from bci_nodes.eeg.epochs import Epoch, EpochCutter, Preprocessing
from bci_nodes.eeg.recording import Recording
from p300_core.errors import InputError
from p300_core.geometry import Floats

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Label:
    target: bool
    code: int
    block: int
    onset: int
    """The sample, counted in the block's run."""


@dataclass(frozen=True, eq=False)
class Epochs:
    """Flashes that have whole epochs, in the order of time."""

    data: Floats
    """Shape (flash, channel, sample)."""
    sizes: Floats
    targets: NDArray[np.bool_]
    attending: NDArray[np.bool_]
    """False in an idle block."""

    def __getitem__(self, flashes: NDArray[np.bool_]) -> "Epochs":
        return Epochs(*(values[flashes] for values in vars(self).values()))


def replay(
    recording: Recording, labels: Sequence[str], preprocessing: Preprocessing
) -> Iterator[tuple[Label, Epoch | None]]:
    """Every flash, as the cutter of a ride gives it when fed a second at a time."""
    columns = find_channels(labels, recording.labels, recording.source)
    rate_hz, step = recording.rate_hz, round(recording.rate_hz)
    numbers = {block: number for number, block in enumerate(recording.blocks)}
    whole = 0
    for samples, blocks in recording.runs():
        cutter: EpochCutter[Label] = EpochCutter(preprocessing, rate_hz)
        flashes = [
            Label(bool(target), int(code), numbers[block], onset)
            for block in blocks
            for onset, target, code in zip(block.onsets, block.targets, block.codes, strict=True)
        ][::-1]
        for first in range(0, len(samples), step):
            while flashes and flashes[-1].onset < first + step:
                cutter.add_flash(flashes[-1].onset / rate_hz, flashes.pop())
            cutter.add_samples(first / rate_hz, samples[first : first + step, columns])
            for label, epoch in cutter.epochs():
                whole += epoch is not None
                yield label, epoch
    if not whole:
        raise InputError(f"{recording.source}: no flash is followed by a whole epoch of finite EEG")
    if lost := recording.flashes - whole:
        _log.warning("%s: dropped %d flashes without a whole epoch", recording.source, lost)


def cut_epochs(recording: Recording, labels: Sequence[str], preprocessing: Preprocessing) -> Epochs:
    length = preprocessing.samples(recording.rate_hz)
    data = np.empty((recording.flashes, len(labels), length))
    sizes: list[Floats] = []
    targets, attending = [], []
    for label, epoch in replay(recording, labels, preprocessing):
        if epoch:
            data[len(sizes)] = epoch.samples
            sizes.append(epoch.sizes)
            targets.append(label.target)
            attending.append(recording.blocks[label.block].targets.any())
    return Epochs(data[: len(sizes)], np.array(sizes), np.array(targets), np.array(attending))

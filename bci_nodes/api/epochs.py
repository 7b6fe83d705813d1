"""A recording's epochs, for MNE."""

from collections.abc import Mapping

import mne
import numpy as np

from bci_nodes.decoding.decoders import DEFAULT_DECODER, recipe
from bci_nodes.decoding.labelled_epochs import replay
from bci_nodes.decoding.montage import choose_channels
from bci_nodes.eeg.quality import faulty_electrodes
from bci_nodes.eeg.recording import Block, Recording, join

EVENT_ID = {"nontarget": 1, "target": 2}
_VOLTS = 1e-6


def to_epochs(
    recording: Recording,
    decoder: str = DEFAULT_DECODER,
    *,
    electrodes: Mapping[str, str] | None = None,
) -> mne.EpochsArray:
    """Each flash's epoch in volts, from its onset on, exactly as this decoder gets it in a ride.

    The filter is causal. Faulty electrodes are left out, and artefacts are left in.
    """
    recording = join([recording])
    eeg, eyes = choose_channels(decoder, recording, electrodes or {}, faulty_electrodes(recording))
    band = recipe(decoder).preprocessing.at(recording.rate_hz)
    firsts: dict[Block, int] = {}
    first = 0
    for samples, blocks in recording.runs():
        firsts |= dict.fromkeys(blocks, first)
        first += len(samples)
    flashes = {  # MNE allows one event at a sample.
        firsts[recording.blocks[label.block]] + label.onset: (label.target, epoch.samples)
        for label, epoch in replay(recording, eeg + eyes, band)
        if epoch
    }
    kinds = [EVENT_ID["target" if target else "nontarget"] for target, _ in flashes.values()]
    return mne.EpochsArray(
        _VOLTS * np.stack([samples for _, samples in flashes.values()]),
        mne.create_info(
            list(eeg + eyes), recording.rate_hz, ["eeg"] * len(eeg) + ["eog"] * len(eyes)
        ),
        np.column_stack([list(flashes), np.zeros_like(kinds), kinds]),
        event_id=EVENT_ID,
        on_missing="ignore",
        verbose="error",
    )

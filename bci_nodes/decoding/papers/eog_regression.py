"""Subtracts the eyes from the EEG by linear regression: the stoplight paper, section 3."""

import numpy as np
import scipy.linalg

from p300_core.geometry import Floats

_FLAT_POWER = 1e-12


def eog_correction(epochs: Floats, eog_channels: int) -> Floats:
    """The matrix (EEG channel, channel) that turns an epoch into its corrected EEG.

    `epochs` has shape (epoch, channel, sample), with the EOG last. Without EOG this is the
    identity.
    """
    channels = epochs.shape[1]
    eeg = channels - eog_channels
    if not 0 < eeg <= channels:
        raise ValueError(f"{eog_channels} of {channels} channels cannot be EOG; one must be EEG")
    if not eog_channels:
        return np.eye(eeg)
    centred = epochs - epochs.mean(axis=-1, keepdims=True)
    scatter = (centred @ centred.swapaxes(-1, -2)).sum(axis=0)
    # A flat eye channel leaves the filter as rounding noise, which must not be given a huge weight.
    inverse = scipy.linalg.pinvh(scatter[eeg:, eeg:], atol=_FLAT_POWER * scatter.max())
    return np.hstack([np.eye(eeg), -scatter[:eeg, eeg:] @ inverse])

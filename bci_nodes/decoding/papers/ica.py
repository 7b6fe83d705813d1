"""Correlation of an independent component: the stoplight paper, section 3, second experiment.

Our choices, beside those in `stoplight`:

- W comes from MNE's infomax, not extended, with its default learning values, on sphered data.
- It is trained on the single epochs of both lights: on 20,000 instants, drawn with a fixed seed.
- The P3 source is the one whose red average correlates best, in either sign, with the red average
  at the maximal P3 electrode. That source serves both lights.
"""

import numpy as np
from numpy.typing import NDArray

from bci_nodes.decoding.papers.stoplight import RED, StoplightDecoder, correlation
from p300_core.geometry import Floats

_FLAT_POWER = 1e-10


def sphering(centred: Floats) -> Floats:
    """The matrix (component, channel) that whitens (sample, channel).

    A flat or duplicated channel adds no component.
    """
    powers, axes = np.linalg.eigh(centred.T @ centred / len(centred))
    kept = powers > _FLAT_POWER * powers.max()
    # Rounding decides an eigenvector's sign, and would then decide where the descent starts.
    signs = np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(len(axes))])
    return ((axes * signs)[:, kept] / np.sqrt(powers[kept])).T


def unmixing(samples: Floats, seed: int) -> Floats:
    """The paper's W (source, channel) with the sphering folded in, from (sample, channel)."""
    # MNE is slow to import, and a ride only scores.
    from mne import use_log_level
    from mne.preprocessing import infomax

    centred = samples - samples.mean(axis=0)
    sphere = sphering(centred)
    if len(sphere) < 2:  # There is nothing to separate.
        return sphere if len(sphere) else np.zeros((1, samples.shape[1]))
    with use_log_level("error"):  # MNE logs to standard output.
        return infomax(centred @ sphere.T, extended=False, random_state=seed) @ sphere


class Ica(StoplightDecoder):
    """The signal is the source whose red average is most like that of the maximal P3 electrode.

    W is trained on `most_samples` instants drawn from the single epochs, which bounds the time.
    """

    source_: Floats
    """The chosen row of W, of shape (channel,)."""

    def __init__(
        self,
        rate_hz: float = 500.0,
        eog_channels: int = 0,
        most_samples: int = 20_000,
        seed: int = 0,
    ) -> None:
        super().__init__(rate_hz, eog_channels)
        self.most_samples = most_samples
        self.seed = seed

    def _learn(self, eeg: Floats, red: NDArray[np.bool_], averages: Floats) -> None:
        length = eeg.shape[2]
        instants = len(eeg) * length
        random = np.random.default_rng(self.seed)
        drawn = random.choice(instants, min(instants, self.most_samples), replace=False)
        rows = unmixing(eeg[drawn // length, :, drawn % length], self.seed)
        likeness = correlation(rows @ averages[RED], averages[RED, [int(self.site_)]])[:, 0]
        # A source's sign is arbitrary, and cancels between an epoch and the templates.
        self.source_ = rows[np.argmax(np.abs(likeness))]

    def _signal(self, eeg: Floats) -> Floats:
        return self.source_ @ eeg

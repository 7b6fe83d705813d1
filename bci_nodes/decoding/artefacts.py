"""Tells epochs that are like the calibration's from those that are not."""

from dataclasses import dataclass
from statistics import median

import numpy as np

from p300_core.geometry import Floats

_SMALLEST, _LARGEST = 0.1, 3.5
_USUAL_NOISE = 1.25
_OFF_SCALE = 10.0


@dataclass(frozen=True, eq=False)
class ArtefactGate:
    """Its methods take an `Epoch.sizes`. Eye channels, which follow the EEG, are not judged."""

    labels: tuple[str, ...]
    typical: Floats
    """The median of the calibration's sizes, for these electrodes."""

    def complaint(self, sizes: Floats) -> str:
        """Why an epoch must add no evidence; empty if it may."""
        size, peak, muscle = self._ratios(sizes)
        if size.max() < 1 / _OFF_SCALE:
            return "the EEG is far smaller than in calibration: check electrodes and units"
        if min(size.min(), muscle.min()) > _OFF_SCALE:
            return "the EEG is far larger than in calibration: check electrodes and units"
        if size.min() < _SMALLEST:
            return f"electrode {self.labels[size.argmin()]} is flat or railed"
        if muscle.max() > _LARGEST:
            return f"muscle activity at {self.labels[muscle.argmax()]}"
        if peak.max() > _LARGEST:
            return f"a blink or movement at {self.labels[peak.argmax()]}"
        return ""

    def excess(self, sizes: Floats) -> Floats:
        """For each electrode, its worst size as a share of what gives cause for complaint."""
        size, peak, muscle = self._ratios(sizes)
        return np.max([_SMALLEST / np.maximum(size, 1e-12), peak / _LARGEST, muscle / _LARGEST], 0)

    def trust(self, sizes: Floats) -> float:
        """A log-likelihood ratio falls with the variance of the noise; this is by how much."""
        return float(max(median(self._ratios(sizes)[0].tolist()) / _USUAL_NOISE, 1) ** -2)

    def _ratios(self, sizes: Floats) -> Floats:
        return sizes[:, : len(self.labels)] / self.typical

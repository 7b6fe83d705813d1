"""Goes on without an electrode that has failed, and takes it back when it recovers.

Its signal is estimated from the others, by their covariance in calibration. Calibration also left
out each electrode in turn, which tells how far to trust the result. Nothing is trained again, so
decoding never stalls.
"""

from collections import deque
from collections.abc import Collection

import numpy as np

from bci_nodes.decoding.model import Model
from bci_nodes.decoding.spatial import mender
from bci_nodes.decoding.stages import information
from bci_nodes.eeg.channels import listed
from bci_nodes.eeg.epochs import Epoch
from bci_nodes.stimuli.offer import WITHOUT
from p300_core.geometry import Floats

_LOSING, _RECOVERING = 11, 5
"""Looks at the EEG. A few blinks in a row spoil fewer than the first."""
_CALM = 0.5
"""The others' excess. Noise that reaches them too is the rider's, such as a tense jaw."""
_LEAST_SHARE = 0.2
"""Of a flash's evidence. With less, the brake would be too slow."""


class LostElectrodes:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._excess: deque[Floats] = deque(maxlen=_LOSING)
        self._mender = np.eye(len(model.labels))
        self.lost: tuple[int, ...] = ()

    @property
    def labels(self) -> list[str]:
        return [self._model.labels[electrode] for electrode in self.lost]

    @property
    def notice(self) -> str:
        if not self.lost:
            return ""
        kept = min(self._share(self.lost), 1)
        return f"{WITHOUT} {listed(self.labels)}: a flash tells {1 - kept:.0%} less"

    def look(self, dead: Collection[int], epoch: Epoch | None) -> None:
        """Takes those that are flat, railed or not a number, and the latest stretch of EEG."""
        if epoch:
            self._excess.append(self._model.gate.excess(epoch.sizes))
        excess = np.reshape(self._excess, (-1, len(self._model.gate.labels)))
        ailing = {each for each in self.lost if (excess[-_RECOVERING:, each] > 1).any()}
        lasting = np.flatnonzero((excess > 1).sum(axis=0) >= _LOSING - 1).tolist()
        if lasting and (rest := np.delete(excess, [*lasting, *self.lost], axis=1)).size:
            ailing |= set(lasting) if np.median(rest.max(axis=1)) < _CALM else set()
        choices = ({*dead, *ailing}, {*dead, *(ailing & set(self.lost))}, set(dead))
        lost = tuple(sorted(next(filter(self.bearable, choices), self.lost)))
        if lost != self.lost and self._model.covariance is not None:
            count = len(self._model.covariance)
            self.lost, self._mender[:count, :count] = lost, mender(self._model.covariance, lost)

    def mended(self, epoch: Epoch | None) -> Epoch | None:
        if not (epoch and self.lost):
            return epoch
        sizes, lost = epoch.sizes.copy(), list(self.lost)
        typical = self._model.gate.typical
        usual = np.median(np.delete(sizes[:, : typical.shape[1]] / typical, lost, 1), 1)
        sizes[:, lost] = usual[:, None] * typical[:, lost]
        return Epoch(self._mender @ epoch.samples, sizes)

    def bearable(self, lost: Collection[int]) -> bool:
        count = len(self._model.gate.labels)
        few = len(lost) <= count / 3 and max(lost, default=0) < count
        return not lost or (few and self._share(lost) >= _LEAST_SHARE)

    def _share(self, lost: Collection[int]) -> float:
        if not self._model.stages:
            return 0.0
        whole = self._model.stages[-1]
        return information(whole.spread(lost)) / max(information(whole.spread()), 1e-9)

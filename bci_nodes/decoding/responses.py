"""What the EEG after a flash says, as far as it has arrived."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from bci_nodes.decoding.latency import SHIFTS_S, Latency
from bci_nodes.decoding.linear import bin_edges
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.stages import information, line_of
from bci_nodes.eeg.epochs import Epoch
from p300_core.geometry import Floats


@dataclass(frozen=True, eq=False)
class Response:
    """A later one for the same flash replaces it."""

    complaint: str
    """Why it adds no evidence; empty if it does."""
    ratios: Floats
    """The log-likelihood ratio at each latency; NaN where that is not known yet."""
    trust: float = 1.0
    usual: float = 0.0
    """The mean ratio of a flash that is no target."""
    stages_left: int = 0


def complaint_about(model: Model, epoch: Epoch | None) -> str:
    return model.gate.complaint(epoch.sizes) if epoch else "a gap in the EEG"


class Listener:
    """Scores each stage of an epoch at each latency."""

    def __init__(self, model: Model) -> None:
        self._model, self.latency = model, Latency()
        shifts = np.rint(SHIFTS_S * model.rate_hz).astype(int)
        self.before_s = -float(shifts[0]) / model.rate_hz
        """The EEG that it needs begins so long before the flash."""
        edges = bin_edges(model.preprocessing.samples(model.rate_hz), model.stages[-1].bins)
        self._edges = (shifts - shifts[0])[:, None] + edges

    def lengths(self) -> list[int]:
        """Of that EEG, for each stage. Only the last waits for the latencies that are unlikely."""
        latest = np.flatnonzero(self.latency.likely)[-1]
        early = (int(self._edges[latest, stage.bins]) for stage in self._model.stages[:-1])
        return [*early, int(self._edges[-1, -1])]

    def hear(self, number: int, epoch: Epoch | None, lost: Collection[int], used: bool) -> Response:
        """A flash that lit nothing is not `used`, and need not be scored."""
        model, ratios = self._model, np.full(len(SHIFTS_S), np.nan)
        stage, left = model.stages[number], len(model.stages) - 1 - number
        complaint = complaint_about(model, epoch)
        if complaint or not (epoch and used):
            return Response(complaint, ratios, stages_left=left)
        known = self._edges[:, stage.bins] <= epoch.samples.shape[1]
        known &= self.latency.likely | (not left)
        edges = self._edges[known, : stage.bins + 1]
        sums = np.hstack([np.zeros((len(epoch.samples), 1)), epoch.samples.cumsum(axis=1)])
        means = np.diff(sums[:, edges]).swapaxes(0, 1) / np.diff(edges)[:, None]
        slope, offset = line_of(spread := stage.spread(lost))
        ratios[known] = slope * stage.estimator.decision_function(means) + offset
        return Response("", ratios, model.gate.trust(epoch.sizes), -information(spread), left)

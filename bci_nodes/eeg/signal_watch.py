"""How good the EEG of the last few seconds was."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from bci_nodes.eeg.channels import canonical, is_eog, listed
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.holes import Holes
from bci_nodes.eeg.quality import electrode_faults

_WATCHED_S = 3.0
_LEAST_SHARE = 0.8
_MOST_GAPS = 2
"""Each costs 1.3 s of epochs, so more leave none."""


@dataclass(frozen=True)
class Quality:
    faults: dict[str, str] = field(default_factory=dict)
    """Of the electrodes that have one."""
    gaps: int = 0
    """Those that cost epochs."""
    received: float = 1.0
    """The share of the samples that arrived."""
    bridged: int = 0
    """The other gaps."""

    def __str__(self) -> str:
        """Empty if all is well."""
        losses = f"{self.gaps} gap{'s' * (self.gaps > 1)}, {1 - self.received:.1%} of the EEG lost"
        faulty = [f"{label} is {fault}" for label, fault in self.faults.items()]
        if not self.gaps:  # Without figures, or the terminal would say it anew each second.
            losses = "a few samples are lost, and bridged"
        return listed([losses] * bool(self.gaps or self.bridged) + faulty)

    @property
    def dead(self) -> list[str]:
        """Noise is left to the check of each epoch, since blinks come and go."""
        return [label for label, fault in self.faults.items() if fault != "noisy"]

    def fault(self, needed: Collection[str]) -> str:
        """Why a model with these electrodes can hear nothing; empty if it can."""
        names = set(map(canonical, needed))
        for label in self.dead:
            if canonical(label) in names:
                return f"electrode {label} is {self.faults[label]}"
        lossy = self.gaps > _MOST_GAPS or (self.gaps and self.received < _LEAST_SHARE)
        return "the EEG has too many gaps" if lossy else ""


class SignalWatch:
    def __init__(self) -> None:
        self._frames: deque[Frame] = deque()
        self._bridged: deque[bool] = deque()
        """For each frame."""
        self._holes: Holes | None = None

    def add(self, frame: Frame) -> None:
        frames = self._frames
        if frames and (frames[-1].labels, frames[-1].rate_hz) != (frame.labels, frame.rate_hz):
            frames.clear()
            self._bridged.clear()
        holes = self._holes = self._holes if frames and self._holes else Holes(frame.rate_hz)
        broken = frames and frame.after_gap
        self._bridged.append(bool(broken and holes.bridgeable(frames[-1].end_s, frame.start_s)))
        frames.append(frame)
        while abs(frame.end_s - frames[0].end_s) > _WATCHED_S:
            frames.popleft()
            self._bridged.popleft()

    def quality(self) -> Quality:
        frames = list(self._frames)
        span_s = frames[-1].end_s - frames[0].start_s if frames else 0.0
        if span_s < _WATCHED_S / 3:
            return Quality()
        samples, last = np.concatenate([frame.samples_uv for frame in frames]), frames[-1]
        faults = electrode_faults([samples], last.rate_hz) or ["not a number"] * len(last.labels)
        bridged = sum(self._bridged) - self._bridged[0]
        return Quality(
            {
                label: fault
                for label, fault in zip(last.labels, faults, strict=True)
                if fault and not (is_eog(label) and fault == "noisy")
            },
            sum(frame.after_gap for frame in frames[1:]) - bridged,
            min(len(samples) / last.rate_hz / span_s, 1),
            bridged,
        )

"""A piece of EEG as a value."""

from dataclasses import dataclass

from p300_core.geometry import Floats


@dataclass(frozen=True, eq=False)
class Frame:
    """Consecutive samples of shape (sample, channel), with no gap among them."""

    start_s: float
    rate_hz: float
    labels: tuple[str, ...]
    samples_uv: Floats
    after_gap: bool = False
    """Whether samples were lost just before it, or the stream began again."""

    @property
    def end_s(self) -> float:
        """When the next sample is due."""
        return self.start_s + len(self.samples_uv) / self.rate_hz

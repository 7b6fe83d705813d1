"""What a synthetic rider wears, and how it responds. The figures are plausible, not fitted."""

from dataclasses import dataclass, field, replace

# Seen from above: x to the right and y to the nose, in head radii.
SCALP = {
    "Fp1": (-0.31, 0.95), "Fp2": (0.31, 0.95), "F3": (-0.41, 0.52), "Fz": (0.0, 0.5),
    "F4": (0.41, 0.52), "T7": (-1.0, 0.0), "C3": (-0.5, 0.0), "Cz": (0.0, 0.0),
    "C4": (0.5, 0.0), "T8": (1.0, 0.0), "CP3": (-0.48, -0.26), "CP4": (0.48, -0.26),
    "P3": (-0.41, -0.52), "Pz": (0.0, -0.5), "P4": (0.41, -0.52), "Oz": (0.0, -1.0),
    "CPz": (0.0, -0.25), "POz": (0.0, -0.75), "FCz": (0.0, 0.25),
    "EOG1": (-0.3, 1.25), "EOG2": (0.3, 1.25),
}  # fmt: skip
LABELS = tuple(SCALP)[:16]
"""The wheelchair paper's."""

Source = tuple[float, float, float]
"""The x and y of its peak on the scalp, and its spread."""
_OCCIPITAL, _PARIETAL, _VERTEX = (0, -1, 0.5), (0, -0.35, 0.6), (0, 0.1, 0.6)


@dataclass(frozen=True)
class Wave:
    """A Gaussian bump."""

    peak_s: float
    width_s: float
    size_uv: float
    source: Source


@dataclass(frozen=True)
class Response:
    sensory: tuple[Wave, ...]
    """To every stimulus."""
    early: tuple[Wave, ...]
    """To a wanted one, at a fixed latency."""
    p300: Wave
    others: dict[str, Wave] = field(default_factory=dict)
    """To the stimuli of these names."""


_P300_UV = 11.8
"""Set so that shrinkage LDA scores a single-flash AUC of about 0.90."""
SEEN = Response(
    (Wave(0.10, 0.02, 1.5, _OCCIPITAL), Wave(0.16, 0.025, -2.0, _OCCIPITAL)),
    (Wave(0.21, 0.03, -0.6 * _P300_UV, _OCCIPITAL),),
    Wave(0.33, 0.06, _P300_UV, _PARIETAL),
)
_FACE = replace(SEEN, early=(Wave(0.25, 0.03, 14.5, _OCCIPITAL),))
"""Sized so that the T9 paper's method gives about as many bits a minute as it did with people."""
_LIGHT = Response(
    SEEN.sensory, (), Wave(0.4, 0.07, 24.0, _PARIETAL), {"slow": Wave(1.2, 0.6, -12.0, _VERTEX)}
)
"""A P3 after seconds of waiting is large. A slow light evokes the negative wave of expectancy."""
HEARD = Response(
    (Wave(0.1, 0.02, -4.0, _VERTEX), Wave(0.18, 0.03, 3.0, _VERTEX)),
    (Wave(0.21, 0.03, -3.0, _VERTEX),),
    Wave(0.33, 0.06, 8.0, _PARIETAL),
)


@dataclass(frozen=True)
class Physiology:
    labels: tuple[str, ...] = LABELS
    seen: Response = SEEN


PHYSIOLOGIES = {
    "wheelchair": Physiology(),
    "drone": Physiology((*LABELS, "CPz", "POz"), _FACE),
    "maze": Physiology(("FCz", "Cz", "CP3", "CPz", "CP4", "P3", "Pz", "P4", "Oz")),
    "stoplight": Physiology(("Fz", "Cz", "CPz", "Pz", "P3", "P4", "EOG1", "EOG2"), _LIGHT),
    "auditory": Physiology(("Cz", "CPz", "Pz")),
    "yes-no": Physiology(),
}
"""Each has its paper's electrodes."""

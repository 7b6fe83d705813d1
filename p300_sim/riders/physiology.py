"""What a synthetic rider wears, and how it responds. The figures are plausible, not fitted."""

from dataclasses import dataclass, field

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
"""Those of Iturrate et al."""

Source = tuple[float, float, float]
"""The x and y of its peak on the scalp, and its spread."""
OCCIPITAL, PARIETAL, VERTEX = (0, -1, 0.5), (0, -0.35, 0.6), (0, 0.1, 0.6)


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


_P300_UV = 15.0
"""Set so that shrinkage LDA scores a single-flash AUC of about 0.90, as on the weaker people."""
SEEN = Response(
    (Wave(0.10, 0.02, 1.5, OCCIPITAL), Wave(0.16, 0.025, -2.0, OCCIPITAL)),
    (Wave(0.21, 0.03, -0.6 * _P300_UV, OCCIPITAL),),
    Wave(0.33, 0.06, _P300_UV, PARIETAL),
)
HEARD = Response(
    (Wave(0.1, 0.02, -4.0, VERTEX), Wave(0.18, 0.03, 3.0, VERTEX)),
    (Wave(0.21, 0.03, -3.0, VERTEX),),
    Wave(0.33, 0.06, 8.0, PARIETAL),
)


@dataclass(frozen=True)
class Physiology:
    """Each of our paradigms has its paper's electrodes."""

    labels: tuple[str, ...] = LABELS
    seen: Response = SEEN

"""A synthetic rider's EEG: evoked responses in noise. The figures are plausible, not fitted."""

import math
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from scipy import signal

from bci_nodes.eeg.recording import Block, Recording
from bci_nodes.paradigms.offer import Flash
from bci_nodes.paradigms.schedule import Timing, group_order
from bci_nodes.paradigms.t9_layout import FIRST_STAGE, REGIONS
from p300_core.geometry import Floats

RATE_HZ = 256.0
# The paper's montage, seen from above: x to the right and y to the nose, in head radii.
_SCALP = {
    "Fp1": (-0.31, 0.95), "Fp2": (0.31, 0.95), "F3": (-0.41, 0.52), "Fz": (0.0, 0.5),
    "F4": (0.41, 0.52), "T7": (-1.0, 0.0), "C3": (-0.5, 0.0), "Cz": (0.0, 0.0),
    "C4": (0.5, 0.0), "T8": (1.0, 0.0), "CP3": (-0.48, -0.26), "CP4": (0.48, -0.26),
    "P3": (-0.41, -0.52), "Pz": (0.0, -0.5), "P4": (0.41, -0.52), "Oz": (0.0, -1.0),
}  # fmt: skip
LABELS = tuple(_SCALP)
_T9_SCALP = _SCALP | {"CPz": (0.0, -0.25), "POz": (0.0, -0.75)}
_POSITIONS = np.array(list(_T9_SCALP.values()))

_P300_UV = 11.8
"""Set so that shrinkage LDA scores a single-flash AUC of about 0.90."""
_FACE_UV = 14.5
"""Set so that the T9 paper's method gives about as many bits a minute as it did with people."""
_BACKGROUND_UV, _SENSOR_UV, _ALPHA_UV, _MAINS_UV, _BLINK_UV = 10.0, 2.0, 6.0, 4.0, 90.0
_MAINS_HZ, _ALPHA_HZ, _BLINKS_PER_S = 50.0, 10.0, 0.2
# One-pole noises of equal variance, with corners evenly spread in log frequency, add up to 1/f.
_CORNERS_HZ = np.array([0.1, 0.4, 1.6, 6.4, 25.6])
_RESPONSE_S = 1.0
_NOISE_BATCH = 512
"""Samples. Making a few at a time costs nearly as much as making so many."""


@cache
def _topography(electrodes: int, x: float, y: float, spread: float) -> Floats:
    return np.exp(-np.sum((_POSITIONS[:electrodes] - (x, y)) ** 2, axis=1) / (2 * spread**2))


class SyntheticBrain:
    """Makes EEG from `start_s` on. What the rider wants shows only in the evoked responses.

    With `faces` it sits before the T9 screen: it also wears CPz and POz, and a wanted face evokes
    the occipital peak at 0.25 s that the T9 paper decodes.
    """

    labels, rate_hz = LABELS, RATE_HZ

    def __init__(self, random: np.random.Generator, start_s: float, faces: bool = False) -> None:
        self.labels = tuple(_T9_SCALP) if faces else LABELS
        self._faces, self._count = faces, len(self.labels)
        self._random = random
        self._start_s = start_s
        self._made = 0
        self._spare_uv = np.empty((0, self._count))
        self._waves: list[tuple[float, float, Floats]] = []
        """Gaussian bumps to come: time of the peak, width, and microvolts at each electrode."""
        self._next_blink_s = start_s + random.exponential(1 / _BLINKS_PER_S)
        self._positions = positions = _POSITIONS[: self._count]
        distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
        self._mixing = np.linalg.cholesky(np.exp(-distances / 1.2))
        self._poles = np.exp(-math.tau * _CORNERS_HZ / RATE_HZ)
        self._pink_state = random.normal(size=(len(_CORNERS_HZ), 1, self._count))
        self._alpha_filter = signal.iirpeak(_ALPHA_HZ, 6.0, fs=RATE_HZ)
        self._alpha_state = np.zeros(2)

    def see(self, flash: Flash, wanted: str | None) -> None:
        """Every flash that lights something evokes a visual response; the wanted one a P300 too."""
        onset_s, occipital = flash.onset_s, _topography(self._count, 0, -1, 0.5)
        if flash.options:
            self._waves.append((onset_s + 0.10, 0.02, 1.5 * occipital))
            self._waves.append((onset_s + 0.16, 0.025, -2.0 * occipital))
        if wanted in flash.options:
            size_uv = _P300_UV * self._random.lognormal(0, 0.3)
            peak_s = onset_s + self._random.normal(0.33, 0.03)
            if self._faces:
                self._waves.append(
                    (onset_s + 0.25, 0.03, _FACE_UV / _P300_UV * size_uv * occipital)
                )
            else:
                self._waves.append((onset_s + 0.21, 0.03, -0.6 * size_uv * occipital))
            self._waves.append((peak_s, 0.06, size_uv * _topography(self._count, 0, -0.35, 0.6)))

    def until(self, now_s: float) -> tuple[float, Floats]:
        """The time of the next sample, and the samples from it up to `now_s`."""
        count = max(math.floor((now_s - self._start_s) * RATE_HZ) - self._made, 0)
        first_s = self._start_s + self._made / RATE_HZ
        if not count:
            return first_s, np.empty((0, self._count))
        elapsed_s = (self._made + np.arange(count)) / RATE_HZ
        samples_uv = self._take_noise(count)

        while self._next_blink_s < now_s + _RESPONSE_S:
            size_uv = _BLINK_UV * self._random.lognormal(0, 0.2)
            self._waves.append(
                (self._next_blink_s, 0.07, size_uv * _topography(self._count, 0, 1.2, 0.45))
            )
            self._next_blink_s += 0.5 + self._random.exponential(1 / _BLINKS_PER_S)
        for peak_s, width_s, pattern_uv in self._waves:
            shape = np.exp(-0.5 * ((elapsed_s - (peak_s - self._start_s)) / width_s) ** 2)
            samples_uv += np.outer(shape, pattern_uv)
        self._waves = [wave for wave in self._waves if wave[0] + 5 * wave[1] > now_s]
        return first_s, samples_uv

    def _take_noise(self, count: int) -> Floats:
        if (missing := count - len(self._spare_uv)) > 0:
            ahead = self._made + len(self._spare_uv) + np.arange(max(missing, _NOISE_BATCH))
            self._spare_uv = np.concatenate([self._spare_uv, self._noise(ahead / RATE_HZ)])
        taken, self._spare_uv = self._spare_uv[:count], self._spare_uv[count:]
        self._made += count
        return taken

    def _noise(self, elapsed_s: Floats) -> Floats:
        shape = (len(elapsed_s), self._count)
        pink = np.zeros(shape)
        for index, pole in enumerate(self._poles):
            part, self._pink_state[index] = signal.lfilter(
                [math.sqrt(1 - pole**2)],
                [1, -pole],
                self._random.normal(size=shape),
                axis=0,
                zi=self._pink_state[index],
            )
            pink += part / math.sqrt(len(self._poles))
        alpha, self._alpha_state = signal.lfilter(
            *self._alpha_filter, self._random.normal(size=len(elapsed_s)), zi=self._alpha_state
        )
        alpha /= math.sqrt(self._alpha_filter[0][0])  # The resonator's gain on white noise.
        mains = np.sin(math.tau * _MAINS_HZ * elapsed_s)
        return (
            _BACKGROUND_UV * pink @ self._mixing.T
            + _SENSOR_UV * self._random.normal(size=shape)
            + _ALPHA_UV * np.outer(alpha, _topography(self._count, 0, -0.9, 0.6))
            + _MAINS_UV * np.outer(mains, 1 + 0.5 * self._positions[:, 0])
        )


def calibration_run(seed: int, timing: Timing, blocks: int = 20, sequences: int = 10) -> Recording:
    """The rider attending to cued options of a 4 x 5 screen. A ride never repeats its noise."""
    random = np.random.default_rng([seed, 2])
    brain, rows, columns = SyntheticBrain(random, 0.0), 4, 5
    cued = ((random.integers(rows), rows + random.integers(columns)) for _ in range(blocks))
    return _record(brain, random, timing, cued, rows + columns, sequences)


def t9_calibration_run(
    seed: int, timing: Timing, cues: Sequence[str] = (), sequences: int = 10
) -> Recording:
    """The same on the drone's first stage, at 60 Hz. Without `cues`, it has 20."""
    random = np.random.default_rng([seed, 2])
    frames = {name: round(60 * getattr(timing, name)) / 60 for name in ("flash_s", "gap_s")}
    regions = [FIRST_STAGE.groups.index((cue,)) for cue in cues] or random.integers(
        REGIONS, size=20
    )
    brain, cued = SyntheticBrain(random, 0.0, faces=True), ((region,) for region in regions)
    return _record(brain, random, timing.model_copy(update=frames), cued, REGIONS, sequences)


def _record(
    brain: SyntheticBrain,
    random: np.random.Generator,
    timing: Timing,
    cued: Iterable[tuple],
    groups: int,
    sequences: int,
) -> Recording:
    """`cued` has the groups that are attended to, for each block."""
    now_s, pieces, flashes = 0.0, [], []
    for attended in cued:
        now_s += max(timing.pause_s, 1.0)
        order = group_order(groups, random)
        for _ in range(sequences * groups):
            group = next(order)
            brain.see(Flash(0, now_s, ("cued" if group in attended else "other",)), "cued")
            flashes.append((round(now_s * RATE_HZ), group + 1, group in attended))
            now_s += timing.flash_s + timing.gap_s
        now_s += _RESPONSE_S + 0.1
        pieces.append(brain.until(now_s)[1])
    samples = np.concatenate(pieces)
    parts = (part.T for part in np.split(np.array(flashes), len(pieces)))
    made = tuple(Block(samples, onsets, codes, targets > 0) for onsets, codes, targets in parts)
    return Recording("the synthetic rider", brain.labels, RATE_HZ, made)

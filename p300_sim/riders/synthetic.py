"""A synthetic rider's EEG: evoked responses in noise."""

import math
from functools import cache

import numpy as np
from scipy import signal

from bci_nodes.eeg.recording import Block, Recording
from bci_nodes.stimuli.offer import Flash
from bci_nodes.stimuli.schedule import Timing, group_order
from p300_core.geometry import Floats
from p300_sim.riders.attention import Attention
from p300_sim.riders.movement import Movement, Posture
from p300_sim.riders.physiology import HEARD, LABELS, SCALP, Physiology, Source, Wave

RATE_HZ, SOURCE = 256.0, "the synthetic rider"
_BACKGROUND_UV, _SENSOR_UV, _ALPHA_UV, _MAINS_UV, _BLINK_UV = 10.0, 2.0, 6.0, 4.0, 90.0
_MAINS_HZ, _ALPHA_HZ, _BLINKS_PER_S = 50.0, 10.0, 0.2
# One-pole noises of equal variance, with corners evenly spread in log frequency, add up to 1/f.
_CORNERS_HZ = np.array([0.1, 0.4, 1.6, 6.4, 25.6])
_RESPONSE_S, _USUAL = 1.0, Physiology()
_NOISE_BATCH = 512
"""Samples. Making a few at a time costs nearly as much as making so many."""


@cache
def _topography(labels: tuple[str, ...], source: Source) -> Floats:
    offsets = np.array([SCALP[label] for label in labels]) - source[:2]
    return np.exp(-np.sum(offsets**2, axis=1) / (2 * source[2] ** 2))


class SyntheticBrain:
    """Makes EEG from `start_s` on. What the rider wants shows only in the evoked responses."""

    labels, rate_hz = LABELS, RATE_HZ

    def __init__(
        self,
        random: np.random.Generator,
        start_s: float,
        physiology: Physiology = _USUAL,
        posture: Posture = "sitting",
    ) -> None:
        self.labels, self._seen = physiology.labels, physiology.seen
        self._count = len(self.labels)
        self._gains: Floats | float = 1.0
        self._later_s = 0.0
        self._random = random
        self._start_s = start_s
        self._made = 0
        self._spare_uv = np.empty((0, self._count))
        self._waves: list[tuple[float, float, Floats]] = []
        """Gaussian bumps to come: time of the peak, width, and microvolts at each electrode."""
        self._next_blink_s = start_s + random.exponential(1 / _BLINKS_PER_S)
        self._positions = positions = np.array([SCALP[label] for label in self.labels])
        distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
        self._mixing = np.linalg.cholesky(np.exp(-distances / 1.2))
        self._poles = np.exp(-math.tau * _CORNERS_HZ / RATE_HZ)
        self._pink_state = random.normal(size=(len(_CORNERS_HZ), 1, self._count))
        self._alpha_filter = signal.iirpeak(_ALPHA_HZ, 6.0, fs=RATE_HZ)
        self._alpha_state = np.zeros(2)
        self._attention = Attention(random.spawn(1)[0], start_s)
        self._movement = None
        if posture != "sitting":
            self._movement = Movement(posture, random, self._count, RATE_HZ)

    def refit_cap(self) -> None:
        """As on another day: each electrode sees the responses differently, and the P300 shifts."""
        self._gains = self._random.lognormal(0, 0.15, self._count)
        self._later_s = self._random.normal(0, 0.02)

    def want(self, trial: int, wanted: str | None, now_s: float) -> None:
        """On a new screen, or with a new wish, the rider must first find the option."""
        self._attention.want(trial, wanted, now_s)

    def see(self, flash: Flash, wanted: str | None, audible: bool = False) -> None:
        """Every stimulus evokes a sensory response, and the wanted one a P300 too."""
        response = HEARD if audible else self._seen
        if flash.options:
            own = (response.others[name] for name in flash.options if name in response.others)
            for wave in (*response.sensory, *own):
                self._evoke(wave, flash.onset_s)
        if wanted in flash.options:
            gain, late_s = self._random.lognormal(0, 0.3), self._random.normal(self._later_s, 0.03)
            gain *= self._attention.gain(flash.onset_s)
            for wave in response.early:
                self._evoke(wave, flash.onset_s, gain)
            self._evoke(response.p300, flash.onset_s + late_s, gain)

    def _evoke(self, wave: Wave, onset_s: float, gain: float = 1.0) -> None:
        pattern_uv = gain * wave.size_uv * self._gains * _topography(self.labels, wave.source)
        self._waves.append((onset_s + wave.peak_s, wave.width_s, pattern_uv))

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
                (self._next_blink_s, 0.07, size_uv * _topography(self.labels, (0, 1.2, 0.45)))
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
            + _ALPHA_UV * np.outer(alpha, _topography(self.labels, (0, -0.9, 0.6)))
            + _MAINS_UV * np.outer(mains, 1 + 0.5 * self._positions[:, 0])
            + (self._movement.samples_uv(len(elapsed_s)) if self._movement else 0)
        )


def calibration_run(seed: int, timing: Timing, blocks: int = 20, sequences: int = 10) -> Recording:
    """The rider attending to cued options of a 4 x 5 screen. A ride never repeats its noise."""
    random = np.random.default_rng([seed, 2])
    brain = SyntheticBrain(random, 0.0)
    rows, columns = 4, 5
    now_s, pieces, flashes = 0.0, [], []
    for _ in range(blocks):
        now_s += max(timing.pause_s, 1.0)
        attended = (random.integers(rows), rows + random.integers(columns))
        order = group_order(rows + columns, random)
        for _ in range(sequences * (rows + columns)):
            group = next(order)
            brain.see(Flash(0, now_s, ("cued" if group in attended else "other",)), "cued")
            flashes.append((round(now_s * RATE_HZ), group + 1, group in attended))
            now_s += timing.flash_s + timing.gap_s
        now_s += _RESPONSE_S + 0.1
        pieces.append(brain.until(now_s)[1])
    samples = np.concatenate(pieces)
    parts = (part.T for part in np.split(np.array(flashes), blocks))
    made = tuple(Block(samples, onsets, codes, targets > 0) for onsets, codes, targets in parts)
    return Recording(SOURCE, LABELS, RATE_HZ, made)

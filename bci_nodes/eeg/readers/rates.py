"""Finds the sampling rate in time stamps."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.capture import Integers
from p300_core.geometry import Floats

USUAL_HZ = np.array([
    100, 120, 125, 128, 160, 200, 220, 240, 250, 256, 300, 400, 500, 512, 600, 1000, 1024, 1200,
    2000, 2048, 2400, 2500, 4000, 4096, 4800, 5000, 8000, 8192, 10_000, 16_000, 16_384,
])  # fmt: skip
_CRYSTAL_ERROR = 0.01
_MIDDLE_HZ = 600.0  # Within a factor of 31 of this, a rate cannot be taken for its thousandfold.
_LAGS = (512, 64)
_FEWEST_STAMPS = 200


@dataclass(frozen=True)
class Told:
    """What is known of the rate apart from the stamps."""

    stated_hz: float | None = None
    """By the file."""
    given_hz: float | None = None
    """By the user."""
    usual_hz: float | None = None
    """Of the headset that the file seems to be from."""

    @property
    def rates_hz(self) -> list[float]:
        return [hz for hz in (self.stated_hz, self.given_hz, self.usual_hz) if hz]


def rough_periods(stamps: Floats, ticks: Integers) -> tuple[float, float]:
    """The period if few samples were lost, and if many were; 0 if the stamps stand still."""
    lags = (max(1, min(lag, len(stamps) // 4)) for lag in _LAGS)
    overall, near = (
        float(np.median((stamps[lag:] - stamps[:-lag]) / (ticks[lag:] - ticks[:-lag])))
        for lag in lags
    )
    if not overall > 0:
        return 0.0, 0.0
    # Frequent long pauses would make every stretch between them look like one burst.
    burst = (near if overall / 1e6 < near < overall else overall) / 8
    ends = np.flatnonzero(np.abs(np.diff(stamps, append=np.inf)) >= burst)
    steps = np.diff(stamps[ends]) / np.diff(ticks[ends])
    return overall, min(overall, _usual_step(steps[steps > 0]) or overall)


def nominal_hz(measured_hz: float, stated_hz: float | None, tolerance: float) -> float | None:
    """The stated rate, or else the nearest of the usual ones, if it is within the tolerance."""
    rate_hz = stated_hz or float(USUAL_HZ[np.abs(USUAL_HZ - measured_hz).argmin()])
    return rate_hz if abs(measured_hz / rate_hz - 1) < tolerance else None


def _usual_step(steps: Floats) -> float:
    """The step between neighbouring samples; 0 if jitter or rounding hides it."""
    if not len(steps):
        return 0.0
    for share in (0.15, 0.5):
        guess = np.quantile(steps, share, method="lower")
        usual = np.abs(steps - guess) < 0.4 * guess
        multiples = steps / (step := float(steps[usual].mean()))
        # Stamps rounded to 1 ms at 600 Hz step by 1 or 2. Chance losses would make some 3.
        decimal = np.isclose(np.log10(step), np.round(np.log10(step)), atol=1e-3)
        if decimal and np.mean(multiples > 2.5) < 0.1 * np.mean(multiples > 1.5) ** 2:
            return 0.0
        whole = np.abs(multiples - np.round(multiples)) < 0.3
        if whole.mean() > 0.9 or (share == 0.5 and usual.mean() > 0.5):
            return step
    return 0.0


def seconds_per_tick(period: float, stated_hz: float | None) -> float:
    thousands = round(np.log10(period * (stated_hz or _MIDDLE_HZ)) / 3)
    return 1000.0 ** -int(np.clip(thousands, 0, 3))


def choose_rate(path: Path, measured_hz: float, slack: float, count: int, told: Told) -> float:
    """The nominal rate, which runs share. Stamps overrule all but the user.

    `slack` is the share by which the stamps' jitter may have put `measured_hz` off.
    """
    stated_hz, given_hz = told.stated_hz, told.given_hz
    if count < _FEWEST_STAMPS and (told_hz := stated_hz or given_hz):
        return told_hz
    tolerance = _CRYSTAL_ERROR + slack
    fitting = (nominal_hz(measured_hz, hz, tolerance) for hz in (*told.rates_hz, None))
    shown_hz = next(filter(None, fitting), float(f"{measured_hz:.3g}"))
    if shown_hz == stated_hz:
        return shown_hz
    rate_hz, shown = given_hz or shown_hz, f"its time stamps show {shown_hz:g} Hz"
    if rate_hz != shown_hz:
        assume(path, f"{shown}, but --rate {rate_hz:g} is used; samples may be lost unseen")
    elif stated_hz:
        assume(path, f"it states {stated_hz:g} Hz, but {shown}, which is used")
    elif not given_hz:
        assume(path, f"no rate is stated, and {shown}", warn=False)
    return rate_hz

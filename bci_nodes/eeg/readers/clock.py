"""Places stamped rows on an even grid of samples, with room for those that never arrived.

Stamps come late, in bursts or out of order, but then return to the line that the amplifier's clock
draws. Only lost samples move that line for good.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from bci_nodes.eeg.readers.capture import Integers
from bci_nodes.eeg.readers.counters import Counted
from bci_nodes.eeg.readers.rates import (
    Told,
    choose_rate,
    nominal_hz,
    rough_periods,
    seconds_per_tick,
)
from p300_core.errors import InputError
from p300_core.geometry import Floats

_NEAR, _ROUGH, _FINE = 0.35, 0.06, 0.003
_CATCH_UP_S = 2.0
_SMOOTHED_S = 10.0
_RESET_S = 1.0
_LONGEST_GAP_S = 600.0  # Longer ones are shortened to this, to bound the memory they take.
_MOST_MISSING = 2_000_000


@dataclass(frozen=True, eq=False)
class Clock:
    rate_hz: float
    positions: Integers
    times_s: Floats
    """When each row was sampled, on the stamps' clock."""
    resets: Integers
    """The rows at which the stamps went far back, and stayed there."""
    tick_s: float
    """The unit of the stamps."""

    def locate(self, times_s: Floats) -> Integers:
        """The sample at each time; -1 outside the data, and for a time that came twice."""
        found, hits = np.full(len(times_s), -1), np.zeros(len(times_s), int)
        for rows in np.split(np.arange(len(self.positions)), self.resets):
            known_s, half_s = np.maximum.accumulate(self.times_s[rows]), 0.5 / self.rate_hz
            inside = (times_s >= known_s[0] - half_s) & (times_s <= known_s[-1] + half_s)
            found[inside] = np.round(np.interp(times_s[inside], known_s, self.positions[rows]))
            hits += inside
        return np.where(hits == 1, found, -1)


@dataclass(frozen=True, eq=False)
class _Fit:
    period_s: float
    spread_s: Floats
    """The stamps, with their bursts spread out."""
    jumps_s: Floats
    slack: float
    """The share by which jitter may have put the period off."""

    def shows(self, rate_hz: float | None) -> bool:
        return bool(nominal_hz(1 / self.period_s, rate_hz, _FINE + self.slack))

    @property
    def takes_bursts_for_gaps(self) -> bool:
        gaps_s = self.jumps_s[self.jumps_s > 0]
        most = gaps_s.sum() > 3 * self.period_s * len(self.jumps_s)
        return bool(most and np.median(gaps_s) < _CATCH_UP_S)


def fit_clock(
    path: Path,
    stamps: Floats,
    stated_hz: float | None,
    given_hz: float | None = None,
    counted: Counted | None = None,
    usual_hz: float | None = None,
) -> Clock:
    """`stamps` are in seconds, or in ms, µs or ns. The three rates are those of `Told`."""
    told = Told(stated_hz, given_hz, usual_hz)
    ticks = np.arange(len(stamps)) if counted is None else counted.positions
    known = np.isfinite(stamps)
    stamps = np.interp(ticks, ticks[known], stamps[known]) if known.any() else stamps
    overall, shortest = rough_periods(stamps, ticks) if known.sum() > 1 else (0.0, 0.0)
    if not shortest > 0:
        raise InputError(f"{path}: its time stamps do not advance")
    tick_s = seconds_per_tick(shortest, stated_hz)
    stamps_s = (stamps - stamps[0]) * tick_s

    fit = _best_fit(stamps_s, ticks, overall * tick_s, shortest * tick_s, told)
    period_s, spread_s, jumps_s = fit.period_s, fit.spread_s, fit.jumps_s

    late_s = _smooth(spread_s - ticks * period_s, period_s, jumps_s != 0)
    gaps_s = np.clip(np.diff(late_s, prepend=0), period_s, max(period_s, _LONGEST_GAP_S))
    lost = np.where(jumps_s > 0, np.round(gaps_s / period_s), 0)
    if counted and counted.cycle:  # All that the counter can miss is whole cycles.
        cycles = np.maximum(np.round(lost / counted.cycle), 1) * counted.cycle
        lost = np.where(np.abs(lost - cycles) < counted.cycle / 4, cycles, lost)
    if lost.sum() + ticks[-1] > _MOST_MISSING + 10 * len(stamps):
        raise InputError(f"{path}: by its time stamps, nearly all of its samples are missing")
    positions = ticks + np.cumsum(lost.astype(np.int64))
    times_s = stamps[0] * tick_s + ticks * period_s + late_s
    rate_hz = choose_rate(path, 1 / period_s, fit.slack, len(stamps), told)
    return Clock(rate_hz, positions, times_s, np.flatnonzero(jumps_s < -_RESET_S), tick_s)


def _best_fit(
    stamps_s: Floats, ticks: Integers, overall_s: float, shortest_s: float, told: Told
) -> _Fit:
    """Bluetooth's stamps run fast and then slip, which a higher rate with many gaps explains too.

    Of such readings, the one that ends at the told rate is right, or else at a nominal one.
    """
    near_hz = next((hz for hz in told.rates_hz if abs(hz * overall_s - 1) < _NEAR), None)
    aim_hz = near_hz or told.stated_hz or told.given_hz
    likely_hz = nominal_hz(1 / shortest_s, aim_hz, _ROUGH)
    fits = []
    for start_s in filter(
        None, (likely_hz and 1 / likely_hz, near_hz and 1 / near_hz, overall_s, shortest_s)
    ):
        fit = _fit(stamps_s, ticks, start_s)
        if fit.shows(aim_hz) and (aim_hz or not fit.takes_bursts_for_gaps):
            return fit
        fits.append(fit)
    return next((fit for fit in reversed(fits) if not fit.takes_bursts_for_gaps), fits[-1])


def _fit(stamps_s: Floats, ticks: Integers, period_s: float) -> _Fit:
    """The gaps are found by the period, and the period between the gaps."""
    for _ in range(3):
        spread_s = _spread_bursts(stamps_s, ticks, period_s)
        jumps_s = _jumps(spread_s - ticks * period_s, period_s)
        before_s, period_s = period_s, _period_between(spread_s, ticks, jumps_s != 0) or period_s
        if abs(period_s - before_s) * ticks[-1] < 0.01 * period_s:
            break
    low_s, high_s = np.percentile(spread_s - ticks * period_s - np.cumsum(jumps_s), (25, 75))
    slack = min(float(high_s - low_s) / (ticks[-1] * period_s), _ROUGH)
    return _Fit(period_s, spread_s, jumps_s, slack)


def _spread_bursts(stamps_s: Floats, ticks: Integers, period_s: float) -> Floats:
    """Rows that arrived together were sampled one period apart, the last just before arrival."""
    ends = np.flatnonzero(np.abs(np.diff(stamps_s, append=np.inf)) >= period_s / 4)
    last = ends[np.searchsorted(ends, np.arange(len(stamps_s)))]
    return stamps_s[last] - (ticks[last] - ticks) * period_s


def _jumps(late_s: Floats, period_s: float) -> Floats:
    """How far the line moved for good before each row; 0 nearly everywhere."""
    window = int(np.clip(_CATCH_UP_S / period_s, 2, len(late_s))) | 1
    # The least delay ahead ignores late stamps; its recent maximum then ignores early ones.
    floor_s = minimum_filter1d(late_s, window, origin=-(window // 2), mode="nearest")
    line_s = maximum_filter1d(floor_s, 3 * window, origin=3 * window // 2, mode="nearest")
    least_s = max(0.6 * period_s, 1.5 * np.percentile(np.abs(late_s - line_s), 75))

    steps_s, rises_s = np.diff(late_s, prepend=late_s[0]), np.diff(line_s, prepend=line_s[0])
    jumps_s = np.where(rises_s > least_s, rises_s, 0.0)
    jumps_s = np.where(steps_s < -max(least_s, 0.1), steps_s, jumps_s)
    for row in np.flatnonzero(jumps_s):
        before_s, after_s = late_s[max(0, row - window) : row], late_s[row : row + window]
        if (np.median(after_s) - np.median(before_s)) / jumps_s[row] < 0.5:
            jumps_s[row] = 0
    return jumps_s


def _period_between(stamps_s: Floats, ticks: Integers, jumps: np.ndarray) -> float:
    """The slope that all the unbroken stretches share; 0 if they do not show one."""
    stretch = np.cumsum(jumps) - jumps[0]
    sizes = np.bincount(stretch)
    x, y = (v - (np.bincount(stretch, v) / sizes)[stretch] for v in (ticks, stamps_s))
    return max(0.0, float(x @ y / (x @ x))) if x.any() else 0.0


def _smooth(late_s: Floats, period_s: float, jumps: np.ndarray) -> Floats:
    late_s = late_s.copy()
    for rows in np.split(np.arange(len(late_s)), np.flatnonzero(jumps)):
        pieces = np.array_split(rows, min(len(rows), 1 + int(len(rows) * period_s / _SMOOTHED_S)))
        middles = [piece.mean() for piece in pieces]
        late_s[rows] = np.interp(rows, middles, [np.median(late_s[piece]) for piece in pieces])
    return late_s

"""Pedestrians who replay recorded tracks, or follow a script. They take no notice of the chair."""

import math
from collections.abc import Mapping, Sequence

import numba
import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats, Pose
from p300_sim.scenery import Actor

PERSON_RADIUS_M = 0.25
_EVER_S = 1e12


class Crowd:
    """Times are those of the recording. A person exists from their first sample to their last."""

    def __init__(
        self,
        people: NDArray[np.int64],
        times_s: Floats,
        points: Floats,
        loops_s: Mapping[int, float] | None = None,
    ) -> None:
        """Takes the id, time and position of each sample, and after how long some begin again."""
        order = np.lexsort((times_s, people))
        self._samples = np.column_stack([people, times_s, points])[order].astype(float)
        ids, firsts = np.unique(people[order], return_index=True)
        self._starts = np.append(firsts, len(order))
        self._loops_s = loops_s or {}
        spans_s = self._samples[np.column_stack([firsts, self._starts[1:] - 1]), 1]
        self._spans_s = np.column_stack([spans_s, [self._loops_s.get(n, 0) for n in ids.tolist()]])
        self.tracks: dict[int, Floats] = dict(
            zip(ids.tolist(), np.split(self._samples[:, 1:], firsts[1:]), strict=True)
        )
        """For each id, rows of (time, x, y)."""
        self.end_s = float(times_s.max())

    @staticmethod
    def of(actors: Sequence[Actor], recorded: "Crowd | None") -> "Crowd":
        """The actors are always there, and get the highest ids, in their order."""
        samples, loops_s = [recorded._samples] if recorded else [], {}
        for person, actor in enumerate(actors, max(recorded.tracks) + 1 if recorded else 1):
            track = np.pad(actor.track, ((1, 1), (0, 0)), "edge")
            track[[0, -1], 0] = -_EVER_S, _EVER_S
            samples.append(np.pad(track, ((0, 0), (1, 0)), constant_values=person))
            loops_s[person] = actor.track[-1, 0] * actor.loops
        rows = np.vstack(samples)
        return Crowd(rows[:, 0].astype(np.int64), rows[:, 1], rows[:, 2:], loops_s)

    def walk(self, person: int, times_s: Floats) -> Floats:
        """Rows of (x, y), which are NaN while that person is not there."""
        track, loop_s = self.tracks[person], self._loops_s.get(person)
        times_s = times_s % loop_s if loop_s else times_s
        places = [np.interp(times_s, track[:, 0], axis, np.nan, np.nan) for axis in track.T[1:]]
        return np.column_stack(places)

    def at(self, time_s: float) -> Floats:
        """Rows of (id, x, y)."""
        return self.near(time_s, Pose(), math.inf)

    def near(self, time_s: float, pose: Pose, reach_m: float) -> Floats:
        """As `at`, for those whose centres are within reach."""
        where = (float(pose.x), float(pose.y), float(reach_m))
        return _near(self._samples, self._starts, self._spans_s, float(time_s), *where)

    def shorten(self, ranges_m: Floats, time_s: float, laser: Pose, angles_rad: Floats) -> Floats:
        """Ends the rays at the people whom they meet, and gives for each the id, or NaN.

        A laser inside a person sees nothing else.
        """
        return _shorten(ranges_m, self.at(time_s), float(laser.x), float(laser.y), angles_rad)


@numba.njit(cache=True)
def _near(
    samples: Floats,
    starts: NDArray[np.int64],
    spans_s: Floats,
    now_s: float,
    x: float,
    y: float,
    reach_m: float,
) -> Floats:
    """`spans_s` has each person's first time, last time, and the length of their loop or 0."""
    found, count = np.empty((len(spans_s), 3)), 0
    for person in range(len(spans_s)):
        time_s = now_s % spans_s[person, 2] if spans_s[person, 2] else now_s
        if not spans_s[person, 0] <= time_s <= spans_s[person, 1]:
            continue
        before, after = starts[person], starts[person + 1] - 1
        while after - before > 1:
            middle = (before + after) // 2
            before, after = (middle, after) if samples[middle, 1] <= time_s else (before, middle)
        share = (time_s - samples[before, 1]) / max(samples[after, 1] - samples[before, 1], 1e-9)
        found[count, 0] = samples[before, 0]
        for axis in (2, 3):
            found[count, axis - 1] = (1 - share) * samples[before, axis] + share * samples[
                after, axis
            ]
        count += math.hypot(found[count, 1] - x, found[count, 2] - y) <= reach_m
    return found[:count]


@numba.njit(cache=True)
def _shorten(ranges_m: Floats, people: Floats, x: float, y: float, angles_rad: Floats) -> Floats:
    hit = np.full(len(ranges_m), np.nan)
    for beam in range(len(angles_rad) if len(people) else 0):
        cos, sin = math.cos(angles_rad[beam]), math.sin(angles_rad[beam])
        for person in range(len(people)):
            dx, dy = people[person, 1] - x, people[person, 2] - y
            ahead, aside = dx * cos + dy * sin, dx * sin - dy * cos
            if abs(aside) <= PERSON_RADIUS_M:
                half_chord = math.sqrt(PERSON_RADIUS_M**2 - aside**2)
                if ahead + half_chord >= 0 and ahead - half_chord < ranges_m[beam]:
                    ranges_m[beam], hit[beam] = max(ahead - half_chord, 0.0), people[person, 0]
    return hit

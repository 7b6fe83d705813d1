"""Keeps the chair's pose on a saved map, and knows when it cannot."""

import math
from collections import deque
from collections.abc import Generator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from navigation.localisation.chart import Chart
from navigation.localisation.fitting import View, fit, judge
from navigation.localisation.search import Search
from navigation.planning.instalments import Instalments
from p300_core.geometry import Floats, Pose

_KEPT_SCORE, _DROP = 0.25, 0.45
"""A view does not fit below that score, or so far below that of the last few."""
_DOUBT_S, _DOUBT_M = 1.0, 0.3
"""With no view that fits for so long, or so far, the chair is lost."""
_DRIFT = np.diag([0.06, 0.06, 0.05]) ** 2
"""Of poor odometry, for each metre."""
_VAGUE_M = 0.3
_FOUND_SCORE, _LEAD = 0.65, 0.15
"""What a pose needs to be believed, and by how much it must beat every other."""
_LEAD_M, _LEAD_MISFITS = 2.0, 1.4
"""The same in metres of wall, since one corner looks like many; and against what it leaves
unexplained, since the true place may not be on the map."""
_SPAN_M = 2.0
"""A laser that sees only ahead must have moved so far, since half a room proves little."""
_RECALLED_SCORE, _AS_WELL = 0.45, 0.04
"""Enough where the chair was expected, if no pose is better by more than that."""
_RECKONED_M = 5.0
"""After so far by odometry alone, it is expected nowhere."""
_OFF_MAP_SCORE, _STRAY_M, _STRAY = 0.5, 1.5, 0.5
"""A chair that has only left the map is so near its odometry, plus that share of its way."""
_RIVAL_M, _RIVAL_RAD = 0.4, 0.2
_HINT_M, _HINT_RAD = 1.2, 0.8
_VIEWS, _JOINED_VIEWS, _VIEW_M, _VIEW_RAD = 8, 3, 0.5, 0.7
_FEWEST_BEAMS = 15
_AGAIN_CYCLES = 25
"""A chair that stands still searches again after so many, since people and doors move."""
_ROUGH = np.diag([0.15, 0.15, 0.05]) ** 2


@dataclass(frozen=True)
class _Candidate:
    frame: Pose
    score: float
    latest: float
    """The score of the latest view alone."""


class Localiser:
    """`add` each view, and call `think` once a cycle.

    While it is sure, each view corrects `frame`, as in a Kalman filter. While it is not, the whole
    map is searched for the last few views, until one pose fits them far better than any other.
    """

    def __init__(self, chart: Chart, rate_hz: float) -> None:
        self._chart, self._search, self._rate_hz = chart, Search(chart), rate_hz
        self.frame = Pose()
        """The odometry's frame, on the map. It means something once `placed`."""
        self.placed = self.sure = False
        self._views: deque[View] = deque(maxlen=_VIEWS)
        self._latest: View | None = None
        self._spread = _ROUGH
        self._fitted_s = self._misfit_m = self._usual = 0.0
        self._told, self._rested, self._reckoned_m = False, _AGAIN_CYCLES, 0.0
        self._may_recall = self._off_map = False
        self._work: Instalments[list[_Candidate]] | None = None

    def expect(self, frame: Pose, told: bool = False) -> None:
        """Begins again. Where the map has several places alike, the one at `frame` is taken.

        Args:
            told: Whether a person says so. On a large map, it then first looks only there.
        """
        self.frame, self.placed, self._told, self._reckoned_m = frame, True, told, 0.0
        self._may_recall = True
        self.doubt()

    def doubt(self) -> None:
        """Drops the views so far, which may be of another place."""
        self.sure, self._work, self._latest, self._rested = False, None, None, _AGAIN_CYCLES
        self._off_map = False
        self._views.clear()

    def add(self, view: View) -> None:
        before, self._latest = self._latest or view, view
        self._reckoned_m += before.chair.distance_to(view.chair)
        if self.sure:
            self._track(view, before.chair.relative(view.chair))
        elif self._told and len(view.beams) < _FEWEST_BEAMS:  # Nothing speaks against it.
            self._told = False
            self._take(view, self.frame.compose(view.chair), _ROUGH, 0.0)
        if self.sure or len(view.beams) < _FEWEST_BEAMS:
            return
        if self._views and view.chair.near(self._views[-1].chair, _VIEW_M, _VIEW_RAD):
            return
        self._views.append(view)
        self._rested = _AGAIN_CYCLES

    def think(self) -> None:
        latest = self._latest
        if self.sure or latest is None or len(latest.beams) < _FEWEST_BEAMS:
            return
        self._rested += 1
        if self._work is None and self._rested > _AGAIN_CYCLES:
            views = [*list(self._views)[:-1], latest]
            self._work, self._rested = Instalments(self._look(views), self._rate_hz), 0
        if self._work and (found := self._work.advance()) is not None:
            self._work = None
            self._decide(found, latest)

    def _track(self, view: View, step: Pose) -> None:
        moved_m, turned_rad = math.hypot(step.x, step.y), abs(step.yaw)
        self._spread = self._spread + _DRIFT * (moved_m + 0.5 * turned_rad + 1e-4)
        chair, spread = fit(self._chart, view.beams, self.frame.compose(view.chair), self._spread)
        score = judge(self._chart, view.beams, chair)
        if len(view.beams) < _FEWEST_BEAMS:  # In the open, the odometry must do.
            self._fitted_s = view.stamp_s
        elif score >= max(_KEPT_SCORE, self._usual - _DROP):
            self._take(view, chair, spread, (self._usual + score) / 2)
        else:
            self._misfit_m += moved_m
        vague = np.trace(self._spread[:2, :2]) > _VAGUE_M**2
        if vague or abs(view.stamp_s - self._fitted_s) > _DOUBT_S or self._misfit_m > _DOUBT_M:
            self.doubt()
            self._latest, self._may_recall = view, not vague
            self._off_map = judge(self._chart, view.beams, chair, hopeful=True) >= _OFF_MAP_SCORE

    def _take(self, view: View, chair: Pose, spread: Floats, score: float) -> None:
        self.frame, self._spread, self._usual = _frame(chair, view), spread, score
        self._fitted_s, self._misfit_m, self._reckoned_m = view.stamp_s, 0.0, 0.0
        self.placed = self.sure = True

    def _look(self, views: list[View]) -> Generator[int, None, list[_Candidate]]:
        """The candidates, the best first."""
        latest, joined = views[-1], views[-_JOINED_VIEWS:]
        beams = np.vstack([_moved(v.beams, latest.chair.relative(v.chair)) for v in joined])
        expected = self.frame.compose(latest.chair)
        guesses: list[Pose] = []
        if self._told:
            guesses += yield from self._search.run(beams, expected, _HINT_M, _HINT_RAD)
        if self._search.quick or not self._told:
            guesses += yield from self._search.run(beams)
        found: list[_Candidate] = []
        for guess in [expected] * self.placed + guesses:
            found.append(self._tried(views, guess))
            yield sum(len(view.beams) + 600 for view in views)
        return sorted(found, key=lambda candidate: -candidate.score)

    def _tried(self, views: list[View], guess: Pose) -> _Candidate:
        """Each view is fitted in turn, from the latest back, as the odometry drifts."""
        frame, frames, scores = _frame(guess, views[-1]), [], []
        for view in reversed(views):
            chair, _ = fit(self._chart, view.beams, frame.compose(view.chair), _ROUGH)
            frames.append(frame := _frame(chair, view))
            scores.append(judge(self._chart, view.beams, chair))
        return _Candidate(frames[0], float(np.mean(scores)), scores[0])

    def _decide(self, found: list[_Candidate], view: View) -> None:
        told, self._told = self._told, False
        best = self._as_expected(found, view, told) or self._outstanding(found, view)
        if best is None:
            self._rested += _AGAIN_CYCLES * told
            if found and len(self._views) > 1 and found[0].score < _RECALLED_SCORE:
                self._views.popleft()  # The chair may have been carried since.
            return
        # The chair may have moved on during the search.
        chair, spread = fit(self._chart, view.beams, best.frame.compose(view.chair), _ROUGH)
        if (score := judge(self._chart, view.beams, chair)) >= _RECALLED_SCORE:
            self._take(view, chair, spread, score)

    def _as_expected(self, found: list[_Candidate], view: View, told: bool) -> _Candidate | None:
        """The nearest to the expected pose, of those that fit about as well as any."""
        if not (found and self._may_recall and self._reckoned_m < _RECKONED_M):
            return None
        expected = self.frame.compose(view.chair)
        reach = (_HINT_M, _HINT_RAD) if told else (_RIVAL_M, _RIVAL_RAD)
        least = max(found[0].score - _AS_WELL, _RECALLED_SCORE)
        poses = {c: c.frame.compose(view.chair) for c in found if c.score >= least}
        near = (c for c in poses if poses[c].near(expected, *reach))
        return min(near, key=lambda c: poses[c].distance_to(expected), default=None)

    def _outstanding(self, found: list[_Candidate], view: View) -> _Candidate | None:
        if not found or min(found[0].score, found[0].latest) < _FOUND_SCORE:
            return None
        spanned_m = max(each.chair.distance_to(view.chair) for each in (view, *self._views))
        if not (view.all_round or spanned_m >= _SPAN_M):
            return None
        poses = [c.frame.compose(view.chair) for c in found]
        strayed_m = poses[0].distance_to(self.frame.compose(view.chair))
        if self._off_map and strayed_m > _STRAY_M + _STRAY * self._reckoned_m:
            return None  # A room that was never mapped may look like one that was.
        apart = (not pose.near(poses[0], _RIVAL_M, _RIVAL_RAD) for pose in poses)
        lead = found[0].score - max((c.score for c in compress(found, apart)), default=0.0)
        seen_m = sum(each.beams[:, 4].sum() for each in self._views)
        needed = max(_LEAD, _LEAD_M / max(seen_m, 1), _LEAD_MISFITS * (1 - found[0].score))
        return found[0] if lead >= needed else None


def _frame(on_map: Pose, view: View) -> Pose:
    return on_map.compose(view.chair.relative(Pose()))


def _moved(beams: Floats, by: Pose) -> Floats:
    return np.column_stack([by.to_outer(beams[:, :2]), by.to_outer(beams[:, 2:4]), beams[:, 4]])

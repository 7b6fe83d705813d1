"""The course of a live calibration: check the electrodes, then cue one target after another."""

import math
from collections import deque
from dataclasses import replace

import numpy as np
from pydantic import Field

from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.quality import electrode_faults
from bci_nodes.stimuli.offer import NOTHING, Electrode, Flash, Layout, Offer, State
from p300_core.errors import InputError
from p300_core.settings import Settings, unknown

_CHECKED_S, _RECHECK_S = 3.0, 0.5
_CUE_S, _TAIL_S, _FAREWELL_S = 2.0, 1.2, 2.0
_SILENCE_S = 1.5


class Course(Settings):
    sequences: int = Field(10, ge=2, le=100, description="Sequences for each cued target.")
    most_targets: int = Field(20, ge=1, le=500, description="The most targets to cue.")
    good_auc: float = Field(
        0.85,
        ge=0.6,
        le=1,
        description="End early once the AUC is 95% sure to be this high; 1 for never.",
    )
    check_s: float = Field(
        60.0, ge=3, description="Time to mend faulty electrodes, before going on without them."
    )
    cues: tuple[str, ...] = Field((), description="The options to cue, in turn; empty for all.")
    rests_after: tuple[int, ...] = Field((), description="Rest after these counts of targets.")
    rest_s: float = Field(60.0, ge=1, le=3600, description="How long a rest lasts.")


class GuidedCalibration:
    """`offer` always holds what the screen should show.

    After each target `awaits_verdict` is set, and nothing flashes until `judge` is called.
    """

    def __init__(
        self,
        course: Course,
        screen: Layout,
        random: np.random.Generator,
        first_trial: int,
        audible: bool = False,
    ) -> None:
        self._course, self._random = course, random
        names = [option.name for option in screen.options]
        for cue in set(course.cues) - set(names):
            raise InputError(f"course.cues: {unknown('option', cue, names)}")
        self._cues: list[str] = []
        self._recent: deque[Frame] = deque()
        self._heard_s = self._due_s = -math.inf
        self._check_began_s = math.inf
        self._flashes_left = self._block = self.targets_done = 0
        self._checked = self._resting = False
        self.awaits_verdict = self.over = False
        self.offer = Offer(
            first_trial,
            State.HALTED,
            screen.options,
            screen.groups,
            reason="waiting for the EEG",
            audible=audible,
        )

    def add_frame(self, frame: Frame, now_s: float) -> None:
        self._heard_s = now_s
        self._check_began_s = min(self._check_began_s, now_s)
        self._recent.append(frame)
        while abs(frame.end_s - self._recent[0].end_s) > _CHECKED_S:
            self._recent.popleft()

    def add_flash(self, flash: Flash, now_s: float) -> tuple[int, bool, int] | None:
        """The flash's code, whether it lit the cue, and its block; None if it is not ours."""
        offer = self.offer
        if not (offer.flashing and flash.trial == offer.trial and flash.options in offer.groups):
            return None
        self._flashes_left -= 1
        if not self._flashes_left:  # The screen holds still until the last response is over.
            self._resting, self._due_s = True, now_s + _TAIL_S
            self._show(State.CALIBRATING)
        return offer.groups.index(flash.options) + 1, offer.cue in flash.options, self._block

    def judge(self, good_enough: bool, now_s: float) -> None:
        self.awaits_verdict = False
        if good_enough and self.offer.state is not State.FINISHED:
            self._finish(now_s)

    def tick(self, now_s: float, fault: str = "") -> None:
        """A `fault` halts it. Afterwards it cues a new target."""
        state, silent = self.offer.state, now_s - self._heard_s > _SILENCE_S
        if state is State.FINISHED:
            self.over = now_s >= self._due_s
        elif fault or silent:
            reason = fault or ("the EEG has stopped" if self._recent else "waiting for the EEG")
            if (state, self.offer.reason) != (State.HALTED, reason):
                self._resting, self._due_s = False, -math.inf
                self._show(State.HALTED, cue="", reason=reason)
        elif now_s < self._due_s:
            return
        elif not self._checked:
            self._check(now_s)
        else:
            self._go_on(now_s)

    def _go_on(self, now_s: float) -> None:
        if self.offer.flashing:
            return
        if self._resting:
            self._end_target(now_s)
        elif self.offer.state is not State.CALIBRATING or not self.offer.cue:
            self._cue(now_s)
        elif not self.awaits_verdict:
            self._block += 1
            self._flashes_left = self._course.sequences * len(self.offer.groups)
            self._show(State.CALIBRATING, flashing=True)

    def _check(self, now_s: float) -> None:
        latest, waited_s = self._recent[-1], now_s - self._check_began_s
        samples = np.concatenate([frame.samples_uv for frame in self._recent])
        faults = electrode_faults([samples], latest.rate_hz) or ["not a number"] * samples.shape[1]
        electrodes = tuple(map(Electrode, latest.labels, faults))
        faulty = [f"{e.label} is {e.fault}" for e in electrodes if e.fault]
        left_s = self._course.check_s - waited_s
        if left_s <= 0 and 2 * len(faulty) > len(electrodes):
            raise InputError(f"most electrodes are faulty: {', '.join(faulty[:8])}")
        self._checked = left_s <= 0 or (not faulty and waited_s >= _CHECKED_S)
        self._due_s = now_s + _RECHECK_S
        reason = f"mend what is marked, or it is left out in {max(left_s, 0):.0f} s"
        self._show(State.CHECKING, electrodes=electrodes, reason=reason if faulty else "")

    def _count_target(self, now_s: float) -> bool:
        """Whether more are to come."""
        self.targets_done += 1
        if self.targets_done == self._course.most_targets:
            self._finish(now_s)
            return False
        self.awaits_verdict = self._course.good_auc < 1
        return True

    def _end_target(self, now_s: float) -> None:
        self._resting = False
        if not self._count_target(now_s):
            return
        if self.targets_done in self._course.rests_after:
            self._due_s = now_s + self._course.rest_s
            self._show(State.CALIBRATING, offered=(), cue="")
        else:
            self._cue(now_s)

    def _cue(self, now_s: float) -> None:
        names = [option.name for option in self.offer.options]
        self._cues = (
            self._cues
            or list(self._course.cues[::-1])
            or self._random.permutation([name for name in names if name != NOTHING]).tolist()
        )
        self._due_s = now_s + _CUE_S
        self._show(
            State.CALIBRATING,
            offered=tuple(names),
            cue=self._cues.pop(),
            progress=self.targets_done / self._course.most_targets,
        )

    def _finish(self, now_s: float) -> None:
        self._due_s = now_s + _FAREWELL_S
        self._show(State.FINISHED, offered=(), cue="", progress=1.0)

    def _show(self, state: State, **changes: object) -> None:
        changes = {"flashing": False, "reason": ""} | changes
        self.offer = replace(self.offer, trial=self.offer.trial + 1, state=state, **changes)  # type: ignore[arg-type]

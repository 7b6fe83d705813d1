"""What a simulated rider wants where no chair is driven, and how it came out."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable

from bci_nodes.decoding.decision import Decision
from bci_nodes.stimuli.offer import NOTHING, Offer, SingleTrial, State
from p300_sim.referee import Scorer


class ErrandReferee(Scorer, ABC):
    """It is done after `missions` commands if that is not 0, or when the protocol finishes."""

    watched_s = 1.0
    """The last command is watched for so long before it is over."""

    def __init__(self, missions: int) -> None:
        super().__init__()
        self._missions = missions
        self.done_s = math.inf
        self.key = ""
        """What the rider presses in this trial."""

    def wanted(self, offer: Offer, now_s: float) -> str | None:
        """The option to attend to in this trial. It must be asked for every offer."""
        if offer.state is State.FINISHED:
            self._finish(now_s)
        if not offer.flashing or math.isfinite(self.done_s):
            return None
        if wanted := offer.cue or self._choose(offer):
            self._note_wish(offer, wanted, now_s)
        return wanted

    def see_decision(self, trial: int, decision: Decision) -> None:
        self.see_selection(trial, decision.option, decision.flashes)

    def see_command(self, option: str, now_s: float) -> None:
        if math.isinf(self.done_s):
            self.score.missions += 1
            if self.score.missions == self._missions:
                self._finish(now_s)

    def conclude(self) -> None:
        """A moment after it is done, when the last selection is sure to have been seen."""
        self.score.over, self.score.success = True, self._succeeded()

    @abstractmethod
    def _choose(self, offer: Offer) -> str | None: ...

    def _succeeded(self) -> bool:
        return not self.score.wrong_missions

    def _finish(self, now_s: float) -> None:
        if math.isinf(self.done_s):
            self.done_s = now_s
            self.score.time_s = 0.0 if self._start_s is None else now_s - self._start_s


class ListReferee(ErrandReferee):
    """Each of `commands` gets one try."""

    def __init__(self, commands: Iterable[str]) -> None:
        self._commands = list(commands)
        super().__init__(len(self._commands))
        self._last_sequence: int | None = None
        self._passed = 0

    def wanted(self, offer: Offer, now_s: float) -> str | None:
        # A command and the offer after it travel on two topics, and either may arrive first.
        if self._last_sequence is not None:
            self._passed += offer.command_sequence > self._last_sequence
        self._last_sequence = offer.command_sequence
        return super().wanted(offer, now_s) if self._passed < len(self._commands) else None

    def see_command(self, option: str, now_s: float) -> None:
        if math.isinf(self.done_s):
            self.score.wrong_missions += option != self._commands[self.score.missions]
        super().see_command(option, now_s)

    def _choose(self, offer: Offer) -> str:
        return self._commands[self._passed]


class SingleTrialReferee(ErrandReferee):
    """The rider heeds every target."""

    def __init__(self, stimuli: SingleTrial, missions: int) -> None:
        super().__init__(missions)
        self._target, self._other = stimuli.target, stimuli.other
        self.score.counts = {"targets": 0, "found": 0}

    def wanted(self, offer: Offer, now_s: float) -> str:
        """Always, since a light is seen in the very frame of its offer."""
        super().wanted(offer, now_s)
        return self._target

    def see_decision(self, trial: int, decision: Decision) -> None:
        score = self.score
        enough = self._missions and sum(o != NOTHING for o in score.selected) >= self._missions
        if decision.stimulus not in (self._target, self._other) or enough or score.over:
            return
        target, taken = decision.stimulus == self._target, decision.option != NOTHING
        score.selected.append(decision.option)
        score.selections += 1
        score.flashes += 1
        score.right_selections += target == taken
        score.right_by_chance += 0.5
        score.wrong_missions += taken and not target
        score.counts["targets"] += target
        score.counts["found"] += target and taken

    def _choose(self, offer: Offer) -> str:
        return self._target

    def _succeeded(self) -> bool:
        """Single trials are often misjudged, so they have only to beat guessing."""
        score, counts = self.score, self.score.counts
        others = score.selections - counts["targets"]
        return counts["found"] * max(others, 1) > score.wrong_missions * counts["targets"]

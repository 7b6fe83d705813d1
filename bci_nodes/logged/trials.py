"""A log's trials: what was offered, flashed and selected, and what is known to have been wanted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from itertools import pairwise
from typing import Any, Protocol

from bci_nodes.decoding.decision import Decision
from bci_nodes.stimuli.offer import VALIDATE, Flash, Offer, SingleTrial, State, offer_from
from p300_core.logs.reader import Log, stamp_s

TOPICS = ("bci/state", "bci/flash", "bci/selection", "bci/command", "bci/key", "sim/wish")


class Witness(Enum):
    """What tells a rider's wish."""

    CUE = "the cues"
    STIMULUS = "the stimuli"
    SIMULATION = "the simulated rider's own wishes"
    KEY = "the keys that were typed"
    VALIDATION = "the choices that the rider validated"
    """These are the decoder's own results, so they flatter it."""


class Clues(Protocol):
    """What a paradigm tells of its rider's wishes."""

    @property
    def keys(self) -> Mapping[str, str]: ...

    @property
    def single_trial(self) -> SingleTrial | None: ...


@dataclass
class Trial:
    offer: Offer
    start_s: float
    end_s: float
    stimuli: SingleTrial | None = None
    flashes: list[Flash] = field(default_factory=list)
    selections: list[tuple[float, Decision]] = field(default_factory=list)
    witness: Witness | None = None
    wishes: list[tuple[float, str]] = field(default_factory=list)
    """From when on each option was wanted; empty for none."""

    def wish(self, time_s: float) -> str:
        return next((option for from_s, option in self.wishes[::-1] if from_s <= time_s), "")

    def is_target(self, flash: Flash) -> bool | None:
        """None if that is not known, or the flash is not one to be judged."""
        if not (self.witness and flash.options) or self._ignores(flash.options[0]):
            return None
        return self.wish(flash.onset_s) in flash.options

    def was_right(self, time_s: float, decision: Decision) -> bool | None:
        if self.witness in (None, Witness.VALIDATION) or self._ignores(decision.stimulus):
            return None
        if decision.stimulus:
            return (decision.option == decision.stimulus) == (
                decision.stimulus == self.wish(time_s)
            )
        return decision.option == self.wish(time_s)

    def tell(self, witness: Witness, option: str) -> None:
        self.witness, self.wishes = witness, [(0.0, option)]

    def _ignores(self, stimulus: str) -> bool:
        judged = self.stimuli and (self.stimuli.target, self.stimuli.other, "")
        return bool(judged and stimulus not in judged)


@dataclass(frozen=True)
class LoggedCommand:
    time_s: float
    sequence: int
    option: str
    verb: str
    confidence: float
    goal: tuple[float, float] | None


def logged_commands(log: Log) -> list[LoggedCommand]:
    return [
        LoggedCommand(stamp_s(m), m.sequence, m.option, m.verb, m.confidence, _goal(m))
        for _, m in log.messages("bci/command")
    ]


def _goal(command: Any) -> tuple[float, float] | None:
    position = command.goal.pose.position
    return (position.x, position.y) if command.has_goal else None


def logged_trials(log: Log, paradigms: Mapping[str, Clues]) -> list[Trial]:
    """The log of a paradigm that is not installed opens too, but tells fewer wishes."""
    trials: dict[int, Trial] = {}
    clues = None
    for _, message in log.messages("bci/state"):
        if trials:
            next(reversed(trials.values())).end_s = stamp_s(message)
        clues = paradigms.get(message.paradigm or log.about.get("paradigm", ""))
        stimuli = clues.single_trial if clues else None
        trials[message.trial] = Trial(offer_from(message), stamp_s(message), log.end_s, stimuli)
    for _, m in log.messages("bci/flash"):
        if m.trial in trials:
            trials[m.trial].flashes.append(Flash(m.trial, stamp_s(m), tuple(m.options)))
    for received_s, m in log.messages("bci/selection"):
        if m.trial in trials:  # Another program's may have no stamp.
            decision = Decision(m.option, m.probability, m.flashes, m.stimulus)
            trials[m.trial].selections.append((stamp_s(m) or received_s, decision))
    _find_wishes(log, trials, clues.keys if clues else {})
    return list(trials.values())


def _find_wishes(log: Log, trials: dict[int, Trial], keys: Mapping[str, str]) -> None:
    """From the least reliable witness to the most."""
    in_order = list(trials.values())
    _find_validated(in_order)
    for time_s, key in log.messages("bci/key"):
        # A key counts for the next selection, even one typed before the flashes.
        asked = (t for t in in_order if t.selections and t.selections[0][0] >= time_s)
        if keys.get(key.data) and (trial := next(asked, None)):
            trial.tell(Witness.KEY, keys[key.data])
    for _, message in log.messages("sim/wish"):
        if (trial := trials.get(message.trial)) and trial.witness is Witness.SIMULATION:
            trial.wishes.append((stamp_s(message), message.option))
        elif trial:
            trial.tell(Witness.SIMULATION, message.option)
    for trial in in_order:
        if trial.offer.cue:
            trial.tell(Witness.CUE, trial.offer.cue)
        elif trial.offer.single_trial and trial.stimuli:
            trial.tell(Witness.STIMULUS, trial.stimuli.target)


def _find_validated(trials: list[Trial]) -> None:
    chosen: Trial | None = None
    for trial, following in pairwise(trials):
        if not trial.selections:
            continue
        option = trial.selections[0][1].option
        if option == following.offer.pending != trial.offer.pending:
            chosen = trial
        elif option == VALIDATE and following.offer.state is State.MOVING and chosen:
            chosen.tell(Witness.VALIDATION, following.offer.pending)
            trial.tell(Witness.VALIDATION, VALIDATE)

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


@dataclass(frozen=True)
class History:
    """What a log or the marker stream tells. Each tuple begins with its time."""

    offers: list[tuple[float, str, Offer]]
    """With the paradigm's name."""
    flashes: list[Flash]
    selections: list[tuple[float, int, Decision]]
    keys: list[tuple[float, str]]
    wishes: list[tuple[float, int, str]]
    end_s: float


def logged_trials(log: Log, paradigms: Mapping[str, Clues]) -> list[Trial]:
    usual = log.about.get("paradigm", "")
    history = History(
        [(stamp_s(m), m.paradigm or usual, offer_from(m)) for _, m in log.messages("bci/state")],
        [Flash(m.trial, stamp_s(m), tuple(m.options)) for _, m in log.messages("bci/flash")],
        [  # Another program's may have no stamp.
            (stamp_s(m) or at_s, m.trial, Decision(m.option, m.probability, m.flashes, m.stimulus))
            for at_s, m in log.messages("bci/selection")
        ],
        [(received_s, m.data) for received_s, m in log.messages("bci/key")],
        [(stamp_s(m), m.trial, m.option) for _, m in log.messages("sim/wish")],
        log.end_s,
    )
    return trials_of(history, paradigms)


def trials_of(history: History, paradigms: Mapping[str, Clues]) -> list[Trial]:
    """The history of a paradigm that is not installed opens too, but tells fewer wishes."""
    trials: dict[int, Trial] = {}
    clues = None
    for time_s, paradigm, offer in history.offers:
        if trials:
            next(reversed(trials.values())).end_s = time_s
        clues = paradigms.get(paradigm)
        stimuli = clues.single_trial if clues else None
        trials[offer.trial] = Trial(offer, time_s, history.end_s, stimuli)
    for flash in history.flashes:
        if flash.trial in trials:
            trials[flash.trial].flashes.append(flash)
    for time_s, number, decision in history.selections:
        if number in trials:
            trials[number].selections.append((time_s, decision))
    _find_wishes(history, trials, clues.keys if clues else {})
    return list(trials.values())


def _find_wishes(history: History, trials: dict[int, Trial], keys: Mapping[str, str]) -> None:
    """From the least reliable witness to the most."""
    in_order = list(trials.values())
    _find_validated(in_order)
    for time_s, key in history.keys:
        # A key counts for the next selection, even one typed before the flashes.
        asked = (t for t in in_order if t.selections and t.selections[0][0] >= time_s)
        if keys.get(key) and (trial := next(asked, None)):
            trial.tell(Witness.KEY, keys[key])
    for time_s, number, option in history.wishes:
        if (trial := trials.get(number)) and trial.witness is Witness.SIMULATION:
            trial.wishes.append((time_s, option))
        elif trial:
            trial.tell(Witness.SIMULATION, option)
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

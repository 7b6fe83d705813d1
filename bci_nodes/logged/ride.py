"""What happened in a logged ride or calibration."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bci_nodes.decoding.decision import Decision
from bci_nodes.logged import eeg, track, trials
from bci_nodes.logged.track import Track, read_track
from bci_nodes.logged.trials import Clues, LoggedCommand, Trial
from bci_nodes.stimuli.offer import ENDED, State
from p300_core.logs.reader import Log
from p300_core.statistics import figure

TOPICS = (eeg.TOPIC, *trials.TOPICS, *track.TOPICS, "diagnostics", "sim/collisions")
_ERROR = 2
_SETTLING_S = 1.5
"""After the first offer. Until then the nodes are finding each other, which is not news."""
_STARTER = "p300_nav"


@dataclass(frozen=True)
class Choice:
    time_s: float
    trial: Trial
    decision: Decision
    right: bool | None
    """None if the log does not tell what was wanted."""


@dataclass(frozen=True)
class Mission:
    command: LoggedCommand
    duration_s: float
    outcome: str
    """Empty if the chair arrived."""


@dataclass
class Trouble:
    node: str
    message: str
    serious: bool
    first_s: float
    last_s: float
    reports: int = 1


@dataclass(frozen=True)
class Ride:
    log: Log
    trials: list[Trial]
    choices: list[Choice]
    commands: list[LoggedCommand]
    missions: list[Mission]
    troubles: list[Trouble]
    counters: dict[str, dict[str, str]]
    """What each node last said of itself."""
    eeg: eeg.LoggedEeg | None
    track: Track | None
    collisions: int | None
    """Only a simulator knows."""

    @property
    def accuracy(self) -> float:
        judged = [choice.right for choice in self.choices if choice.right is not None]
        return float(np.mean(judged)) if judged else math.nan

    @property
    def selection_s(self) -> float:
        """From an offer to its selection, the pause before the flashes included."""
        return float(np.mean([choice.time_s - choice.trial.start_s for choice in self.choices]))

    def summary(self) -> dict[str, object]:
        track = self.track
        driven = track and {
            "path_length_m": round(track.length_m, 2),
            "collisions": self.collisions,
        }
        return {
            "paradigm": self.log.about.get("paradigm", ""),
            "time_s": round(self.log.end_s - self.log.start_s, 1),
            "closed": self.log.closed,
            "selections": len(self.choices),
            "accuracy": figure(self.accuracy),
            "commands": len(self.commands),
            "failed_missions": [mission.outcome for mission in self.missions if mission.outcome],
            **(driven or {}),
            "errors": [f"{t.node}: {t.message}" for t in self.troubles if t.serious],
        }


def read_ride(log: Log, paradigms: Mapping[str, Clues]) -> Ride:
    shown, commands = trials.logged_trials(log, paradigms), trials.logged_commands(log)
    choices = [
        Choice(time_s, trial, decision, trial.was_right(time_s, decision))
        for trial in shown
        for time_s, decision in trial.selections
    ]
    began_s = next((t.start_s for t in shown if t.offer.state is not State.HALTED), log.start_s)
    troubles, counters = _troubles(log, began_s + _SETTLING_S)
    halts = [t for t in shown if t.offer.state is State.HALTED and t.start_s > began_s]
    halts = [trial for trial in halts if trial.offer.reason != ENDED]
    troubles += [
        Trouble("protocol", f"halted: {t.offer.reason}", True, t.start_s, t.end_s) for t in halts
    ]
    return Ride(
        log,
        shown,
        choices,
        commands,
        [_mission(command, shown, log.end_s) for command in commands if command.goal],
        sorted(troubles, key=lambda trouble: trouble.first_s),
        counters,
        eeg.logged_eeg(log) if log.entries[eeg.TOPIC] else None,
        read_track(log),
        max((message.data for _, message in log.messages("sim/collisions")), default=None),
    )


def _mission(command: LoggedCommand, shown: list[Trial], end_s: float) -> Mission:
    for trial in shown:
        offer = trial.offer
        if trial.start_s >= command.time_s and offer.state is not State.MOVING:
            outcome = (offer.reason or "it failed") if offer.mission_failed else ""
            return Mission(command, trial.start_s - command.time_s, outcome)
    return Mission(command, end_s - command.time_s, "the log ends before it does")


def _troubles(log: Log, from_s: float) -> tuple[list[Trouble], dict[str, dict[str, str]]]:
    """An error is listed whenever it begins, and a warning once. Halts tell the protocol's."""
    troubles: list[Trouble] = []
    known: dict[tuple[str, str], Trouble] = {}
    latest: dict[str, str] = {}
    counters: dict[str, dict[str, str]] = {}
    ours = (*log.about.get("nodes", "").split(), "navigator", "safety", "chair", _STARTER)
    for time_s, report in log.messages("diagnostics"):
        for status in report.status:
            if (node := status.name.rpartition("/")[2]) not in ours:
                continue
            counters[node] = counters.get(node, {}) | {v.key: v.value for v in status.values}
            news = node == _STARTER or (time_s > from_s and node != "protocol")
            message = status.message if status.level and news else ""
            serious, goes_on, latest[node] = (
                status.level >= _ERROR,
                latest.get(node) == message,
                message,
            )
            if (trouble := known.get((node, message))) and (goes_on or not serious):
                trouble.last_s, trouble.reports = time_s, trouble.reports + 1
            elif message:
                known[node, message] = Trouble(node, message, serious, time_s, time_s)
                troubles.append(known[node, message])
    return troubles, counters

"""The drone's protocol (the T9 paper, section 3): choose a direction, then how far."""

from dataclasses import replace

from bci_nodes.paradigms.drone.layout import FIRST_STAGE, MOVES, PAUSED, SECOND_STAGES
from bci_nodes.paradigms.drone.settings import DroneSettings
from bci_nodes.paradigms.machine import Machine
from bci_nodes.stimuli.offer import PAUSE, REPEAT, STOP, VALIDATE, WAKE, Command, Option, State

SPACE = "space"


class DroneProtocol(Machine):
    """The first stage returns once a command is out, so the next is chosen while it is flown."""

    def __init__(self, settings: DroneSettings, first_trial: int) -> None:
        super().__init__(FIRST_STAGE, first_trial)
        self._settings = settings
        self._last_move = ""
        self._paused = False
        self._half_chosen_s: float | None = None
        self._probability = 1.0

    def halt(self, reason: str) -> None:
        """Drops a half-made choice, and the move that could be repeated."""
        self._last_move = ""
        super().halt(reason)

    def tick(self, now_s: float) -> None:
        waited_s = 0 if self._half_chosen_s is None else now_s - self._half_chosen_s
        if self.offer.state is State.HALTED:
            self._begin()
        elif not 0 <= waited_s <= self._settings.second_stage_s:
            self._begin("" if self._paused else "no distance or angle was chosen in time")

    def press(self, key: str) -> None:
        if key == SPACE and self.offer.state is State.PAUSED:
            self._paused = False
            self._begin()

    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None:
        if not self._awaits(trial, name):
            return None
        if name == WAKE:
            self._show(State.PAUSED, True, PAUSED, pending=WAKE)
            self._half_chosen_s = now_s
        elif self._paused:
            self._paused = not (name == VALIDATE and self.offer.pending)
            self._begin()
        elif name in SECOND_STAGES:
            self._show(State.WAITING_MAGNITUDE, True, SECOND_STAGES[name], pending=name)
            self._half_chosen_s, self._probability = now_s, probability
        elif name in MOVES:
            self._last_move = name
            return self._give(MOVES[name], min(self._probability, probability))
        elif name == PAUSE:
            self._paused = True
            return self._give(Option(PAUSE, STOP), probability)
        elif self._last_move:
            return self._give(replace(MOVES[self._last_move], name=REPEAT), probability)
        else:
            self._begin("there is no move to repeat")
        return None

    def _give(self, option: Option, confidence: float) -> Command:
        command = self._command(option, confidence)
        self._begin()
        return command

    def _begin(self, reason: str = "") -> None:
        """A pause outlasts a halt."""
        self._half_chosen_s = None
        if self._paused:
            self._show(State.PAUSED, self._settings.wake_by_eeg, PAUSED)
        else:
            self._show(State.WAITING_COMMAND, True, pending=self._last_move, reason=reason)

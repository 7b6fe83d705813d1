"""The paradigms that need no sight: an oddball of two sounds, and a choice among five."""

from bci_nodes.display.sounds import BUZZ, CHIME, DISTRACTORS, NO, YES
from bci_nodes.paradigms.listening.settings import AuditorySettings
from bci_nodes.paradigms.machine import Machine
from bci_nodes.stimuli.offer import STIMULUS, Command, Layout, Option, State

DETECT = "detect"
ODDBALL = Layout((Option(BUZZ, STIMULUS), Option(CHIME, STIMULUS)), (*[(BUZZ,)] * 4, (CHIME,)))
RUN_SEQUENCES = 30
"""120 buzzes and 30 chimes, as in section 2.3 of the ambulatory paper."""

_ANSWERS = (Option(YES, YES), Option(NO, NO), *DISTRACTORS)
YES_NO = Layout(_ANSWERS, tuple((option.name,) for option in _ANSWERS))
"""All five are equally frequent. A rare sound evokes a response even in one who ignores it."""

_LATE_S, _ANSWER_S = 3.0, 2.0


class OddballProtocol(Machine):
    """Each sound is judged alone, and each P300 that is found is a command."""

    def __init__(self, settings: AuditorySettings, first_trial: int) -> None:
        super().__init__(ODDBALL, first_trial)
        self._settings = settings
        self._runs = self._judged = 0
        self._heard_s = 0.0

    def tick(self, now_s: float) -> None:
        state, quiet_s = self.offer.state, now_s - self._heard_s
        left = RUN_SEQUENCES * len(ODDBALL.groups) - self._judged
        if state is State.HALTED or (state is State.PAUSED and quiet_s >= self._settings.rest_s):
            self._judged, self._heard_s = 0, now_s
            self._show(
                State.WAITING_COMMAND,
                flashing=True,
                audible=True,
                single_trial=True,
                sequences=RUN_SEQUENCES,
                progress=self._runs / self._settings.runs,
            )
        # A judgement that was lost on the way must not keep the run from ending.
        elif state is State.WAITING_COMMAND and (not left or quiet_s > _LATE_S + 5 * left):
            self._runs += 1
            over = self._runs == self._settings.runs
            progress = self._runs / self._settings.runs
            self._show(State.FINISHED if over else State.PAUSED, progress=progress)

    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None:
        if trial != self.offer.trial or not self.offer.flashing:
            return None
        self._judged, self._heard_s = self._judged + 1, now_s
        return (
            self._command(Option(name, DETECT), probability) if self._awaits(trial, name) else None
        )


class YesNoProtocol(Machine):
    """Listens for an answer, shows it, and listens again."""

    def __init__(self, first_trial: int) -> None:
        super().__init__(YES_NO, first_trial)
        self._answered_s = 0.0

    def tick(self, now_s: float) -> None:
        shown = self.offer.state is State.MOVING and now_s - self._answered_s >= _ANSWER_S
        if shown or self.offer.state is State.HALTED:
            self._listen()

    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None:
        if not self._awaits(trial, name):
            return None
        if name not in (YES, NO):
            self._listen()
            return None
        command, self._answered_s = self._command(Option(name, name), probability), now_s
        self._show(State.MOVING, pending=name)
        return command

    def _listen(self) -> None:
        self._show(State.WAITING_COMMAND, flashing=True, audible=True)

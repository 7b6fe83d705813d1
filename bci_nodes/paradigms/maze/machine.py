"""The maze's protocol (Curtin et al., section II-D): look at the matrix, then at the maze."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bci_nodes.paradigms.machine import Machine
from bci_nodes.paradigms.maze.layout import ACTIONS, MATRIX, Maze, MazeScene
from bci_nodes.paradigms.maze.settings import MazeSettings
from bci_nodes.stimuli.offer import NOTHING, Command, State

KEYS = {
    key: action.name
    for digit, action in zip("789456123", ACTIONS, strict=True)
    for key in (f"[{digit}]", digit)
}
"""The number pad's, and the row of digits for a keyboard without one."""


@dataclass(frozen=True)
class Step:
    """One selection."""

    number: int
    """Of the maze in the course, from 1."""
    maze: str
    intended: str
    """As typed; empty if nothing was."""
    selected: str
    selection_s: float
    escaped: bool


class MazeProtocol(Machine):
    """What is typed goes to `note`, and into no offer."""

    def __init__(
        self,
        settings: MazeSettings,
        course: Sequence[Maze],
        first_trial: int,
        note: Callable[[Step], None],
    ) -> None:
        super().__init__(MATRIX, first_trial)
        self._look_s, self._course, self._note = settings.look_s, course, note
        self._number, self._place = 0, course[0].start
        self._intended = ""
        self._since_s = 0.0

    @property
    def _maze(self) -> Maze:
        return self._course[self._number]

    def tick(self, now_s: float) -> None:
        state = self.offer.state
        watched = state is State.MOVING and now_s - self._since_s >= self._look_s
        if not (watched or state is State.HALTED):
            return
        self._since_s = now_s
        if self._maze.is_exit(self._place):
            if self._number + 1 == len(self._course):
                self._show(State.FINISHED, progress=1.0)
                return
            self._number += 1
            self._place, watched = self._maze.start, False
        self._display(State.WAITING_COMMAND if watched else State.MOVING)

    def press(self, key: str) -> None:
        self._intended = KEYS.get(key, self._intended)

    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None:
        if not self._awaits(trial, name):
            return None
        option = next(action for action in ACTIONS if action.name == name)
        command = None if name == NOTHING else self._command(option, probability)
        self._display(State.MOVING, name)
        maze, self._place = self._maze, self._maze.after(self._place, name)
        taken_s, escaped = now_s - self._since_s, maze.is_exit(self._place)
        self._note(Step(self._number + 1, maze.name, self._intended, name, taken_s, escaped))
        self._intended, self._since_s = "", now_s
        return command

    def _display(self, state: State, action: str = "") -> None:
        self._show(
            state,
            flashing=state is State.WAITING_COMMAND,
            pending=action,
            progress=self._number / len(self._course),
            scene=MazeScene(self._maze, self._place, action, self._look_s).to_text(),
        )

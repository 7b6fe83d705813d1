"""The menu's protocol: select an option, then validate it."""

import math
from dataclasses import replace

from bci_nodes.paradigms.machine import Machine
from bci_nodes.paradigms.menu.layout import CHOOSE, NO_MENU, menu_layout
from bci_nodes.paradigms.menu.request import Menu, one_line
from bci_nodes.paradigms.menu.settings import MenuSettings
from bci_nodes.stimuli.offer import ERASE, VALIDATE, Command, Option, State

SHOWN_S = 1.5
"""For so long the rider sees what was chosen, even if the next menu has come."""


class MenuProtocol(Machine):
    """Nothing flashes unless a menu is open. A choice closes it."""

    def __init__(self, settings: MenuSettings, first_trial: int) -> None:
        super().__init__(NO_MENU, first_trial)
        self._settings = settings
        self._menu: Menu | None = None
        self._deadline_s = math.inf
        self._selected_s, self._probability = 0.0, 1.0

    def open(self, menu: Menu, now_s: float) -> None:
        """In place of any other. Nothing that was selected there carries over."""
        self._menu, self._screen = menu, menu_layout(menu.options)
        self._deadline_s = now_s + (menu.timeout_s or math.inf)
        self._redraw()

    def close(self) -> None:
        self._forget_menu()
        self._redraw()

    def overdue(self, now_s: float) -> bool:
        """Time runs during a halt too."""
        return now_s >= self._deadline_s

    def tick(self, now_s: float) -> None:
        state, waited_s = self.offer.state, abs(now_s - self._selected_s)
        late = waited_s > self._settings.validation_timeout_s
        if state is State.HALTED or (state is State.MOVING and waited_s >= SHOWN_S):
            self._ask()
        elif state is State.WAITING_VALIDATION and late:
            self._ask(reason="it was not validated in time")

    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None:
        if not (self._menu and self._awaits(trial, name)):
            return None
        options, pending = {o.name: o for o in self.offer.options}, self.offer.pending
        if name == VALIDATE:
            index = options[pending].magnitude
            chosen = Option(self._menu.options[int(index)], CHOOSE, index)
            command = self._command(chosen, min(self._probability, probability))
            self._show(State.MOVING, pending=pending)
            self._selected_s = now_s
            self._forget_menu()
            return command
        if options[name].verb == CHOOSE:
            self._selected_s, self._probability = now_s, probability
            self._ask(name)
        else:  # A dot changes nothing, but the decoder needs a new trial.
            self._ask("" if name == ERASE else pending)
        return None

    def _forget_menu(self) -> None:
        self._menu, self._screen, self._deadline_s = None, NO_MENU, math.inf

    def _redraw(self) -> None:
        if self.offer.state is State.HALTED:
            self._show(State.HALTED, reason=self.offer.reason)
        elif self.offer.state is not State.MOVING:
            self._ask()

    def _ask(self, pending: str = "", reason: str = "") -> None:
        state = State.WAITING_VALIDATION if pending else State.WAITING_COMMAND
        prompt = one_line(self._menu.prompt) if self._menu else ""
        self._show(state, bool(self._menu), pending=pending, reason=reason, scene=prompt)
        resting = (pending,) if pending else (VALIDATE, ERASE)
        offered = tuple(name for name in self.offer.offered if name not in resting)
        self.offer = replace(self.offer, offered=offered)

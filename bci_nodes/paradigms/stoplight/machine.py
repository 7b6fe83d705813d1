"""The stoplight's protocol (Bayliss and Ballard, section 3): a P3 at a light works the brake."""

from typing import Any

import numpy as np

from bci_nodes.paradigms.machine import Machine
from bci_nodes.paradigms.stoplight.road import GO, HALT, SLOW, Road
from bci_nodes.paradigms.stoplight.settings import StoplightSettings
from bci_nodes.stimuli.guided_calibration import GuidedCalibration
from bci_nodes.stimuli.offer import STIMULUS, STOP, Command, Flash, Layout, Option, State

LIGHTS = Layout(tuple(Option(name, STIMULUS) for name in (SLOW, HALT, GO)), ((SLOW,), (HALT,)))
"""The groups are what is judged. As in the paper, go is shown and ignored."""
BRAKE = Option("brake", STOP)
_REACTION_S = 1.2
"""In a calibration the car brakes by itself, once the epoch is over."""


def _of_the_road(road: Road, changed: bool) -> dict[str, Any]:
    """The parts of an offer. A light that has just changed is one flash, to be judged alone."""
    light = road.scene.light
    flashing = changed and bool(light)
    return {
        "flashing": flashing,
        "sequences": 1,
        "single_trial": True,
        "pending": light,
        "scene": road.scene.to_text(),
    }


def _lit(road: Road) -> Layout:
    return Layout(LIGHTS.options, ((road.scene.light or SLOW,),))


class StoplightProtocol(Machine):
    def __init__(
        self, settings: StoplightSettings, random: np.random.Generator, first_trial: int
    ) -> None:
        super().__init__(LIGHTS, first_trial)
        self._lights, self._road = settings.lights, Road(random)

    def tick(self, now_s: float) -> None:
        road, before = self._road, self._road.scene.light
        if self.offer.state is State.HALTED:
            road.restart(now_s)
            self._display(changed=False)
        elif self.offer.state is not State.FINISHED and road.tick(now_s):
            self._display(changed=road.scene.light != before)

    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None:
        """Any P3 at a slow or a stop light brakes: only the EEG tells the two apart."""
        if not self._awaits(trial, name) or self.offer.pending == GO:
            return None
        self._road.brake(now_s)
        command = self._command(BRAKE, probability)
        self._display(changed=False)
        return command

    def _display(self, changed: bool) -> None:
        road = self._road
        if road.passed == self._lights:
            self._show(State.FINISHED, progress=1.0)
        else:
            parts = _of_the_road(road, changed)
            self._show(
                State.MOVING, screen=_lit(road), progress=road.passed / self._lights, **parts
            )


class RoadCalibration(GuidedCalibration):
    """Its targets are stop lights. They are all one block, as a slow light is no rest."""

    def __init__(self, *usual: Any) -> None:
        super().__init__(*usual)
        self._road = Road(self._random)
        self._brake_s: float | None = None

    def add_flash(self, flash: Flash, now_s: float) -> tuple[int, bool, int] | None:
        if flash.trial != self.offer.trial or flash.options not in LIGHTS.groups:
            return None
        if stop := flash.options == (HALT,):
            self._brake_s = now_s + _REACTION_S
        return LIGHTS.groups.index(flash.options) + 1, stop, 1

    def _go_on(self, now_s: float) -> None:
        road, before = self._road, self._road.scene.light
        if self.offer.state is not State.CALIBRATING:
            self._brake_s = None
            road.restart(now_s)
            self._display(changed=False)
        elif self._brake_s is not None and now_s >= self._brake_s:
            self._brake_s = None
            road.brake(now_s)
            if self._count_target(now_s):
                self._display(changed=False)
        elif road.tick(now_s):
            self._display(changed=road.scene.light != before)

    def _display(self, changed: bool) -> None:
        self._show(
            State.CALIBRATING,
            groups=_lit(self._road).groups,
            offered=(SLOW, HALT, GO),
            progress=self.targets_done / self._course.most_targets,
            **_of_the_road(self._road, changed),
        )

"""Which of Gazebo's figures shows which person."""

from dataclasses import dataclass

import numpy as np

from p300_core.geometry import Floats
from p300_sim.crowd import Crowd
from p300_sim.scenery import Actor

OFF_STAGE_M = 5000.0


@dataclass(frozen=True)
class Figure:
    name: str
    actor: Actor | None


class Figures:
    """Each actor has one. A recording has hundreds of people, who take turns with a few."""

    def __init__(self, crowd: Crowd | None, actors: tuple[Actor, ...]) -> None:
        self._crowd, self._figure_of = crowd, dict[int, int]()
        tracks = crowd.tracks if crowd else {}
        busy_until_s: list[float] = []
        # The actors come first, as they are there from the beginning of time.
        for person in sorted(tracks, key=lambda person: tracks[person][0, 0]):
            first_s, last_s = tracks[person][[0, -1], 0]
            free = (n for n, until_s in enumerate(busy_until_s) if until_s < first_s)
            self._figure_of[person] = number = next(free, len(busy_until_s))
            busy_until_s[number : number + 1] = [last_s]
        self.all = [
            Figure(f"p300_person_{number + 1}", actors[number] if number < len(actors) else None)
            for number in range(len(busy_until_s))
        ]

    def places(self, time_s: float) -> Floats:
        """Rows of (x, y)."""
        places = np.full((len(self.all), 2), OFF_STAGE_M)
        for person, x, y in self._crowd.at(time_s).tolist() if self._crowd else ():
            places[self._figure_of[int(person)]] = x, y
        return places

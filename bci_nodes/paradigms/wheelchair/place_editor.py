"""Lets the operator name the place where the chair stands, or one on the panel's map."""

import math
from collections.abc import Collection

from bci_nodes.paradigms.wheelchair.place_book import PlaceBook
from p300_core.errors import InputError
from p300_core.geometry import Floats, Pose
from p300_core.grid import OCCUPIED, Grid
from p300_core.keys import STOP_KEY
from p300_core.places import LONGEST_NAME, Place, save_place

_ENTER = {"return", "enter"}
_DRAG_M = 0.25


class PlaceEditor:
    def __init__(self, book: PlaceBook) -> None:
        self.book = book
        self.pose: Pose | None = None
        """Of the place that is being named."""
        self.name = self.outcome = ""

    def begin(self, pose: Pose | None) -> None:
        """None stands for a pose that is unsure."""
        self.pose, self.name = pose, ""
        self.outcome = "" if pose else "Not now: the chair is not sure where it is"

    def point(self, down: Floats, up: Floats, chair: Pose | None, grid: Grid) -> None:
        """A drag gives the heading. After a click the chair will face away from where it is now."""
        if chair is None:
            self.begin(None)
        elif grid.sample(grid.cells, down, 0) == OCCUPIED:
            self.pose, self.outcome = None, "That is inside an obstacle"
        else:
            x, y = up - down if math.dist(down, up) > _DRAG_M else down - chair.xy
            self.begin(Pose(down[0], down[1], math.atan2(y, x)))

    def type(self, pressed: Collection[str], typed: str, chair: Pose | None) -> None:
        entered = not _ENTER.isdisjoint(pressed)
        if self.pose is None:
            if entered:
                self.begin(chair)
            return
        kept = max(len(self.name) - list(pressed).count("backspace"), 0)
        self.name = (self.name[:kept] + typed)[:LONGEST_NAME]
        if STOP_KEY in pressed or (entered and not self.name.strip()):
            self.pose = None
        elif entered and self.book.path:
            try:
                save_place(self.book.path, Place.at(self.name, self.pose))
                self.outcome = f"Saved: {self.name}"
            except InputError as error:
                self.outcome = f"Not saved: {error}"
            self.pose = None

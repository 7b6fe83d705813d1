"""A whole ride with the nodes' own cores, but no middleware, as fast as it computes."""

from dataclasses import replace

import numpy as np
import shapely

from bci_nodes.paradigms.wheelchair.machine import WheelchairProtocol
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from bci_nodes.stimuli.offer import GO_TO
from navigation.control.safety import SafetySettings
from navigation.failures import NavigationError
from navigation.home import Home
from navigation.mission import Goal, NavigatorSettings
from p300_core.geometry import Floats, Pose
from p300_core.placed_grid import PlacedGrid
from p300_core.places import Place
from p300_core.robot import Robot
from p300_sim.chair import ChairSettings
from p300_sim.paradigms.wheelchair.home import Trip
from p300_sim.paradigms.wheelchair.intention import Intention
from p300_sim.paradigms.wheelchair.referee import Referee
from p300_sim.paradigms.wheelchair.route import Route
from p300_sim.referee import Score
from p300_sim.riders.seat import Seat
from p300_sim.simulators import start_chair
from p300_sim.trace import Trace
from p300_sim.vehicle import Vehicle

_LONGEST_TRIAL_S = 60.0
_LONGEST_MISSION_S = 400.0
_CLEARANCE_TICKS, _RIM_STEP_M = 4, 0.05


class Ride:
    """The seat's clock stands still while the chair moves, and the chair's while it waits.

    So there is no brake.
    """

    def __init__(
        self,
        robot: Robot,
        route: Route | Trip,
        seat: Seat,
        seed: int,
        grid_only: bool = False,
        saved: PlacedGrid | None = None,
        places: tuple[Place, ...] = (),
        simulator: str = "builtin",
    ) -> None:
        world, self._places = route.world, places
        chair = start_chair(
            simulator, robot, world, world.frames["start"], ChairSettings(seed=seed)
        )
        home = Home(robot, NavigatorSettings(), saved)
        self._vehicle = Vehicle(robot, chair, NavigatorSettings(), SafetySettings(), home)
        settings = WheelchairSettings(brake=False, grid_only=grid_only)
        self._protocol = WheelchairProtocol(settings, robot.footprint, 0)
        self.set_out(route)
        self._seat, self._world, self._footprint = seat, world, robot.footprint
        self._first_s = self._vehicle.now_s
        self._trace = Trace(chair)
        self._vehicle.on_tick = self._trace.record

    def close(self) -> None:
        self._vehicle.chair.close()

    def set_out(self, route: Route | Trip) -> None:
        """For another goal, with a new score. The chair keeps its map."""
        self._intention = Intention(route)
        self._referee = Referee(route.world, 0, self._protocol.offer.command_sequence)

    @property
    def pose(self) -> Pose:
        return self._vehicle.chair.pose

    @property
    def motion_s(self) -> float:
        """The time spent on missions."""
        return self._vehicle.now_s - self._first_s

    @property
    def _now_s(self) -> float:
        return self._seat.now_s + self.motion_s

    def run(self, timeout_s: float, selections: int | None = None) -> Score:
        """Rides to the finish, until the time is up, or for so many selections."""
        score, chair = self._referee.score, self._vehicle.chair
        deadline_s, before_m, bumps = self._now_s + timeout_s, chair.path_length_m, chair.collisions
        self._observe()
        while self._now_s < deadline_s and score.selections != selections:
            offer = self._protocol.offer
            wanted = self._intention.wanted(offer, chair.pose)
            self._referee.see_chair(chair.pose, chair.collisions - bumps, self._now_s)
            self._referee.see_offer(offer, wanted, self._now_s)
            if score.over:
                break
            self._trial(wanted)
        score.path_length_m = chair.path_length_m - before_m
        score.reused_sequences = self._seat.reused_sequences
        return score

    def clearances_m(self) -> Floats:
        """From the chair's true outline to the nearest obstacle, at even times on its missions."""
        _, x, y, yaw, _ = self._trace.rows()[::_CLEARANCE_TICKS].T
        rim = shapely.segmentize(shapely.LinearRing(self._footprint.corners), _RIM_STEP_M)
        along, across = shapely.get_coordinates(rim).T[:, :, None]
        cos, sin = np.cos(yaw), np.sin(yaw)
        points = np.stack([x + cos * along - sin * across, y + sin * along + cos * across], -1)
        return self._world.clearance_m(points.reshape(-1, 2)).reshape(-1, len(x)).min(axis=0)

    def _observe(self) -> None:
        navigator, reach = self._vehicle.navigator, self._vehicle.survey()
        grid = navigator.grid
        assert grid is not None
        self._protocol.locate(navigator.on_map is not None, self._places)
        self._protocol.observe(grid, navigator.pose, self._now_s, reach)

    def _trial(self, wanted: str | None) -> None:
        offer = self._protocol.offer
        if not (decision := self._seat.select(offer, wanted, _LONGEST_TRIAL_S)):
            self._observe()
            return
        self._referee.see_selection(offer.trial, decision.option, decision.flashes)
        command = self._protocol.select(
            offer.trial, decision.option, decision.probability, self._now_s
        )
        if command and command.goal:
            self._referee.see_command(command.option.name, self._intention.aim)
            goal = Goal(command.goal, any_heading=command.option.verb == GO_TO)
            if command.place:
                goal = Goal(command.goal, precise=True)
            elif (navigator := self._vehicle.navigator).home.saved:
                goal = replace(goal, pose=navigator.pose.relative(goal.pose), in_base=True)
            failure = self._drive(goal)
            self._observe()
            self._protocol.mission_ended(failure)

    def _drive(self, goal: Goal) -> str:
        try:
            return "" if self._vehicle.drive(goal, _LONGEST_MISSION_S) else "out of time"
        except NavigationError as error:
            return str(error)

"""Navigator, safety monitor and simulated chair in one loop, as fast as they compute."""

from collections.abc import Callable

from navigation.control.safety import SafetyMonitor, SafetySettings
from navigation.failures import Failure, NavigationError
from navigation.home import Home
from navigation.mission import Goal
from navigation.navigator import Navigator
from navigation.settings import NavigatorSettings
from p300_core.geometry import Velocity
from p300_core.reach import Reach
from p300_core.robot import Robot
from p300_sim.base import Base
from p300_sim.periods import Periods

_ODOMETRY_HZ = 20.0
_LONGEST_SURVEY_S = _LONGEST_SEARCH_S = 30.0


class Vehicle:
    """Joins the cores as the topics join their nodes: only what it senses leaves the chair."""

    def __init__(
        self,
        robot: Robot,
        chair: Base,
        navigator: NavigatorSettings,
        safety: SafetySettings,
        home: Home | None = None,
    ) -> None:
        self.safety = SafetyMonitor(robot, safety)
        self.now_s = chair.odometry.stamp_s
        self.clock_ahead_s = 0.0
        """What the computer's clock shows beyond the true time. Change it to step that clock."""
        self._odometry, self._cycles, *self._readings = (
            Periods(self.now_s + 1 / _ODOMETRY_HZ, rate_hz)
            for rate_hz in (
                _ODOMETRY_HZ,
                robot.control_rate_hz,
                *(s.rate_hz for s in chair.sensors),
            )
        )
        self.on_tick: Callable[[], None] | None = None
        """For whoever wants to follow the ride, of which nothing is kept here."""
        self.chair = chair
        self.navigator = Navigator(robot, navigator, home)
        self.tick()

    def drive(self, goal: Goal, timeout_s: float) -> bool:
        """Whether it arrived in time. Raises NavigationError. Leaves the chair at rest."""
        deadline_s = self.now_s + timeout_s
        self.navigator.start(goal, self.clock_s)
        try:
            while self.navigator.mission and self.now_s < deadline_s:
                self.tick()
                if self._fault:
                    raise NavigationError(Failure.SENSOR_FAULT, self._fault)
            return self.navigator.mission is None
        finally:
            self.navigator.mission = None
            self.safety.request(Velocity(), self.clock_s)
            while not self.chair.velocity.at_rest:
                self.tick()

    def find_itself(self) -> bool:
        """Stands until the navigator is sure of its pose on a saved map, or for long enough."""
        deadline_s = self.now_s + _LONGEST_SEARCH_S
        while self.navigator.home.saved and not self.navigator.on_map and self.now_s < deadline_s:
            self.tick()
        return self.navigator.on_map is not None

    def survey(self) -> Reach | None:
        """Stands until the navigator has found where the chair can go; None if a fault lasts."""
        deadline_s = self.now_s + _LONGEST_SURVEY_S
        while self.now_s < deadline_s:
            due_s = self._cycles.next_s
            while self.now_s < due_s:
                self.tick()
            if reach := self.navigator.survey(self.clock_s):
                return reach
        return None

    @property
    def clock_s(self) -> float:
        return self.now_s + self.clock_ahead_s

    def tick(self) -> None:
        """Goes on to the next moment at which odometry, a reading or a velocity is due."""
        self.now_s = min(each.next_s for each in (self._odometry, self._cycles, *self._readings))
        self._odometry.take(self.now_s)
        chair, clock_s = self.chair, self.clock_s
        chair.advance(self.now_s)
        listeners = (self.navigator.sensors, self.safety.sensors)
        odometry = chair.read_odometry()
        for sensors in listeners:
            sensors.follow_clock(clock_s)
            if odometry:
                sensors.add_odometry(odometry, clock_s)
        for sensor, periods in zip(chair.sensors, self._readings, strict=True):
            if periods.take(self.now_s) and (reading := chair.read(sensor)):
                for sensors in listeners:
                    sensors.add(sensor.topic, reading, clock_s)
        if self._cycles.take(self.now_s):
            driving = bool(self.navigator.mission)
            self.safety.request(self.navigator.cycle(clock_s), clock_s)
            self.safety.locate(self.navigator.on_map and self.navigator.odom_in_map, clock_s)
            if driving:
                self.navigator.survey(clock_s)
        chair.command(self.safety.verdict(clock_s).velocity, self.now_s)
        self._fault = self.safety.fault(clock_s)
        if self.on_tick:
            self.on_tick()

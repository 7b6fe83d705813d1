"""Navigator, safety monitor and simulated chair in one loop, as fast as they compute."""

from collections.abc import Callable

from navigation.control.safety import SafetyMonitor, SafetySettings
from navigation.mission import Goal
from navigation.navigator import Navigator
from navigation.settings import NavigatorSettings
from p300_core.geometry import Velocity
from p300_core.robot import Robot
from p300_sim.base import Base
from p300_sim.periods import Periods

_ODOMETRY_HZ = 20.0


class Vehicle:
    """Joins the cores as the topics join their nodes: only scans and odometry leave the chair."""

    def __init__(
        self, robot: Robot, chair: Base, navigator: NavigatorSettings, safety: SafetySettings
    ) -> None:
        self._safety = SafetyMonitor(robot, safety)
        self.now_s = chair.odometry.stamp_s
        self._odometry, self._scans, self._cycles = (
            Periods(self.now_s + 1 / _ODOMETRY_HZ, rate_hz)
            for rate_hz in (_ODOMETRY_HZ, robot.laser.rate_hz, robot.control_rate_hz)
        )
        self.on_tick: Callable[[], None] | None = None
        """For whoever wants to follow the ride, of which nothing is kept here."""
        self.chair = chair
        self.navigator = Navigator(robot, navigator)
        self._tick()

    def drive(self, goal: Goal, timeout_s: float) -> bool:
        """Whether it arrived in time. Raises NavigationError. Leaves the chair at rest."""
        deadline_s = self.now_s + timeout_s
        self.navigator.start(goal, self.now_s)
        try:
            while self.navigator.mission and self.now_s < deadline_s:
                self._tick()
            return self.navigator.mission is None
        finally:
            self.navigator.mission = None
            self._safety.request(Velocity(), self.now_s)
            while not self.chair.odometry.velocity.at_rest:
                self._tick()

    def _tick(self) -> None:
        """Goes on to the next moment at which odometry, a scan or a velocity is due."""
        self.now_s = min(self._odometry.next_s, self._scans.next_s, self._cycles.next_s)
        self._odometry.take(self.now_s)
        self.chair.advance(self.now_s)
        listeners = (self.navigator.sensors, self._safety.sensors)
        for sensors in listeners:
            sensors.add_odometry(self.chair.odometry)
        if self._scans.take(self.now_s):
            scan = self.chair.scan()
            for sensors in listeners:
                sensors.scan = scan
        if self._cycles.take(self.now_s):
            self._safety.request(self.navigator.cycle(self.now_s), self.now_s)
        self.chair.command(self._safety.verdict(self.now_s).velocity, self.now_s)
        if self.on_tick:
            self.on_tick()

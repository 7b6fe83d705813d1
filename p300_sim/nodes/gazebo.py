"""The chair in Gazebo 11. It starts gzserver, steps it in real time, and publishes /clock."""

import time

from rosgraph_msgs.msg import Clock

from p300_core.nodes import qos
from p300_core.nodes.company import refuse_company
from p300_core.nodes.conversions import to_header
from p300_core.nodes.runtime import Health, run_node
from p300_sim.gazebo.chair import GazeboChair
from p300_sim.nodes.base_node import ODOMETRY_PERIOD_S, BaseNode
from p300_sim.periods import Periods

_TICK_S = 0.025
_CATCH_UP_S = 0.25
"""A longer delay is not made up for: simulated time falls behind real time instead."""


class GazeboNode(BaseNode):
    chair: GazeboChair

    def __init__(self) -> None:
        super().__init__()
        self._time = self.create_publisher(Clock, "/clock", qos.NEWEST)
        self.fit(GazeboChair(self.robot, self.settings))
        self._ticks = 0
        self._began_s = self._due_s = time.monotonic()
        self._odometries = Periods(0.0, 1 / ODOMETRY_PERIOD_S)
        self._scans = Periods(0.0, self.robot.laser.rate_hz)
        self.create_wall_timer(_TICK_S, self._catch_up)
        self.create_wall_timer(1.0, lambda: refuse_company(self, ["/clock"], beyond=1))

    def health(self) -> Health:
        factor = self._ticks * _TICK_S / (time.monotonic() - self._began_s)
        return Health(
            warning=super().health().warning, values={"real_time_factor": f"{factor:.2f}"}
        )

    def close(self) -> None:
        self.chair.close()

    def _catch_up(self) -> None:
        self._due_s = max(self._due_s, time.monotonic() - _CATCH_UP_S)
        for _ in range(2):  # No more, so that commands are read in between.
            if self._due_s <= time.monotonic():
                self._due_s += _TICK_S
                self._tick()

    def _tick(self) -> None:
        self._ticks += 1
        now_s = self._ticks * _TICK_S
        self.chair.advance(now_s)
        self._time.publish(Clock(clock=to_header(now_s).stamp))
        if self._odometries.take(now_s):
            self.publish_odometry()
        if self._scans.take(now_s):
            self.publish_reading(self.robot.laser)


if __name__ == "__main__":
    run_node(GazeboNode)

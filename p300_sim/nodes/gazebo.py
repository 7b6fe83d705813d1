"""The chair in Gazebo. It starts Gazebo, steps it in real time, and publishes /clock."""

import time

from rosgraph_msgs.msg import Clock

from p300_core.nodes import qos
from p300_core.nodes.company import refuse_company
from p300_core.nodes.conversions import to_header
from p300_core.nodes.runtime import Health, run_node
from p300_sim.gazebo.chair import GazeboChair
from p300_sim.nodes.base_node import ODOMETRY_PERIOD_S, BaseNode
from p300_sim.periods import Periods
from p300_sim.readers import load_world

_TICK_S = 0.025
_CATCH_UP_S = 0.25
"""A longer delay is not made up for: simulated time falls behind real time instead."""


class GazeboNode(BaseNode):
    chair: GazeboChair

    def __init__(self) -> None:
        super().__init__()
        self._time = self.create_publisher(Clock, "/clock", qos.NEWEST)
        world = load_world(self.settings.world)
        self.fit(GazeboChair(self.robot, world, self.settings.start_in(world), self.settings))
        if self.chair.gazebo.harmonic:
            partition = self.chair.server.partition
            self.get_logger().info(f"to reach Gazebo: GZ_IP=127.0.0.1 GZ_PARTITION={partition} gz")
        self._began_s = self._due_s = time.monotonic()
        self._odometries = Periods(0.0, 1 / ODOMETRY_PERIOD_S)
        self._readings = [(sensor, Periods(0.0, sensor.rate_hz)) for sensor in self.chair.sensors]
        self.create_wall_timer(_TICK_S, self._catch_up)
        self.create_wall_timer(1.0, lambda: refuse_company(self, ["/clock"], beyond=1))

    def health(self) -> Health:
        factor = self.chair.odometry.stamp_s / (time.monotonic() - self._began_s)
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
        then_s = self.chair.odometry.stamp_s
        self.chair.advance(then_s + _TICK_S)
        if (now_s := self.chair.odometry.stamp_s) == then_s:  # Gazebo is paused.
            return
        self._time.publish(Clock(clock=to_header(now_s).stamp))
        if self._odometries.take(now_s):
            self.publish_odometry()
        for sensor, periods in self._readings:
            if periods.take(now_s):
                self.publish_reading(sensor)


if __name__ == "__main__":
    run_node(GazeboNode)

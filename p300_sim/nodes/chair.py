"""The chair in the built-in simulator, on the node's own clock."""

from functools import partial

from p300_core.geometry import Velocity
from p300_core.nodes.runtime import run_node
from p300_core.robot import RangeSensor
from p300_sim.chair import Chair
from p300_sim.nodes.base_node import ODOMETRY_PERIOD_S, BaseNode
from p300_sim.readers import load_world


class ChairNode(BaseNode):
    def __init__(self) -> None:
        super().__init__()
        world = load_world(self.settings.world)
        start = self.settings.start_in(world)
        self.fit(Chair(self.robot, world, start, self.settings, self.now_s))
        with self.announcing_compilation():
            for sensor in self.chair.sensors:
                self.chair.read(sensor)  # Compiles the ray casting before any timer runs.
        self.create_timer(ODOMETRY_PERIOD_S, self.publish_odometry)
        for sensor in self.chair.sensors:
            self.create_timer(1 / sensor.rate_hz, partial(self.publish_reading, sensor))

    def command(self, velocity: Velocity) -> None:
        self.chair.advance(self.now_s)
        self.chair.command(velocity, self.now_s)

    def publish_odometry(self) -> None:
        self.chair.advance(self.now_s)
        super().publish_odometry()

    def publish_reading(self, sensor: RangeSensor) -> None:
        self.chair.advance(self.now_s)
        super().publish_reading(sensor)


if __name__ == "__main__":
    run_node(ChairNode)

"""The simulators by the names that `--simulator` takes."""

from p300_core.geometry import Pose
from p300_core.robot import Robot
from p300_sim.base import Base
from p300_sim.chair import Chair, ChairSettings
from p300_sim.gazebo.chair import GazeboChair
from p300_sim.gazebo.install import plugin_for, require_gazebo
from p300_sim.world import World

TITLES = {
    "builtin": "the built-in simulator",
    "harmonic": "Gazebo Harmonic",
    "gazebo11": "Gazebo 11",
}


def ready(simulator: str | None) -> str:
    """The key in TITLES of the one that will run. `harmonic` accepts no other Gazebo."""
    if simulator in (None, "builtin"):
        return "builtin"
    plugin_for(gazebo := require_gazebo(harmonic=simulator == "harmonic"))
    return gazebo.name


def start_chair(
    simulator: str, robot: Robot, world: World, start: Pose, settings: ChairSettings
) -> Base:
    """With its clock at 0. Close it after use."""
    if simulator == "builtin":
        return Chair(robot, world, start, settings, 0.0)
    return GazeboChair(robot, world, start, settings)

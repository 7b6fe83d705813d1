"""The files that describe a simulated scene."""

from collections.abc import Sequence
from dataclasses import replace

from p300_core.errors import InputError
from p300_core.files import built_in_or_path
from p300_core.geometry import Pose
from p300_core.map_server import read_map, refuse_image
from p300_sim.floor_plan import FloorPlan
from p300_sim.readers.sdf import read_sdf
from p300_sim.world import World


def load_world(name: str) -> World:
    """Loads a built-in world by name, a map_server YAML file, or an SDF file."""
    path = built_in_or_path(name, "worlds", ".sdf")
    if path.suffix.lower() in (".yaml", ".yml"):
        return World((), plan=FloorPlan(**vars(read_map(path))))
    refuse_image(path)
    return read_sdf(path)


def load_circuit(name: str, start: Sequence[float] = (), goal: Sequence[float] = ()) -> World:
    """Loads a world that says, or is told here, where a ride starts and ends."""
    world = load_world(name)
    given = {frame: Pose(*pose) for frame, pose in (("start", start), ("goal", goal)) if pose}
    world = replace(world, frames=world.frames | given)
    for frame, flag in (("start", "start"), ("finish", "goal")):
        if not {frame, flag} & set(world.frames):
            own = "" if world.plan else f"a <frame name='{frame}'> with a <pose>, or "
            raise InputError(f"{name}: it has no {frame}; a ride needs {own}--{flag}")
    if "goal" in world.frames:
        world.require_goal(world.frames["goal"])
    return world

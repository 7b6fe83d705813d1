"""The files that describe a simulated scene."""

from p300_core.errors import InputError
from p300_core.files import built_in_or_path
from p300_sim.readers.map_server import read_map
from p300_sim.readers.sdf import read_sdf
from p300_sim.world import World

_IMAGES = (".pgm", ".ppm", ".png", ".bmp", ".jpg", ".jpeg")


def load_world(name: str) -> World:
    """Loads a built-in world by name, a map_server YAML file, or an SDF file."""
    path = built_in_or_path(name, "worlds", ".sdf")
    if path.suffix.lower() in (".yaml", ".yml"):
        return World((), plan=read_map(path))
    if path.suffix.lower() in _IMAGES:
        raise InputError(f"{path}: an image has no scale; give the map's YAML file instead")
    return read_sdf(path)


def load_circuit(name: str) -> World:
    """Loads a world that says where a ride starts and ends."""
    world = load_world(name)
    if world.plan:
        raise InputError(f"{name}: a map has no start or finish; a ride needs an SDF world")
    for frame in ("start", "finish"):
        if frame not in world.frames:
            raise InputError(f"{name}: a ride needs a <frame name='{frame}'> with a <pose>")
    return world

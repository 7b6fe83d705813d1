"""A world file with the vehicle put in, for Gazebo to load."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from p300_core.errors import InputError
from p300_core.files import built_in_or_path
from p300_core.geometry import Pose
from p300_core.robot import Robot
from p300_sim.base import require_room
from p300_sim.chair import ChairSettings
from p300_sim.description import render
from p300_sim.readers import load_world
from p300_sim.readers.sdf import read_xml

PHYSICS_STEP_S = 0.0025
_PHYSICS = f"""
<physics name="p300_nav" type="ode">
  <max_step_size>{PHYSICS_STEP_S}</max_step_size>
  <real_time_update_rate>0</real_time_update_rate>
  <ode><solver><type>quick</type><iters>100</iters></solver></ode>
</physics>"""
_HARMONIC_PHYSICS = """
<physics name="p300_nav" type="ignored">
  <max_step_size>0.001</max_step_size>
  <real_time_factor>1</real_time_factor>
</physics>"""
_HARMONIC_SYSTEMS = {
    "physics": "Physics",
    "sensors": "Sensors",
    "contact": "Contact",
    "scene-broadcaster": "SceneBroadcaster",
    "user-commands": "UserCommands",
}
_PLANE = "<geometry><plane><normal>0 0 1</normal><size>1000 1000</size></plane></geometry>"
_FLOOR = f"""
<model name="p300_floor">
  <static>true</static>
  <link name="link">
    <collision name="collision">{_PLANE}</collision>
    <visual name="visual">{_PLANE}</visual>
  </link>
</model>"""
_SUN = '<light name="p300_sun" type="directional"><direction>-0.5 0.3 -1</direction></light>'


def scene(robot: Robot, settings: ChairSettings, start: Pose | None, harmonic: bool) -> str:
    """Without `start`, the vehicle stands at the world's own start, or else at the origin."""
    path, known = built_in_or_path(settings.world, "worlds", ".sdf"), load_world(settings.world)
    if known.plan:
        raise InputError(f"{path}: Gazebo needs an SDF world; a map runs in the built-in simulator")
    if settings.pedestrians:
        raise InputError("pedestrians are replayed only in the built-in simulator")
    for sensor in robot.sensors:
        if not sensor.optional:
            raise InputError(f"the {sensor.name} is simulated only in the built-in simulator")
    start = start or settings.start_in(known)
    require_room(robot, known, start)

    root = read_xml(path)
    world = root.find("world")
    assert world is not None
    root.attrib.setdefault("version", "1.7")
    world.attrib.setdefault("name", "default")
    # Only the sun and the ground can be included, and Gazebo would download those.
    for element in (*world.findall("include"), *world.findall("physics")):
        world.remove(element)
    model = render(
        "model.sdf.jinja", robot, start=start, harmonic=harmonic, noise_m=settings.laser_noise_m
    )
    additions = [_HARMONIC_PHYSICS if harmonic else _PHYSICS, model]
    additions += [_FLOOR] * (world.find(".//collision/geometry/plane") is None)
    additions += [_SUN] * (world.find("light") is None)
    world.extend(map(ElementTree.fromstring, additions))
    if harmonic:
        _add_systems(world)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode")


def _add_systems(world: Element) -> None:
    """Harmonic loads none of its usual systems once a world names any."""
    present = {plugin.get("name") for plugin in world.findall("plugin")}
    for file, system in _HARMONIC_SYSTEMS.items():
        if (name := f"gz::sim::systems::{system}") not in present:
            ElementTree.SubElement(world, "plugin", filename=f"gz-sim-{file}-system", name=name)

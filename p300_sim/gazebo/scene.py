"""A world with the vehicle put in, as files for Gazebo to load.

It is written anew from what the reader found. So both simulators have the same obstacles, Gazebo
downloads nothing, and it meets none of the faults for which it refuses older worlds.
"""

import logging
from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from p300_core.errors import InputError
from p300_core.geometry import Pose
from p300_core.robot import RangeSensor, Robot
from p300_sim.chair import ChairSettings
from p300_sim.description import Body, render
from p300_sim.gazebo.figures import OFF_STAGE_M, Figure
from p300_sim.gazebo.install import Gazebo
from p300_sim.gazebo.models import Models, pose_of
from p300_sim.gazebo.server import LAYOUT, SCENE
from p300_sim.gazebo.views import views_of
from p300_sim.looks import PEDESTRIAN
from p300_sim.scenery import seen_from_above
from p300_sim.world import World

_MOST_WARNINGS = 5
_OUR_SYSTEMS = ("Physics", "Sensors", "Contact", "SceneBroadcaster", "UserCommands")


def physics_step_s(gazebo: Gazebo) -> float:
    return 0.005 if gazebo.harmonic else 0.0025


def sensors_in(gazebo: Gazebo, robot: Robot, settings: ChairSettings) -> tuple[RangeSensor, ...]:
    """Those of the robot's that it has. Refuses a ride that would lack something."""
    if gazebo.harmonic:
        return robot.range_sensors
    lacking = [f"the {sensor.name}" for sensor in robot.sensors if not sensor.optional]
    for what in lacking + ["pedestrians"] * bool(settings.pedestrians):
        raise InputError(f"Gazebo 11 cannot simulate {what}; run make gazebo, for Harmonic")
    return (robot.laser,)


def scene_files(
    gazebo: Gazebo,
    robot: Robot,
    world: World,
    start: Pose,
    figures: Sequence[Figure],
    watched: bool,
) -> dict[str, bytes]:
    """By their names."""
    models, scenery = Models(gazebo.harmonic), world.scenery
    parts = [models.of_piece(piece) for piece in scenery.pieces]
    parts += [models.of_plan(world.plan)] if world.plan else []
    if gazebo.harmonic:
        parts += [p for p in scenery.plugins if not p.get("name", "").endswith(_OUR_SYSTEMS)]
        parts += [_skinned(figure) for figure in figures if _has_skin(figure)]
        for flaw in scenery.flaws[:_MOST_WARNINGS]:
            logging.warning(flaw)
    elif scenery.actors:
        logging.warning("Gazebo 11 leaves the world's actors out; run make gazebo, for Harmonic.")
    scene = render(
        "world.sdf.jinja",
        robot,
        harmonic=gazebo.harmonic,
        step_s=physics_step_s(gazebo),
        start=start,
        parts=[
            ElementTree.tostring(part, encoding="unicode") for part in parts if part is not None
        ],
        sensors=[views_of(sensor, Body(robot).laser_height) for sensor in robot.range_sensors],
        figures=figures,
        plain_figures=[(f.name, _start_of(f)) for f in figures if not _has_skin(f)],
        person=PEDESTRIAN,
    )
    files = {**models.meshes, SCENE: scene.encode()}
    if watched:
        files[LAYOUT] = render("window.config.jinja", robot, camera=_camera(start)).encode()
    return files


def _has_skin(figure: Figure) -> bool:
    return bool(figure.actor and figure.actor.skin is not None)


def _skinned(figure: Figure) -> Element:
    """Without its script, which the plugin plays, so that the contacts are known."""
    assert figure.actor
    assert figure.actor.skin is not None
    actor = Element("actor", name=figure.name)
    actor.extend([pose_of(figure.actor.place), *figure.actor.skin])
    return actor


def _start_of(figure: Figure) -> tuple[float, ...]:
    pose = seen_from_above(figure.actor.place) if figure.actor else Pose(OFF_STAGE_M, OFF_STAGE_M)
    return (pose.x, pose.y, 0, 0, 0, pose.yaw)


def _camera(start: Pose) -> tuple[float, ...]:
    """It looks down on the chair over the walls of a room."""
    eye = start.compose(Pose(-1.2, -2.2, 1.0))
    return (eye.x, eye.y, 5.0, 0.0, 1.0, eye.yaw)

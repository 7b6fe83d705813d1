"""The chair in a real Gazebo 11, and the files for Gazebo and RViz."""

import math
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from p300_core.errors import InputError
from p300_core.geometry import Pose, Velocity
from p300_core.robot import load_robot
from p300_sim.chair import Chair, ChairSettings
from p300_sim.description import Body, urdf
from p300_sim.gazebo.chair import GazeboChair
from p300_sim.gazebo.scene import scene
from p300_sim.readers import load_world
from support import ROBOT, ROOT, data, needs_gazebo

EXACT = ChairSettings(world="corridor", laser_noise_m=0, odometry_drift=0)


def drive(chair, velocity, duration_s):
    for _ in range(round(duration_s / 0.1)):
        chair.command(velocity, chair.odometry.stamp_s)
        chair.advance(chair.odometry.stamp_s + 0.1)


def test_gazebo_sees_and_drives_as_the_built_in_simulator_and_reports_a_wall():
    needs_gazebo()
    start = Pose(1, 0.3, 0.8)
    twin = Chair(ROBOT, load_world("corridor"), start, EXACT, 0.0)
    with closing(GazeboChair(ROBOT, EXACT, start)) as chair:
        ours, theirs = twin.scan().ranges_m, chair.scan().ranges_m
        assert np.isfinite(ours).sum() > 200
        assert np.isclose(ours, theirs, atol=0.01).mean() > 0.99

        for each in (twin, chair):
            drive(each, Velocity(0.3, 0.3), 2.5)
            each.advance(4.5)  # No more commands come, so it brakes by itself.
        assert chair.odometry.velocity.at_rest
        assert chair.pose.distance_to(start) > 0.5
        assert chair.pose.near(twin.pose, 0.05, 0.05)
        assert chair.odometry.pose.near(chair.pose, 0.05, 0.05)
        assert chair.collisions == 0

        drive(chair, Velocity(0.4, 0), 4)
        assert chair.collisions == 1
        assert chair.pose.y + ROBOT.footprint.front_m * math.sin(chair.pose.yaw) < 2.52


@pytest.mark.parametrize("name", ["wheelchair", "jackal"])
def test_what_can_collide_is_exactly_the_footprint(name):
    robot = load_robot(name)
    for block in Body(robot).hull:
        (x, _, _), (length, width, _) = block.centre, block.size
        assert (x + length / 2, length / 2 - x, width / 2) == pytest.approx(robot.footprint.box)


def test_the_shipped_description_is_that_of_the_wheelchair():
    assert (ROOT / "worlds/chair/wheelchair.urdf").read_text() == urdf(ROBOT)


def test_the_scene_carries_a_rider_and_downloads_nothing():
    world = ElementTree.fromstring(scene(ROBOT, EXACT, None, harmonic=False))
    assert world.find(".//link[@name='rider']/inertial/mass").text == "75"
    assert world.find(".//include") is None
    assert world.find(".//uri") is None


def test_harmonics_bridge_carries_every_topic_of_its_model():
    world = ElementTree.fromstring(scene(ROBOT, EXACT, None, harmonic=True))
    named = {f"/{element.text}" for element in world.iter() if element.tag.endswith("topic")}
    named |= {"/clock", f"/model/{world.find('.//plugin/..[pose]').get('name')}/pose"}
    bridge = yaml.safe_load((ROOT / "config/gazebo/harmonic_bridge.yaml").read_text())
    assert {entry["gz_topic_name"] for entry in bridge} == named
    assert [e["ros_topic_name"] for e in bridge if e["direction"] != "GZ_TO_ROS"] == ["cmd_vel"]
    joints = {joint.get("name") for joint in world.iter("joint")}
    assert {world.findtext(f".//{side}_joint") for side in ("left", "right")} <= joints


def test_what_gazebo_cannot_do_is_refused_by_name():
    hospital = str(data("nav/maps/aws-hospital/hospital.yaml"))
    with pytest.raises(InputError, match="needs an SDF world"):
        scene(ROBOT, ChairSettings(world=hospital), None, harmonic=False)
    with pytest.raises(InputError, match="only in the built-in simulator"):
        scene(ROBOT, ChairSettings(pedestrians="hotel.txt"), None, harmonic=False)

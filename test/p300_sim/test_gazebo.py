"""The chair in a real Gazebo Harmonic, and the files for Gazebo and RViz."""

import math
import os
import subprocess
from contextlib import ExitStack, closing
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from p300_core.errors import InputError, NodeDiedError
from p300_core.geometry import Pose, Velocity
from p300_core.robot import load_robot
from p300_sim.chair import Chair, ChairSettings
from p300_sim.contacts import ContactKind
from p300_sim.description import Body, urdf
from p300_sim.gazebo.chair import GazeboChair
from p300_sim.gazebo.figures import OFF_STAGE_M, Figures
from p300_sim.gazebo.install import Gazebo, find_gazebo, require_gazebo
from p300_sim.gazebo.models import pose_of
from p300_sim.gazebo.scene import scene_files, sensors_in
from p300_sim.readers import load_world
from p300_sim.readers.tracks import load_crowd
from support import ROBOT, ROOT, data, needs_gazebo, room, write_plan

EXACT = ChairSettings(laser_noise_m=0, odometry_drift=0)
DEPTH = load_robot("wheelchair-depth")
BOX = "<geometry><box><size>0.5 0.5 1</size></box></geometry>"
SHAPES = f"<visual name='v'>{BOX}</visual><collision name='c'>{BOX}</collision>"


@pytest.fixture
def twins():
    """Makes the same chair in the built-in simulator and in Gazebo."""
    needs_gazebo()
    with ExitStack() as stack:

        def make(world, start, robot=ROBOT, settings=EXACT):
            world = load_world(str(world))
            chair = stack.enter_context(closing(GazeboChair(robot, world, start, settings)))
            return Chair(robot, world, start, settings, 0.0), chair

        yield make


def drive(chair, velocity, duration_s):
    for _ in range(round(duration_s / 0.1)):
        chair.command(velocity, chair.odometry.stamp_s)
        chair.advance(chair.odometry.stamp_s + 0.1)


def assert_they_see_alike(twin, chair):
    for sensor in twin.sensors:
        ours, theirs = (
            reading.ranges_m if sensor.type == "laser" else reading.points[:, 2]
            for reading in (twin.read(sensor), chair.read(sensor))
        )
        assert np.isfinite(ours).mean() > 0.5
        assert np.isclose(ours, theirs, atol=0.025, equal_nan=True).mean() > 0.95, sensor.topic


def ask(chair, service, kind, request):
    """As a tester would, with Gazebo's own tool. The simulation goes on meanwhile."""
    words = ["-s", f"/world/p300_nav/{service}", "--reqtype", f"gz.msgs.{kind}", "--req", request]
    words += ["--reptype", "gz.msgs.Boolean", "--timeout", "30000"]
    reach = os.environ | {"GZ_IP": "127.0.0.1", "GZ_PARTITION": chair.server.partition}
    done = subprocess.run([chair.gazebo.program, "service", *words], env=reach, capture_output=True)
    assert b"data: true" in done.stdout, done
    drive(chair, Velocity(), 0.2)


def test_gazebo_sees_and_drives_as_the_built_in_simulator_and_reports_a_wall(twins):
    start = Pose(1, 0.3, 0.8)
    twin, chair = twins("corridor", start, DEPTH)
    assert_they_see_alike(twin, chair)

    for each in (twin, chair):
        drive(each, Velocity(0.3, 0.3), 2.5)
        each.advance(2.9)  # The last command was 0.5 s ago, so it has braked by itself.
        assert each.odometry.velocity.at_rest
    assert chair.pose.distance_to(start) > 0.5
    assert chair.pose.near(twin.pose, 0.02, 0.03)
    assert chair.odometry.pose.near(chair.pose, 0.02, 0.03)
    assert chair.collisions == 0

    drive(chair, Velocity(0.4, 0), 4)
    assert chair.collisions == 1
    assert chair.pose.y + ROBOT.footprint.front_m * math.sin(chair.pose.yaw) < 2.52

    os.killpg(chair.server._processes[0].pid, 9)
    with pytest.raises(NodeDiedError, match="Gazebo has stopped"):
        drive(chair, Velocity(), 1)


def test_a_map_is_a_world_in_which_a_tester_drops_a_box_and_pauses(twins, tmp_path):
    frame = Pose(2, -1, 0.4)
    plan = write_plan(tmp_path / "m.yaml", room(-2, -2, 4, 2, (2, 1, 3, 2)), frame=frame)
    drifting = ChairSettings(laser_noise_m=0, odometry_drift=0.1, seed=1)
    twin, chair = twins(plan, frame, settings=drifting)
    assert_they_see_alike(twin, chair)

    place = frame.compose(Pose(2))
    link = f"<link name='l'>{SHAPES}</link>"
    model = f"<model name='box'><pose>{place.x} {place.y} 0.5 0 0 0.4</pose>{link}</model>"
    ask(chair, "create", "EntityFactory", f"sdf: \"<sdf version='1.9'>{model}</sdf>\"")
    assert chair.read(ROBOT.laser).ranges_m[180] == pytest.approx(2 - 0.25 - 0.85, abs=0.005)
    ask(chair, "remove", "Entity", "name: 'box', type: MODEL")
    assert_they_see_alike(twin, chair)

    ask(chair, "control", "WorldControl", "pause: true")
    paused_s = chair.odometry.stamp_s
    drive(chair, Velocity(0.3, 0), 2)
    assert chair.odometry.stamp_s == paused_s
    ask(chair, "control", "WorldControl", "pause: false")

    for each in (twin, chair):
        drive(each, Velocity(0.3, 0), 8)
    assert chair.odometry.pose.distance_to(chair.pose) > 0.1
    assert chair.odometry.pose.near(twin.odometry.pose, 0.03, 0.01)
    drive(chair, Velocity(0.3, 0), 4)
    assert chair.collisions == 1


def test_includes_meshes_and_shapes_without_visuals_are_seen_and_solid(twins, monkeypatch):
    folder = data("field-cases/sdf-include-tilt-mesh")
    monkeypatch.setenv("GZ_SIM_RESOURCE_PATH", str(folder / "models"))
    twin, chair = twins(folder / "room.sdf", Pose(9.6, 1.2))
    assert_they_see_alike(twin, chair)
    for each in (twin, chair):
        drive(each, Velocity(0.3, 0), 4)
    assert (twin.collisions, chair.collisions) == (1, 1)
    assert chair.pose.near(twin.pose, 0.02, 0.02)


def test_the_person_at_home_is_seen_where_the_script_has_them_and_contact_is_judged(twins):
    twin, chair = twins("home", Pose(5.25, 3.4))
    for each in (twin, chair):
        each.advance(3.0)
    ours, theirs = (each.read(ROBOT.laser).ranges_m[100:260].min() for each in (twin, chair))
    assert ours < theirs < ours + 0.2 < 0.8  # Legs are narrower than the disc.
    assert not chair.contacts
    drive(chair, Velocity(0.3, 0), 1.5)
    assert [contact.kind for contact in chair.contacts] == [ContactKind.MOVED_INTO]
    assert (chair.collisions, chair.bumps) == (1, [])


def test_a_model_with_a_plugin_moves_and_an_old_worlds_faults_do_not_stop_gazebo(twins, tmp_path):
    bad = "<inertial><mass>1</mass><inertia><ixx>9</ixx><iyy>0</iyy></inertia></inertial>"
    old = "<model name='old'><pose frame=''>0.85 2 0.5 0 0 0</pose>"
    old += f"<link name='l'>{bad}{SHAPES}</link><plugin name='door' filename='libold.so'/></model>"
    moves = "filename='gz-sim-velocity-control-system' name='gz::sim::systems::VelocityControl'"
    cart = f"<model name='cart'><pose>3 0 0.55 0 0 0</pose><link name='l'>{SHAPES}</link>"
    cart += f"<plugin {moves}><initial_linear>0.5 0 0</initial_linear></plugin></model>"
    (tmp_path / "w.sdf").write_text(f"<sdf version='1.6'><world>{old}{old}{cart}</world></sdf>")
    _, chair = twins(tmp_path / "w.sdf", Pose())
    before_m = chair.read(ROBOT.laser).ranges_m
    chair.advance(2.0)
    assert before_m[-1] == pytest.approx(1.75, abs=0.005)
    assert chair.read(ROBOT.laser).ranges_m[180] - before_m[180] == pytest.approx(1, abs=0.1)


def test_a_recordings_people_share_a_few_figures():
    crowd = load_crowd(str(min(data("nav/pedestrians").rglob("*.txt"))))
    figures = Figures(crowd, ())
    assert len(figures.all) < len(crowd.tracks) / 5
    for time_s in np.linspace(0, crowd.end_s, 200):
        places = figures.places(time_s)
        shown = sorted(places[places[:, 0] < OFF_STAGE_M].tolist())
        assert shown == sorted(crowd.at(time_s)[:, 1:].tolist())


def test_any_rotation_is_written_as_gazebo_reads_it():
    quarters = np.random.default_rng(0).integers(-2, 3, (40, 3)) * math.pi / 2
    for angles in (*quarters, *np.random.default_rng(1).uniform(-3, 3, (20, 3))):
        place = np.eye(4)
        place[:3, :3] = Rotation.from_euler("xyz", angles).as_matrix()
        written = np.array(pose_of(place).text.split()[3:], float)
        np.testing.assert_allclose(
            Rotation.from_euler("xyz", written).as_matrix(), place[:3, :3], atol=1e-6
        )


@pytest.mark.parametrize("name", ["wheelchair", "jackal"])
def test_what_can_collide_is_exactly_the_footprint(name):
    robot = load_robot(name)
    for part in Body(robot).hull:
        (x, _, _), (length, width, _) = part.centre, part.sizes["size"]
        assert (x + length / 2, length / 2 - x, width / 2) == pytest.approx(robot.footprint.box)


def test_the_shipped_description_is_that_of_the_wheelchair():
    assert (ROOT / "worlds/chair/wheelchair.urdf").read_text() == urdf(ROBOT)


@pytest.mark.parametrize("program", ["gz", "gzserver"])
def test_the_scene_carries_a_rider_downloads_nothing_and_has_no_black_shape(program):
    files = scene_files(Gazebo(Path(program)), ROBOT, load_world("s-circuit"), Pose(), (), False)
    world = ElementTree.fromstring(files["scene.sdf"])
    assert world.find(".//link[@name='rider']/inertial/mass").text == "75"
    assert world.find(".//include") is None
    assert {uri.text.removeprefix("./") for uri in world.iter("uri")} == files.keys() - {
        "scene.sdf"
    }
    assert all(visual.find("material/diffuse") is not None for visual in world.iter("visual"))


def test_harmonic_goes_before_gazebo_11_which_still_serves_alone(tmp_path, monkeypatch):
    def install(name, script=""):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)

    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    with pytest.raises(InputError, match="run make gazebo"):
        require_gazebo()
    install("gzserver")
    install("gz", "echo 9.1.0")
    assert require_gazebo().name == "gazebo11"
    with pytest.raises(InputError, match="Harmonic"):
        require_gazebo(harmonic=True)
    with pytest.raises(InputError, match="Gazebo 11 cannot simulate the laser on scan_left"):
        sensors_in(find_gazebo(), DEPTH, EXACT)
    install("gz", "echo 9.1.0; echo 8.9.0")
    assert require_gazebo().name == "harmonic"

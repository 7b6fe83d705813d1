"""Includes, meshes, floors and actors, as other people's worlds have them."""

import json
import math

import numpy as np
import pytest
import shapely
import trimesh
from scipy.spatial.transform import Rotation

from p300_core.errors import InputError
from p300_core.geometry import Pose
from p300_core.robot import load_robot
from p300_sim.chair import Chair, ChairSettings
from p300_sim.readers import load_world
from p300_tools.cli import main
from support import ROBOT, chair_in, data

COLLADA = """<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="0.01"/></asset>
<library_geometries><geometry id="g"><mesh>
<source id="p"><float_array id="a" count="12">0 -50 0 0 50 0 0 50 90 0 -50 90</float_array>
<technique_common><accessor source="#a" count="4" stride="3"><param name="X" type="float"/>
<param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<polylist count="1"><input semantic="VERTEX" source="#v" offset="0"/><vcount>4</vcount>
<p>0 1 2 3</p></polylist></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s">
<node id="1" name="near"><translate>200 0 0</translate><instance_geometry url="#g"/>
<node id="2" name="far"><translate>100 0 0</translate><instance_geometry url="#g"/></node></node>
</visual_scene></library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


def model(geometry, pose="0 0 0 0 0 0", name="thing", more=""):
    link = f"<link name='l'><collision name='c'><geometry>{geometry}</geometry></collision></link>"
    return f"<model name='{name}'><pose>{pose}</pose>{link}{more}</model>"


def box(size, pose, name="box", more=""):
    return model(f"<box><size>{size}</size></box>", pose, name, more)


def mesh(uri, more=""):
    return model(f"<mesh><uri>{uri}</uri>{more}</mesh>")


def include(uri, more=""):
    return f"<include><uri>{uri}</uri>{more}</include>"


def install(folder, content):
    folder.mkdir(parents=True)
    versions = "<sdf version='1.10'>new.sdf</sdf><sdf version='1.6'>absent.sdf</sdf>"
    (folder / "model.config").write_text(f"<model>{versions}</model>")
    (folder / "new.sdf").write_text(f"<sdf version='1.10'>{content}</sdf>")


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setenv("GZ_SIM_RESOURCE_PATH", f"/absent::{tmp_path / 'models'}")
    monkeypatch.setenv("GZ_FUEL_CACHE_PATH", str(tmp_path / "fuel"))

    def load(*parts):
        (tmp_path / "w.sdf").write_text(f"<sdf><world name='w'>{''.join(parts)}</world></sdf>")
        return load_world(str(tmp_path / "w.sdf"))

    return load


def ahead_m(world):
    return pytest.approx(world.cast(np.zeros(2), np.zeros(1))[0], abs=0.004)


@pytest.mark.parametrize("case", ["sdf-include-tilt-mesh", "sdf-empty-pose"])
def test_a_world_from_the_field_rides_as_its_plain_twin(case, capsys, monkeypatch):
    expected = json.loads(data("field-cases/expected.json").read_text())[case]
    monkeypatch.chdir(data(f"field-cases/{case}"))
    for name, value in expected.get("environment", {}).items():
        monkeypatch.setenv(name, value)
    results = []
    for words in (expected["command"], expected["same_path_as"]):
        assert main([*words, "--json"]) == 0
        results.append(json.loads(capsys.readouterr().out))
    assert expected["result"].items() <= results[0].items()
    # A missing piece shortens the ride by a tenth or more. Library versions change it by 1 or 2 %.
    assert results[0]["path_length_m"] == pytest.approx(results[1]["path_length_m"], rel=0.03)
    assert results[0]["simulator"] == "builtin"


def test_an_include_is_found_placed_nested_and_merged(load, tmp_path):
    end = "<frame name='end'><pose>1 0 0 0 0 0</pose></frame>"
    install(tmp_path / "models/chest", box("2 1 1", "9 0 0.5 0 0 0", "chest", end))
    chest, at_5 = "model://chest", "<pose>5 0 0.5 0 0 0</pose>"
    assert ahead_m(load(include(chest))) == 8
    assert ahead_m(load(include("models/chest/new.sdf", at_5))) == 4
    assert ahead_m(load(include(chest, f"{at_5}<placement_frame>end</placement_frame>"))) == 3
    assert load(include(chest, "<name>ours</name>")).obstacles[0].name == "ours"

    install(tmp_path / "models/pair", f"<model name='pair'>{include(chest, at_5)}</model>")
    assert ahead_m(load(include("model://pair", "<pose>1 0 0 0 0 0</pose>"))) == 5
    merged = include(chest).replace("<include>", "<include merge='true'>")
    world = load(merged, "<frame name='goal' attached_to='end'/>")
    assert world.frames["goal"] == Pose(10, 0)


def test_a_fuel_model_comes_from_its_cache_and_is_never_downloaded(load, tmp_path):
    uri = "https://fuel.example/1.0/Lab/models/Tall%20Chest"
    with pytest.raises(InputError, match=r"sought: .*fuel.example.*gz fuel download -u"):
        load(include(uri))
    for version, x in ((2, 3), (10, 5)):
        folder = tmp_path / f"fuel/fuel.example/lab/models/tall chest/{version}"
        install(folder, box("2 1 1", f"{x} 0 0.5 0 0 0"))
    assert (ahead_m(load(include(uri))), ahead_m(load(include(f"{uri}/2")))) == (4, 2)


def test_what_is_missing_or_circular_is_named(load, tmp_path):
    with pytest.raises(InputError, match=f"'model://sofa' .*/absent/sofa, {tmp_path}/models/sofa"):
        load(include("model://sofa"))
    install(tmp_path / "models/loop", f"<model name='loop'>{include('model://loop')}</model>")
    with pytest.raises(InputError, match=r"new\.sdf includes itself"):
        load(include("model://loop"))
    for name, cause in (
        ("a.dae", "cannot be read"),
        ("a.stl", "no triangles"),
        ("a.fbx", "one of"),
    ):
        (tmp_path / name).write_text("nonsense")
        with pytest.raises(InputError, match=f"model 'thing': .*{name}.*{cause}"):
            load(mesh(name))


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "obj", "glb", "ply"])
def test_a_mesh_is_scaled_and_solid(load, tmp_path, kind):
    file = tmp_path / f"block.{kind[:3]}"
    trimesh.creation.box(bounds=[[2, -0.5, 0], [2.5, 0.5, 1]]).export(file, kind)
    world = load(mesh(file.name, "<scale>2 -1 1</scale>"))
    assert ahead_m(world) == 4
    assert world.touching(shapely.Point(4.5, 0)).top_m == pytest.approx(1)


def test_collada_has_its_own_unit_and_named_parts(load, tmp_path):
    (tmp_path / "doors.DAE").write_text(COLLADA)
    assert ahead_m(load(mesh("doors.dae"))) == 2
    assert ahead_m(load(mesh("doors.DAE", "<submesh><name>far</name></submesh>"))) == 3
    with pytest.raises(InputError, match=r"no submesh 'lid' \(found: near, far\)"):
        load(mesh("doors.DAE", "<submesh><name>lid</name></submesh>"))


def test_a_house_in_one_mesh_has_a_floor_rooms_and_a_door_under_its_lintel(load, tmp_path):
    bounds = [(-2, -3, 0, 6, 3, 0.15), (-2, -3, 2.4, 6, 3, 2.5), (2, -0.5, 2, 2.1, 0.5, 2.4)]
    walls = [(-2, -3, 6, -2.9), (-2, 2.9, 6, 3), (-2, -3, -1.9, 3), (5.9, -3, 6, 3)]
    walls += [(2, -3, 2.1, -0.5), (2, 0.5, 2.1, 3)]
    bounds += [(x0, y0, 0.15, x1, y1, 2.4) for x0, y0, x1, y1 in walls]
    parts = [trimesh.creation.box(bounds=np.reshape(each, (2, 3))) for each in bounds]
    trimesh.util.concatenate(parts).export(tmp_path / "house.stl")
    world = load(mesh("house.stl"), box("1 1 0.1", "4 2 0.2 0 0 0", "step"))
    assert ahead_m(world) == 5.9
    assert not world.touching(shapely.Polygon(ROBOT.footprint.corners))
    assert world.touching(shapely.Point(4, 2)).top_m == pytest.approx(0.1)


def test_a_low_platform_that_nothing_stands_on_is_no_floor(load):
    assert ahead_m(load(box("4 4 0.2", "5 0 0.1 0 0 0"), box("1 1 1", "0 5 0.5 0 0 0"))) == 3


def test_a_tilted_box_covers_its_own_points_and_little_more(load):
    random = np.random.default_rng(0)
    for _ in range(10):
        size, angles = random.uniform(0.2, 0.8, 3), random.uniform(-3, 3, 3)
        world = load(box(" ".join(map(str, size)), "0 0 0.75 " + " ".join(map(str, angles))))
        turn = Rotation.from_euler("xyz", angles)
        for point in random.uniform(-0.6, 0.6, (200, 3)):
            outside_m = np.linalg.norm(np.maximum(np.abs(turn.inv().apply(point)) - size / 2, 0))
            covered = any(
                each.bottom_m <= point[2] + 0.75 <= each.top_m
                and each.core.distance(shapely.Point(point[:2])) < 0.007
                for each in world.obstacles
            )
            assert covered if outside_m == 0 else not covered or outside_m < 0.11


def actor(script=""):
    def trajectory(*steps):
        points = (
            f"<waypoint><time>{t}</time><pose>{x} 0 1 0 0 0</pose></waypoint>" for t, x in steps
        )
        return f"<trajectory>{''.join(points)}</trajectory>"

    walk = trajectory((0, 0), (4, 4)) + trajectory((10, 4), (12, 0))
    skin = "<skin><filename>absent.dae</filename></skin>"
    pose = f"<pose>3 1 0 0 0 {math.pi / 2}</pose>"
    return f"<actor name='ann'>{pose}{skin}<script>{script}{walk}</script></actor>"


@pytest.mark.parametrize(
    ("script", "y_m"),
    [
        ("", [1, 3, 3, 2]),
        ("<loop>false</loop>", [1, 3, 3, 1]),
        ("<delay_start>1</delay_start>", [1, 2, 5, 1]),
        ("<auto_start>false</auto_start>", [1, 1, 1, 1]),
    ],
)
def test_an_actor_follows_its_script(load, script, y_m):
    world, times_s = load(actor(script)), np.array([0.0, 2, 5, 7])
    crowd = chair_in(world).crowd
    places = [crowd.at(time_s)[0, 1:] for time_s in times_s]
    np.testing.assert_allclose(places, np.column_stack([[3] * 4, y_m]), atol=1e-6)
    np.testing.assert_allclose(crowd.walk(1, times_s), places, atol=1e-6)
    assert "'absent.dae' was not found" in world.scenery.flaws[0]


def test_actors_walk_beside_a_recording_and_a_late_clock_is_not_stepped_through(load, tmp_path):
    (tmp_path / "tracks.txt").write_text("0 1 5 0 5 0 0 0\n100 1 9 0 5 0 0 0\n")
    chair = chair_in(load(actor()), pedestrians=str(tmp_path / "tracks.txt"))
    np.testing.assert_allclose(chair.crowd.at(2), [[1, 7, 5], [2, 3, 3]], atol=1e-6)
    chair.advance(1e9)
    assert len(chair.crowd.at(chair.odometry.stamp_s)) == 1


def test_at_home_the_laser_passes_under_the_table_and_the_person_walks_through_no_wall():
    world, robot = load_world("home"), load_robot("wheelchair-depth")
    start, exact = Pose(4.9, 0.7, math.pi / 2), ChairSettings(laser_noise_m=0)
    chair = Chair(robot, world, start, exact, 0.0)
    assert chair.scan().ranges_m[180] == pytest.approx(2.8 - 0.7 - 0.85)
    assert world.touching(shapely.Point(4.9, 2.4)).bottom_m > 0.7
    walk = chair.crowd.walk(1, np.arange(0, 600, 0.1))
    assert world.clearance_m(walk).min() > 0.25
    assert (np.ptp(walk, axis=0) > 3).all()

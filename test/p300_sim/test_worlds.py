import math
import tarfile

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

from p300_core.errors import InputError
from p300_sim.readers import load_circuit, load_world
from support import data

BOX = "<box><size>2 1 1</size></box>"
SPOT = "<frame name='spot'><pose>7 0 0.5 0 0 0</pose></frame>"
PLACED = "'crate' placement_frame='spot'"


def sdf(geometry=BOX, pose="<pose>5 0 0.5 0 0 0</pose>", link_pose="", more=""):
    collision = f"<collision name='c'><geometry>{geometry}</geometry></collision>"
    model = f"<model name='crate'>{pose}<link name='l'>{link_pose}{collision}</link></model>"
    return f"<sdf version='1.7'><world name='w'>{model}{more}</world></sdf>"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "room.sdf").write_text(text, encoding)
        return load_world(str(tmp_path / "room.sdf"))

    return load


def state(inner):
    return f"<state world_name='w'><model name='crate'>{inner}</model></state>"


def range_ahead(world):
    return world.cast(np.zeros(2), np.zeros(1))[0]


@pytest.mark.parametrize(("name", "best_m"), [("s-circuit", 12), ("corridor", 32)])
def test_the_best_path_is_as_long_as_the_papers(name, best_m):
    """The shortest way for a disc as wide as the chair, by a visibility graph."""
    world = load_circuit(name)
    blocked = shapely.union_all([o.core.buffer(o.radius_m + 0.35, 6) for o in world.obstacles])
    line = world.frames["finish"].to_outer(np.linspace([0, -1.5], [0, 1.5], 31))
    points = np.vstack([world.frames["start"].xy, line, shapely.get_coordinates(blocked)])
    one, other = np.triu_indices(len(points), 1)
    sights = shapely.linestrings(np.stack([points[one], points[other]], axis=1))
    graph = np.zeros((len(points), len(points)))
    graph[one, other] = shapely.length(sights) * ~shapely.intersects(blocked.buffer(-1e-6), sights)
    assert dijkstra(graph, False, 0)[1:32].min() == pytest.approx(best_m, abs=0.05)


@pytest.mark.parametrize(
    ("text", "range_m"),
    [
        (sdf(), 4),
        (sdf(pose="<pose degrees='true'>5 0 0.5 0 0 90</pose>"), 4.5),
        (sdf(pose=f"<pose>5 1 0 0 0 {math.pi}</pose>", link_pose="<pose>1 1 0 0 0 0</pose>"), 3),
        (sdf("<cylinder><radius>0.3</radius><length>1</length></cylinder>"), 4.7),
        (
            sdf(
                "<polyline><point>-2 0</point><point>0 1</point><point>0 -1</point>"
                "<height>1</height></polyline>"
            ),
            3,
        ),
        (sdf(pose="<pose>5 0 2.5 0 0 0</pose>"), np.inf),
        (sdf(pose="<pose>5 0 -0.5 0 0 0</pose>"), np.inf),
        (sdf(more="<include><uri>model://sun</uri></include>"), 4),
        (sdf(more=state("<pose>8 0 0.5 0 0 0</pose>")), 7),
        (sdf(link_pose="<pose>1 0 0 0 0 0</pose>", more=state("<pose>8 0 0 0 0 0</pose>")), 8),
        (
            sdf(
                more=state("<pose>8 0 0 0 0 0</pose><link name='l'><pose>9 0 0 0 0 0</pose></link>")
            ),
            8,
        ),
        (sdf(more=state("<scale>2 1 1</scale>")), 3),
        (sdf(pose="<pose rotation_format='quat_xyzw'>5 0 0.5 0 0 1 1</pose>"), 4.5),
        (sdf(pose="<pose relative_to='spot'/>", more=SPOT), 6),
        (sdf(pose="<pose frame='spot'>1 0 0 0 0 0</pose>", more=SPOT), 7),
        (sdf(pose=SPOT, link_pose="<pose relative_to='spot'/>"), 6),
        (
            sdf(
                pose="<pose relative_to='on'/>", more=SPOT + "<frame name='on' attached_to='spot'/>"
            ),
            6,
        ),
        (sdf(pose="<pose relative_to='m::spot'/>", more=f"<model name='m'>{SPOT}</model>"), 6),
        (sdf(pose=f"<pose>12 0 1 0 0 0</pose>{SPOT}").replace("'crate'", PLACED), 4),
        (sdf(pose="<pose>5 0 0.5 0 1.5708 0</pose>"), 4.5),
        (sdf("<sphere><radius>0.5</radius></sphere>", "<pose>5 0 0.3 0 0 0</pose>"), 4.5),
        (sdf("<capsule><radius>0.3</radius><length>1</length></capsule>"), 4.7),
        (sdf("<cone><radius>0.3</radius><length>0.96</length></cone>"), 4.7),
        (sdf("<ellipsoid><radii>2 1 0.5</radii></ellipsoid>"), 3),
        (sdf("<plane><normal>-1 0 0</normal><size>2 2</size></plane>"), 4.995),
        ("<!-- a -- b --> <?xml version='1.0'?>" + sdf(more="<gz:policies/>"), 4),
    ],
)
def test_shapes_stand_where_the_file_puts_them(load, text, range_m):
    assert range_ahead(load(text)) == pytest.approx(range_m, abs=0.004)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_changes_nothing(load, encoding):
    assert range_ahead(load("<?xml version='1.0'?>\r\n" + sdf(), encoding)) == pytest.approx(4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (sdf()[:-20], "not an SDF file"),
        ("<sdf><model/></sdf>", "no <world>"),
        (sdf("<mesh><uri>a.dae</uri></mesh>"), "'crate': 'a.dae' was not found"),
        (sdf("<heightmap/>"), "'crate': <heightmap> is not supported"),
        (sdf("<box><size>2 1,5 1</size></box>"), "<size> must hold 3 numbers, not '2 1,5 1'"),
        (sdf("<box><size>2 -1 1</size></box>"), "must be positive"),
        (sdf(""), "no <geometry>"),
        (sdf(pose="<pose>5 0 nan 0 0 0</pose>"), "must hold 6 numbers"),
        (sdf(pose="<pose relative_to='crate'/>"), "in a circle"),
        (sdf(pose="<pose relative_to='door'>5 0 0 0 0 0</pose>"), "no frame 'door'"),
        (sdf(more="<include><uri>model://table</uri></include>"), "model://table"),
        (sdf(more="<state><deletions><name>crate</name></deletions></state>"), "<deletions>"),
    ],
)
def test_what_cannot_be_read_is_named(load, text, cause):
    with pytest.raises(InputError, match=f"room.sdf: .*{cause}"):
        load(text)


def test_a_world_by_others_loads_with_each_cylinder_once(load):
    with tarfile.open(data("nav/barn/worlds.tar.xz")) as archive:
        member = next(member for member in archive if member.isfile())
        text = archive.extractfile(member).read().decode()
    assert len(load(text).obstacles) == text.split("<state")[0].count("name='unit_cylinder") > 100

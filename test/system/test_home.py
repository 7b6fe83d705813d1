"""A ride through the furnished flat, on the real graph."""

import json
import math

from geometry_msgs.msg import PoseStamped

from p300_core.geometry import Pose
from p300_core.home import HomeSettings
from p300_core.map_server import read_map
from p300_core.nodes.conversions import from_pose_msg
from p300_nav.msg import Command


def test_with_the_map_the_kitchen_is_two_selections_away(lab):
    places = HomeSettings(map="home").places_file.read_text().replace("Kitchen", "Κουζίνα")
    (lab.folder / "my.yaml").write_text(places + "  - {name: Ghost, x_m: 1, y_m: 5, yaw_deg: 0}")
    commands, truth = lab.record(Command, "bci/command"), lab.record(PoseStamped, "sim/truth", 1)
    words = ("--map", "home", "--places", "my.yaml", "--save-map", "seen.yaml", "--no-brake")
    demo = lab.p300_nav("demo", "--headless", "--world", "home", "--start", 5.4, 4.3, -1, *words)
    lab.until(lambda: demo.ended, 400)

    result = demo.result()
    assert (result["success"], result["collisions"], result["missions"]) == (True, 0, 1)
    assert [(each.verb, each.place) for each in commands] == [("go_to", "Κουζίνα")]
    assert from_pose_msg(truth[-1].pose).near(Pose(7.6, 1.4), 0.12, math.radians(5))
    assert "the place 'Ghost' is inside a wall" in demo.err
    (uses,) = lab.folder.glob("p300_nav/homes/my-*.uses.json")
    assert json.loads(uses.read_text())["uses"] == {"Κουζίνα": 1}
    assert read_map(lab.folder / "seen.yaml").at(Pose(7.6, 1.4).xy) == 0
    assert lab.p300_nav("report", result["log"]).result()

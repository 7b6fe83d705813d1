"""The real navigator, safety node and panel, with a saved map."""

import shutil
import subprocess

from geometry_msgs.msg import PoseWithCovarianceStamped
from std_msgs.msg import String

from navigation.zones import BARRED_UNSURE
from p300_core.geometry import Pose, Velocity
from p300_core.nodes import qos
from p300_core.nodes.conversions import from_pose_msg, to_header, to_pose_msg
from p300_core.places import read_places
from p300_nav.action import Navigate
from p300_nav.msg import Localisation
from rig import Rig
from support import boxes, missing, room, write_plan

BARE, FRAME = room(-2, -3, 8, 3), Pose(10, 5, -1)
"""It looks the same from both ends, so the chair cannot find itself in it."""


def test_keep_outs_bar_an_unsure_chair_until_it_is_told_and_it_remembers_its_pose(lab):
    plans = {"map": BARE, "keep_out": boxes((2, -3, 3, 0.5))}
    files = {n: write_plan(lab.folder / f"{n}.yaml", w, frame=FRAME) for n, w in plans.items()}
    teller = lab.node.create_publisher(PoseWithCovarianceStamped, "initialpose", 1)
    located, rig = (
        lab.record(Localisation, "localisation"),
        Rig(lab, BARE, sensors=3, **files).start(),
    )
    rig.go(Pose(1, 0), frame="base_link")
    result = rig.finish()
    assert (result.error_code, result.error_msg) == (Navigate.Result.NOT_LOCALISED, BARRED_UNSURE)
    rig.run(2, stick=Velocity(0.2))
    assert rig.chair.pose.x > 0.2

    hint = PoseWithCovarianceStamped(header=to_header(0, "map"))
    hint.pose.pose = to_pose_msg(FRAME.compose(Pose(0.8, 0.3, 0.3)))
    lab.until(teller.get_subscription_count)
    teller.publish(hint)
    assert rig.run(60, lambda: located[-1].sure)
    assert from_pose_msg(located[-1].odom).near(FRAME, 0.05, 0.02)
    rig.run(6, stick=Velocity(0.3))
    assert 0.95 < rig.chair.pose.x < 1.13, "the keep-out begins 1.15 m on"
    rig.run(3)
    rig.go(FRAME.compose(Pose(-0.5, 0)))
    assert rig.finish().error_code == Navigate.Result.NONE

    rig.navigator.process.terminate()
    assert rig.navigator.process.wait(20) == 0
    rig.in_step = False
    assert rig.run(10, lambda: BARRED_UNSURE in rig.safety.err.split("attendant has")[-1])
    located.clear()
    lab.start(*rig.navigator.process.args)
    lab.until(lambda: rig.tick() or lab.listen(0.05) or (located and located[-1].sure))
    assert from_pose_msg(located[-1].odom).near(FRAME, 0.1, 0.05)


def test_the_operator_saves_places_from_the_panel_and_typing_releases_no_stop(lab):
    if not shutil.which("xdotool"):
        missing("xdotool")
    pixels, file = lab.screen(620, 720), lab.folder / "my.yaml"
    keys, located = (
        lab.record(String, "bci/key", qos.EVENTS),
        lab.record(Localisation, "localisation"),
    )
    home = ("-p", "map:=home", "-p", "places:=my.yaml")
    lab.run_node("chair", "-p", "world:=home")
    lab.run_node("navigator", *home)
    lab.run_node("panel", *home, "-p", "beside_rider:=true")
    lab.until(lambda: located and located[-1].sure and pixels()[72, 16] != pixels()[72, 5])
    lab.listen(0.5)

    def xdotool(*words):
        subprocess.run(["xdotool", *map(str, words)], check=True)
        lab.listen(0.4)

    xdotool("mousemove", 100, 72, "click", 1)
    xdotool("type", "Bedroom")
    xdotool("key", "Return")
    lab.until(file.exists)
    xdotool("mousemove", 480, 200, "mousedown", 1, "mousemove", 480, 160, "mouseup", 1)
    xdotool("type", "Sofa")
    xdotool("key", "Return")
    lab.until(lambda: file.exists() and len(read_places(file)) == 2)
    xdotool("key", "Escape")
    lab.until(lambda: keys)

    bedroom, sofa = read_places(file)
    assert (bedroom.name, sofa.name, [key.data for key in keys]) == ("Bedroom", "Sofa", ["escape"])
    assert bedroom.pose.near(Pose(1.5, 3.45, 3.1416), 0.05, 0.02)
    assert sofa.pose.near(Pose(6.5, 3.95, 1.57), 0.1, 0.02)

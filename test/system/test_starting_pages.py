"""The starting pages' own commands, and what the pages say that they print.

test_menu.py does the same for the integrator's page.
"""

import importlib.util
import re
import shutil
import signal
import sys
from pathlib import Path
from xml.etree import ElementTree

import cv2
import pytest
import yaml
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import String

from manual import steps
from p300_core.nodes import qos
from support import ROOT


def finish(lab, step):
    name, *words = step.words
    program = lab.start(shutil.which(name, path=Path(sys.executable).parent) or name, *words)
    lab.until(lambda: program.ended, 400)
    output = program.err + program.out
    assert program.process.returncode == 0, output
    assert step.shown
    assert step.printed_by(output), output
    return output


def test_the_roboticist_drives_to_a_goal(lab):
    for step in steps("roboticist.md"):
        if step.words[0] != "ros2":
            finish(lab, step)
    assert cv2.imread(str(lab.folder / "ride.png")).std() > 0


@pytest.mark.skipif(
    not (shutil.which("ros2") and importlib.util.find_spec("launch_ros")),
    reason="ros2 launch is not installed",
)
def test_the_roboticist_launches_a_ride_and_sees_its_command(lab):
    launch, echo = (step for step in steps("roboticist.md") if step.words[0] == "ros2")
    ride = lab.start(*launch.words)
    finish(lab, echo)
    lab.until(lambda: ride.ended or launch.printed_by(ride.out), 300)
    assert launch.printed_by(ride.out), ride.out
    ride.process.send_signal(signal.SIGINT)
    assert ride.process.wait(60) == 0


def test_the_testers_study_does_the_errand_and_reports_it_as_junit(lab):
    study, _, _ = steps("tester.md")
    (lab.folder / "examples").symlink_to(ROOT / "examples")
    finish(lab, study)
    suite = ElementTree.parse(lab.folder / "runs.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("1", "0")
    run = yaml.safe_load(suite.find("testcase/system-out").text)
    assert run["failed_missions"] == 0
    assert 2 * run["missions"] <= run["selections"] <= 10
    assert 40 < run["time_s"] < 200


def test_the_testers_ride_leaves_the_bedside_passes_the_door_and_reaches_the_kitchen(lab):
    _, demo, report = steps("tester.md")
    odometry, truth = lab.record(Odometry, "odom", 1), lab.record(PoseStamped, "sim/truth", 1)
    notices = lab.record(String, "navigator/notice", qos.LATCHED_EVENTS)
    assert re.search(r"^failed_missions +0$", finish(lab, demo), re.MULTILINE)
    assert -0.16 < min(message.twist.twist.linear.x for message in odometry) < -0.1
    assert "reversing" in [notice.data for notice in notices]
    places = [message.pose.position for message in truth]
    assert any(4.2 < place.x < 4.3 and 3.9 < place.y < 4.71 for place in places)
    assert places[-1].y < 2.8

    finish(lab, report)
    assert "<html" in (lab.folder / "ride.mcap.html").read_text()

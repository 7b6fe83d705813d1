"""The operator's panel as an attendant's joystick, with real key events."""

import shutil
import subprocess

import pytest
from geometry_msgs.msg import Twist

from p300_core.nodes.conversions import from_twist
from support import missing

pytestmark = pytest.mark.light


def test_the_arrow_keys_drive_while_they_are_held(lab):
    if not shutil.which("xdotool"):
        missing("xdotool")

    def xdotool(*words):
        subprocess.run(["xdotool", *words], check=True)

    pixels = lab.screen(620, 720)
    sent = lab.record(Twist, "cmd_vel_attendant")
    lab.run_node("panel", "-p", "beside_rider:=true")
    lab.until(lambda: pixels().any())
    xdotool("mousemove", "300", "300")
    lab.until(lambda: lab.node.count_publishers("cmd_vel_attendant"))
    lab.listen(1)
    assert not sent, "or it would drown out a joystick"

    for key, speed, turn in (("Up", 0.18, 0), ("Left", 0, 0.42), ("Down", -0.18, 0)):
        sent.clear()
        xdotool("keydown", key)
        lab.until(lambda: len(sent) > 10)
        asked = from_twist(sent[-1])
        assert (asked.speed_m_s, asked.turn_rad_s) == pytest.approx((speed, turn))
        xdotool("keyup", key)
        lab.until(lambda: sent[-1] == Twist())

import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry

from p300_core.nodes import qos
from p300_core.nodes.conversions import stamp_s
from p300_nav.msg import Command, Evidence, Flash, ProtocolState
from support import ROOT, competition, listens_on_shared_memory

NODES = {
    "eeg",
    "recorder",
    "display",
    "decoder",
    "protocol",
    "navigator",
    "safety",
    "chair",
    "rider",
}


def alive(pid):
    try:
        return "\nState:\tZ" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


def out_of_line(flash, states):
    groups = [group for state in states if state.trial == flash.trial for group in state.groups]
    return groups and not any(set(flash.options) <= set(group.options) for group in groups)


def test_real_eeg_drives_the_chair_and_a_separate_program_gets_each_command(lab):
    integrator = lab.start(sys.executable, ROOT / "examples/print_commands.py")
    commands, flashes = lab.record(Command, "bci/command"), lab.record(Flash, "bci/flash")
    odometry = lab.record(Odometry, "odom")
    rider = ("--rider-train", *competition("010"), "--rider-test", *competition("011"))
    demo = lab.p300_nav("demo", "--headless", "--missions", 2, *rider)
    lab.until(lambda: demo.ended, 400)

    result = demo.result()
    assert (result["success"], result["missions"]) == (True, 2)
    assert (result["collisions"], result["wrong_missions"]) == (0, 0)
    asked_m = [command.magnitude for command in commands if command.verb == "go_to"]
    assert result["path_length_m"] > sum(asked_m) - 0.25 * len(asked_m) > 0
    assert [command.sequence for command in commands] == [1, 2]
    printed = [f"{c.sequence} {c.verb} {round(c.magnitude, 3)}" for c in commands]
    assert integrator.out.splitlines() == printed

    first_moved = next(message for message in odometry if message.twist.twist.linear.x)
    assert stamp_s(first_moved.header) > stamp_s(commands[0].header)
    intervals_s = np.diff([stamp_s(flash.header) for flash in flashes])
    np.testing.assert_allclose(intervals_s[intervals_s < 1], 0.175, atol=1e-5)


def test_without_a_screen_it_runs_headless_and_ctrl_c_ends_every_node(lab):
    (lab.folder / "navigation.py").write_text("raise SystemExit('the user has one too')")
    reports = lab.record(DiagnosticArray, "/diagnostics")
    states = lab.record(ProtocolState, "bci/state", qos.LATCHED)
    flashes, steering = lab.record(Flash, "bci/flash"), lab.record(Evidence, "bci/steering")
    demo = lab.p300_nav("demo")
    lab.until(lambda: states and states[-1].flashing)
    lab.until(lambda: {report.status[0].name[1:] for report in reports} == NODES)
    # The decoder steers the display, so not every flash is a row or a column.
    lab.until(lambda: steering and any(out_of_line(flash, states) for flash in flashes))
    nodes = demo.nodes()
    assert set(nodes) == NODES
    assert [info.node_name for info in lab.node.get_publishers_info_by_topic("/cmd_vel")] == [
        "safety"
    ]
    listeners = lab.node.get_subscriptions_info_by_topic("/sim/truth")
    assert {info.node_name for info in listeners} == {"recorder", "rider"}
    for pid in nodes.values():
        assert (
            b"ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST" in Path(f"/proc/{pid}/environ").read_bytes()
        )
    assert listens_on_shared_memory(os.getpid())  # As any ROS program does, unless told not to.
    assert not any(map(listens_on_shared_memory, nodes.values()))

    demo.ctrl_c()
    assert demo.result()["success"] is False
    assert not any(map(alive, nodes.values()))
    assert "Traceback" not in demo.err
    assert "killed" not in demo.err


@pytest.mark.parametrize("victim", ["decoder", "supervisor"])
def test_when_one_process_is_killed_the_others_end(lab, victim):
    states = lab.record(ProtocolState, "bci/state", qos.LATCHED)
    demo = lab.p300_nav("demo", "--headless", "--decoder", "lda")
    lab.until(lambda: states)
    nodes = demo.nodes()
    os.kill(nodes.get(victim, demo.process.pid), signal.SIGKILL)
    lab.until(lambda: demo.ended and not any(map(alive, nodes.values())))
    assert len(nodes) == len(NODES)
    if victim == "decoder":
        assert demo.process.returncode == 1
        assert "the decoder node died" in demo.err


def test_it_will_not_share_its_topics_with_a_real_base(lab):
    lab.node.create_publisher(Odometry, "odom", 1)
    demo = lab.p300_nav("demo", "--headless", "--decoder", "lda")
    lab.until(lambda: demo.ended)
    assert demo.process.returncode == 2
    assert "already publishes odom" in demo.err


def test_a_real_base_that_comes_later_ends_the_ride(lab):
    odometry = lab.record(Odometry, "odom")
    demo = lab.p300_nav("demo", "--headless", "--decoder", "lda")
    lab.until(lambda: odometry)
    nodes = demo.nodes()
    lab.node.create_publisher(Odometry, "odom", 1)
    lab.until(lambda: demo.ended)
    assert demo.process.returncode == 2
    assert "already publishes odom" in demo.err
    assert not any(map(alive, nodes.values()))


def test_in_a_window_the_options_really_flash(lab):
    width, height = 1366, 768  # Too narrow for both windows at their usual size.
    pixels = lab.screen(width, height)
    (lab.folder / "green.yaml").write_text("display: {ros__parameters: {colours.flash: '#00ff00'}}")
    flashes = lab.record(Flash, "bci/flash")
    demo = lab.p300_nav("demo", "--decoder", "lda", "--params", "green.yaml")
    lab.until(lambda: flashes)
    assert set(demo.nodes()) == NODES | {"panel"}
    for _ in range(3):
        lab.until(lambda: np.sum(pixels()[:, :746] == 0x00FF00) > 1000)
        lab.until(lambda: not np.any(pixels() == 0x00FF00))
    lab.until(lambda: len(np.unique(pixels()[:, 746:])) > 50)
    assert not pixels()[: (height - 420) // 2, :746].any(), "the rider's screen was shrunk"
    demo.ctrl_c()
    assert demo.result()["collisions"] == 0

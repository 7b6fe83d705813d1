"""The launch files, under the real `ros2` command. The ROS wheels lack it, so these may skip."""

import importlib.util
import os
import shutil
import signal
from pathlib import Path

import pytest
import yaml
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry

from p300_nav.msg import Command
from support import launch_files, needs_gazebo

pytestmark = pytest.mark.skipif(
    not (shutil.which("ros2") and importlib.util.find_spec("launch_ros")),
    reason="ros2 launch is not installed",
)

INCLUDING = """\
launch:
- group:
  - push_ros_namespace: {namespace: ward}
  - include:
      file: $(find-pkg-share p300_nav)/launch/navigation.launch.py
      arg: [{name: simulator, value: builtin}, {name: namespace, value: chair}]
"""


def launch(lab, name, *arguments):
    return lab.start("ros2", "launch", "p300_nav", f"{name}.launch.py", *arguments)


def run(lab, node, *words):
    return lab.start("ros2", "run", "p300_nav", node, "--ros-args", *words)


def assert_a_command_moves_the_chair(lab, *launched, command="/bci/command", odom="/odom"):
    echo = lab.start("ros2", "topic", "echo", "--no-daemon", "--once", command, "p300_nav/Command")
    odometry = lab.record(Odometry, odom, 1)
    lab.until(lambda: echo.ended or any(program.ended for program in launched), 300)
    assert not any(program.ended for program in launched), [p.out for p in launched]
    shown = next(yaml.safe_load_all(echo.out))
    assert (shown["sequence"], shown["has_goal"]) == (1, True)
    lab.until(lambda: odometry and abs(odometry[-1].twist.twist.angular.z) > 0.1)
    for program in launched:
        program.process.send_signal(signal.SIGINT)
    for program in launched:
        assert program.process.wait(60) == 0
        assert "ERROR" not in program.out, program.out
        assert "Traceback" not in program.out + program.err


@pytest.mark.parametrize("name", launch_files())
def test_it_describes_its_arguments(lab, name):
    shown = launch(lab, name, "--show-args")
    assert shown.process.wait(60) == 0, shown.err
    for argument, about in launch_files()[name].arguments.items():
        assert f"'{argument}':\n        {about.description}" in shown.out


def test_simulation_in_a_namespace_with_remapped_topics(lab):
    words = ("namespace:=chair", "remap:=odom:=/base/odom, bci/command:=orders")
    ride = launch(lab, "simulation", "headless:=true", *words)
    assert_a_command_moves_the_chair(lab, ride, command="/chair/orders", odom="/base/odom")


def test_gazebo(lab):
    needs_gazebo()
    assert_a_command_moves_the_chair(lab, launch(lab, "gazebo", "headless:=true"))


def test_drone(lab):
    twists = lab.record(TwistStamped, "/drone/cmd_vel", 1)
    flight = launch(lab, "drone", "headless:=true")
    lab.until(lambda: flight.ended or (twists and twists[-1].twist.linear.z > 0), 300)
    assert not flight.ended, flight.out
    flight.process.send_signal(signal.SIGINT)
    assert flight.process.wait(60) == 0
    assert "Traceback" not in flight.out + flight.err


def test_the_one_file_for_all_starts_a_plug_in(lab, plug_in, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(plug_in), prepend=os.pathsep)
    commands = lab.record(Command, "/bci/command")
    ride = launch(lab, "paradigm", "paradigm:=lights", "headless:=true")
    lab.until(lambda: ride.ended or commands, 300)
    assert [(command.paradigm, command.verb) for command in commands[:1]] == [
        ("lights", "switch_on")
    ], ride.out


def test_the_two_halves(lab):
    bci = launch(lab, "bci", "headless:=true", "simulated_rider:=true")
    assert_a_command_moves_the_chair(lab, bci, launch(lab, "navigation", "simulator:=builtin"))


def test_calibration_makes_a_model_that_drives_the_hardware(lab):
    (lab.folder / "short.yaml").write_text(
        "calibrator: {ros__parameters: {course: {good_auc: 0.75, most_targets: 8}}}"
    )
    words = ("output:=ann.model", "params:=short.yaml", "simulated_rider:=true")
    calibration = launch(lab, "calibration", "headless:=true", *words)
    lab.until(lambda: calibration.ended, 500)
    assert calibration.process.returncode == 0, calibration.out

    # The hardware: a base that takes TwistStamped, and an amplifier with somebody in it.
    wheels = lab.record(TwistStamped, "cmd_vel", 1)
    run(lab, "chair")
    run(lab, "rider", "-p", "stream:=cap", "-p", "seed:=5")
    words = ("model:=ann.model", "stream:=cap", "stamped_cmd_vel:=true")
    assert_a_command_moves_the_chair(lab, launch(lab, "hardware", "headless:=true", *words))
    assert any(message.twist.angular.z for message in wheels)


def test_it_can_be_included_and_a_node_that_dies_ends_the_others(lab):
    (lab.folder / "ward.launch.yaml").write_text(INCLUDING)
    odometry = lab.record(Odometry, "/ward/chair/odom", 1)
    ward = lab.start("ros2", "launch", "./ward.launch.yaml")
    lab.until(lambda: odometry)
    pid = ward.process.pid
    children = [
        child
        for file in Path(f"/proc/{pid}/task").glob("*/children")
        for child in file.read_text().split()
    ]
    assert len(children) == 3
    os.kill(int(children[0]), signal.SIGKILL)
    assert ward.process.wait(60) == 1
    assert "so all nodes stop" in ward.out + ward.err
    assert not any(Path("/proc", child).exists() for child in children)


def test_bad_input_is_named_before_any_node_starts(lab):
    ride = launch(lab, "hardware", "modle:=ann.model", "headless:=true")
    assert ride.process.wait(60) == 1
    said = ride.out + ride.err
    assert "'modle' is ignored (did you mean 'model'?)" in said
    assert "p300_nav was not started: model: none is given" in said
    assert "process started" not in said

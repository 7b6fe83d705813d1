"""The package as it is installed, whether by pip or by colcon."""

import json
import subprocess

import pytest
from geometry_msgs.msg import Twist
from rcl_interfaces.srv import DescribeParameters

from p300_tools.launching.steps import Plan
from p300_tools.running.executables import MODULES
from support import PREFIX, launch_files

pytestmark = pytest.mark.light


def test_ros2_run_and_ros2_launch_find_everything():
    assert {file.name for file in (PREFIX / "lib/p300_nav").iterdir()} == {*MODULES, "bridge"}
    assert (PREFIX / "share/ament_index/resource_index/packages/p300_nav").exists()
    share = PREFIX / "share/p300_nav"
    installed = {file.name for file in share.glob("launch/*.py")}
    assert installed == {f"{name}.launch.py" for name in launch_files()}
    for name in ("config/p300_nav.rviz", "worlds/chair/wheelchair.urdf", "msg/Command.msg"):
        assert (share / name).is_file()


def test_a_node_starts_as_a_launch_file_plans_it(lab):
    arguments = {"namespace": "ward", "remap": "cmd_vel:=wheels"}
    question = {"arguments": launch_files()["navigation"].values(arguments), "others": {}}
    question |= {"namespace": "", "remappings": []}
    (lab.folder / "question.json").write_text(json.dumps(question))
    subprocess.run([PREFIX / "bin/p300-nav-plan", lab.folder], check=True, cwd=lab.folder)
    plan = Plan.from_json((lab.folder / "plan.json").read_text())
    (step,) = (step for step in plan.nodes if step.executable == "safety")

    rules = [f"__ns:=/{plan.namespace}", *map(":=".join, plan.remappings)]
    words = ["--params-file", *step.parameters, *(w for rule in rules for w in ("-r", rule))]
    wheels = lab.record(Twist, "/ward/wheels")
    client = lab.node.create_client(DescribeParameters, "/ward/safety/describe_parameters")
    lab.run_node(step.executable, *words)
    lab.until(lambda: wheels and client.service_is_ready())
    assert wheels[-1] == Twist()

    answer = lab.finish(client.call_async(DescribeParameters.Request(names=["margin_m"])))
    (margin,) = answer.descriptors
    (bounds,) = margin.floating_point_range
    assert (bounds.from_value, bounds.to_value, margin.read_only) == (0.01, 0.5, True)
    assert "able to stop" in margin.description

"""TF, with the real tf2. The ROS wheels lack it, so this may skip."""

import math

import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TransformStamped
from rclpy.action import ActionClient

from p300_core.geometry import Pose
from p300_core.nodes.conversions import to_header, to_pose_stamped
from p300_core.nodes.transforms import HAS_TF, TransformReader, TransformWriter, tf2_ros
from p300_nav.action import Navigate
from support import ROBOT, ROOT

pytestmark = pytest.mark.skipif(not HAS_TF, reason="tf2 is not installed")


def test_the_mount_and_a_goal_come_from_tf_and_the_chair_is_found_on_it(lab):
    wrong = (ROOT / "config/robots/wheelchair.yaml").read_text().replace("yaw_deg: 0", "yaw_deg: 9")
    (lab.folder / "wrong.yaml").write_text(wrong)
    lab.run_node("chair", "-p", "world:=corridor")
    navigator = lab.run_node("navigator", "-p", "robot:=wrong.yaml")
    safety = lab.run_node("safety", "-p", "robot:=wrong.yaml")
    tf, client = TransformReader(lab.node), ActionClient(lab.node, Navigate, "navigate")
    TransformWriter(lab.node, static=True).send("map", "desk", Pose(2, 1, math.pi / 2), 0)

    found = f"from TF: x {ROBOT.laser.x_m:.3f} m, y 0.000 m, yaw 0.0 degrees"
    lab.until(lambda: found in navigator.err and found in safety.err)
    lab.until(lambda: tf.pose("desk", "laser") and client.server_is_ready())
    lab.listen(1)
    goal = Navigate.Goal(pose=to_pose_stamped(Pose(-0.5, 0.5), 0, "desk"), any_heading=True)
    handle = lab.finish(client.send_goal_async(goal))
    assert lab.finish(handle.get_result_async()).status == GoalStatus.STATUS_SUCCEEDED
    assert tf.pose("map", "base_link").distance_to(Pose(1.5, 0.5)) < 0.25

    reports = lab.record(DiagnosticArray, "/diagnostics")
    tilted = TransformStamped(header=to_header(0, "base_link"), child_frame_id="laser")
    tilted.transform.rotation.y, tilted.transform.rotation.w = math.sin(0.2), math.cos(0.2)
    tf2_ros.StaticTransformBroadcaster(lab.node).sendTransform(tilted)
    lab.until(lambda: any("tilted by 23 degrees" in r.status[0].message for r in reports))
    handle = lab.finish(client.send_goal_async(goal))
    assert lab.finish(handle.get_result_async()).result.error_code == Navigate.Result.SENSOR_FAULT

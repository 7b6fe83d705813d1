"""TF, with the real tf2. The ROS wheels lack it, so this may skip."""

import math

import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, TransformStamped
from rclpy.action import ActionClient

from p300_core.geometry import Pose
from p300_core.nodes.conversions import from_pose_msg, to_header, to_pose_stamped
from p300_core.nodes.transforms import HAS_TF, TransformReader, TransformWriter, tf2_ros
from p300_nav.action import Navigate
from rig import Rig
from support import ROBOT, ROOT, room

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


def beside_amcl(lab, frame, **settings):
    """`frame` gives the correction that the other node publishes with each scan."""
    rig, amcl = (
        Rig(lab, room(-2, -3, 8, 3), sensors=3, **settings).start(),
        TransformWriter(lab.node),
    )
    tick = rig.tick

    def publishing():
        if rig.ticks % 4 == 0:
            amcl.send("map", "odom", frame(rig), rig.now_s + 1)
        tick()

    rig.tick = publishing
    return rig


def test_beside_amcl_a_goal_in_map_is_reached_through_its_jumps(lab):
    def frame(rig):
        jumps = [Pose(0.5, -0.4, 0.1), Pose(-0.2, 0.3, -0.05), Pose(0.15, 0, 0.03), Pose()]
        drift = rig.chair.pose.compose(rig.chair.odometry.pose.relative(Pose()))
        return (
            Pose(2, -0.7, 0.6).compose(jumps[min(int(rig.chair.path_length_m), 3)]).compose(drift)
        )

    rig, poses = beside_amcl(lab, frame, publish_tf="false"), lab.record(PoseStamped, "pose")
    heard, goal = [], Pose(2, -0.7, 0.6).compose(Pose(4, 1, -1))
    TransformReader(lab.node, heard=lambda transform, static: heard.append(transform))
    assert rig.run(300, lambda: poses and poses[-1].pose.position.x > 1)
    rig.go(goal, any_heading=False)
    assert rig.finish().error_code == Navigate.Result.NONE
    assert rig.chair.pose.near(Pose(4, 1, -1), 0.2, 0.06)
    assert from_pose_msg(poses[-1].pose).near(goal, 0.2, 0.06)
    assert len(heard) <= rig.ticks / 4 + 1, "the navigator publishes none"
    print(f"\n{rig.chair.pose.distance_to(Pose(4, 1)):.3f} m from the goal")


def test_a_frame_that_two_nodes_claim_is_an_error_that_says_what_to_set(lab):
    rig = beside_amcl(lab, lambda rig: Pose(2, -0.7, 0.6))
    advice = "another node publishes map to odom on TF; set the navigator's publish_tf to false"
    assert rig.run(300, lambda: advice in rig.said("/navigator") and advice in rig.navigator.err)
    rig.go(Pose(4, 1))
    result = rig.finish()
    assert (result.error_code, result.error_msg) == (Navigate.Result.NOT_LOCALISED, advice)
    rig.go(Pose(1, 0), frame="base_link")
    assert rig.finish().error_code == Navigate.Result.NONE

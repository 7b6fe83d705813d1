"""Gazebo Harmonic under the real nodes. Times are those of the simulation."""

import signal
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import UInt32

from p300_core.nodes import qos
from p300_core.nodes.conversions import stamp_s
from support import ROBOT, needs_gazebo

ON_CLOCK = ("-p", "use_sim_time:=true")


def seconds(tick):
    return tick.clock.sec + tick.clock.nanosec / 1e9


def go_ahead(lab, topic):
    forward, publisher = Twist(), lab.node.create_publisher(Twist, topic, 1)
    forward.linear.x = ROBOT.limits.speed_m_s
    lab.node.create_timer(0.05, lambda: publisher.publish(forward))


def gazebo_of(node):
    children = Path(f"/proc/{node.process.pid}/task").glob("*/children")
    return [int(pid) for file in children for pid in file.read_text().split()]


def listening_addresses(pid):
    """Of its TCP sockets, as the kernel writes them."""
    own = {str(file.readlink()) for file in Path(f"/proc/{pid}/fd").iterdir()}
    tables = (Path(f"/proc/{pid}/net/{name}") for name in ("tcp", "tcp6"))
    rows = [
        line.split()
        for table in tables
        if table.exists()
        for line in table.read_text().splitlines()
    ]
    return {row[1].split(":")[0] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in own}


def test_the_synthetic_rider_drives_through_the_home_on_gazebos_clock(lab):
    needs_gazebo()
    clock, odometry = lab.record(Clock, "/clock"), lab.record(Odometry, "odom", 1)
    sides = lab.record(LaserScan, "scan_left", 1)
    words = ("--simulator", "gazebo", "--world", "home", "--start", 5.4, 4.3, -1, "--missions", 1)
    demo = lab.p300_nav("demo", "--headless", "--no-brake", *words)
    lab.until(lambda: demo.ended, 400)

    result = demo.result()
    assert (result["success"], result["missions"], result["collisions"]) == (True, 1, 0), demo.err
    assert (result["simulator"], result["path_length_m"] > 1.5) == ("harmonic", True)
    assert abs(stamp_s(odometry[-1].header) - seconds(clock[-1])) < 2
    assert abs(stamp_s(sides[-1].header) - seconds(clock[-1])) < 2
    assert np.diff([seconds(tick) for tick in clock]).min() > 0.02
    assert "no /clock" not in demo.err


@pytest.mark.last
def test_the_chair_stops_within_half_a_second_of_the_safety_nodes_death(lab):
    needs_gazebo()
    odometry = lab.record(Odometry, "odom")
    lab.run_node("gazebo", "-p", "world:=corridor", *ON_CLOCK)
    safety = lab.run_node("safety", *ON_CLOCK)
    go_ahead(lab, "cmd_vel_nav")

    def speed_m_s():
        return odometry[-1].twist.twist.linear.x if odometry else 0

    lab.until(lambda: speed_m_s() > 0.95 * ROBOT.limits.speed_m_s)
    newest = lab.record(Clock, "/clock", 1)
    lab.until(lambda: newest)
    safety.process.kill()
    killed_s = seconds(newest[-1])
    assert speed_m_s() > 0.95 * ROBOT.limits.speed_m_s
    lab.until(lambda: stamp_s(odometry[-1].header) > killed_s + 1.5)
    moving = [each for each in odometry if abs(each.twist.twist.linear.x) > 0.005]
    assert stamp_s(moving[-1].header) < killed_s + 0.5


@pytest.mark.last
def test_a_chair_driven_into_a_wall_is_counted_and_gazebo_ends_with_its_node(lab):
    needs_gazebo()
    collisions = lab.record(UInt32, "sim/collisions", qos.LATCHED)
    truth, clouds = lab.record(PoseStamped, "sim/truth", 1), lab.record(PointCloud2, "points", 1)
    words = ("-p", "world:=corridor", "-p", "start:=[1.0, 1.2, 1.5708]")
    node = lab.run_node("gazebo", *words, "-p", "robot:=wheelchair-depth", *ON_CLOCK)
    lab.until(lambda: collisions and clouds)
    go_ahead(lab, "cmd_vel")
    lab.until(lambda: collisions[-1].data)
    lab.listen(1)
    assert [each.data for each in collisions] == [0, 1]
    assert abs(truth[-1].pose.position.y + ROBOT.footprint.front_m - 2.5) < 0.02
    assert (clouds[-1].width, clouds[-1].height) == (320, 240)

    (server,) = gazebo_of(node)
    assert listening_addresses(server) == {"0100007F"}
    node.process.send_signal(signal.SIGKILL)
    status = Path(f"/proc/{server}/status")
    lab.until(lambda: not status.exists() or "zombie" in status.read_text())

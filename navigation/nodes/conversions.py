"""From a base's and a laser's messages to values."""

from nav_msgs.msg import Odometry as OdometryMsg
from sensor_msgs.msg import LaserScan

from navigation.sensors import Odometry
from p300_core.nodes.conversions import from_pose_msg, from_twist, stamp_s
from p300_core.scan import Scan


def from_scan_msg(message: LaserScan) -> Scan:
    return Scan.from_readings(
        stamp_s(message.header),
        message.angle_min,
        message.angle_increment,
        message.ranges,
        (message.range_min, message.range_max),
    )


def from_odometry_msg(message: OdometryMsg) -> Odometry:
    pose, velocity = from_pose_msg(message.pose.pose), from_twist(message.twist.twist)
    return Odometry(stamp_s(message.header), pose, velocity)

"""From a base's and its sensors' messages to values."""

import numpy as np
from nav_msgs.msg import Odometry as OdometryMsg
from sensor_msgs.msg import LaserScan, PointCloud2, PointField

from navigation.sensors import Odometry
from p300_core.cloud import Cloud
from p300_core.nodes.conversions import from_pose_msg, from_twist, stamp_s
from p300_core.scan import Scan

_FLOATS = {PointField.FLOAT32: "f4", PointField.FLOAT64: "f8"}


def from_scan_msg(message: LaserScan) -> Scan:
    return Scan.from_readings(
        stamp_s(message.header),
        message.angle_min,
        message.angle_increment,
        message.ranges,
        (message.range_min, message.range_max),
        message.time_increment,
        message.angle_max,
    )


def from_cloud_msg(message: PointCloud2) -> Cloud:
    """Raises ValueError if its header does not describe its data."""
    fields = {field.name: field for field in message.fields if field.datatype in _FLOATS}
    if not fields.keys() >= set("xyz"):
        raise ValueError("its points need x, y and z as floats")
    shape, order = (message.height, message.width), ">" if message.is_bigendian else "<"
    strides = (max(message.row_step, message.width * message.point_step), message.point_step)
    ends = (
        fields[name].offset + np.dtype(_FLOATS[fields[name].datatype]).itemsize for name in "xyz"
    )
    size = (shape[0] - 1) * strides[0] + shape[1] * strides[1]
    if max(ends) > message.point_step or size > len(message.data):
        raise ValueError("its data is shorter than its header says")
    points = np.empty((*shape, 3), np.float32)
    for axis, name in enumerate("xyz" if points.size else ""):
        kind, offset = order + _FLOATS[fields[name].datatype], fields[name].offset
        with np.errstate(over="ignore", invalid="ignore"):
            points[..., axis] = np.ndarray(shape, kind, message.data, offset, strides)
    return Cloud(stamp_s(message.header), points.reshape(-1, 3))


def from_odometry_msg(message: OdometryMsg) -> Odometry:
    pose, velocity = from_pose_msg(message.pose.pose), from_twist(message.twist.twist)
    return Odometry(stamp_s(message.header), pose, velocity)

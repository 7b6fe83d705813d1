"""From a simulated chair's values to a base's messages."""

import array

from nav_msgs.msg import Odometry as OdometryMsg
from sensor_msgs.msg import LaserScan, PointCloud2, PointField

from navigation.sensors import Odometry
from p300_core.cloud import Cloud
from p300_core.nodes.conversions import BASE, ODOM, to_header, to_pose_msg, to_twist
from p300_core.robot import DepthCamera, RangeSensor
from p300_sim.faults import Sweep


def to_odometry_msg(odometry: Odometry) -> OdometryMsg:
    message = OdometryMsg(header=to_header(odometry.stamp_s, ODOM), child_frame_id=BASE)
    message.pose.pose = to_pose_msg(odometry.pose)
    message.twist.twist = to_twist(odometry.velocity)
    return message


def to_scan_msg(sweep: Sweep, laser: RangeSensor) -> LaserScan:
    numbers = {k: float(v) for k, v in vars(sweep).items() if k not in ("stamp_s", "ranges")}
    return LaserScan(
        header=to_header(sweep.stamp_s, laser.frame),
        scan_time=1 / laser.rate_hz,
        ranges=array.array("f", sweep.ranges.astype("f4").tobytes()),
        **numbers,
    )


def to_cloud_msg(cloud: Cloud, camera: DepthCamera) -> PointCloud2:
    fields = [
        PointField(name=name, offset=4 * axis, datatype=PointField.FLOAT32, count=1)
        for axis, name in enumerate("xyz")
    ]
    return PointCloud2(
        header=to_header(cloud.stamp_s, camera.frame),
        height=camera.height_px,
        width=camera.width_px,
        fields=fields,
        point_step=12,
        row_step=12 * camera.width_px,
        data=array.array("B", cloud.points.astype("<f4").tobytes()),
    )

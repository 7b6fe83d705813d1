"""Between standard ROS messages and values."""

import array
import math

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose as PoseMsg
from geometry_msgs.msg import PoseStamped, Quaternion, Twist
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import Header

from p300_core.geometry import Pose, Velocity
from p300_core.grid import Grid
from p300_core.placed_grid import PlacedGrid
from p300_core.reach import Reach
from p300_core.robot import Laser, RangeSensor
from p300_nav import msg

MAP, ODOM, BASE = "map", "odom", "base_link"


def message_type(sensor: RangeSensor) -> type:
    return LaserScan if isinstance(sensor, Laser) else PointCloud2


def to_header(time_s: float, frame: str = "") -> Header:
    sec, nanosec = divmod(round(time_s * 1e9), 10**9)
    return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=frame)


def stamp_s(header: Header) -> float:
    return header.stamp.sec + header.stamp.nanosec / 1e9


def to_pose_msg(pose: Pose) -> PoseMsg:
    message = PoseMsg()
    message.position.x, message.position.y = float(pose.x), float(pose.y)
    message.orientation.z, message.orientation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
    return message


def to_pose_stamped(pose: Pose, time_s: float, frame: str = MAP) -> PoseStamped:
    return PoseStamped(header=to_header(time_s, frame), pose=to_pose_msg(pose))


def yaw_of(q: Quaternion) -> float:
    """The quaternion need not be normalised."""
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def from_pose_msg(message: PoseMsg) -> Pose:
    return Pose(message.position.x, message.position.y, yaw_of(message.orientation))


def to_twist(velocity: Velocity) -> Twist:
    message = Twist()
    message.linear.x, message.angular.z = float(velocity.speed_m_s), float(velocity.turn_rad_s)
    return message


def from_twist(message: Twist) -> Velocity:
    return Velocity(message.linear.x, message.angular.z)


def to_grid_msg(grid: Grid | PlacedGrid, time_s: float) -> OccupancyGrid:
    message = OccupancyGrid(header=to_header(time_s, MAP))
    message.info.resolution = grid.resolution_m
    message.info.height, message.info.width = grid.cells.shape
    message.info.origin = to_pose_msg(Pose(*grid.origin) if isinstance(grid, Grid) else grid.origin)
    message.data = array.array("b", grid.cells.tobytes())
    return message


def to_reach_msg(reach: Reach, time_s: float) -> msg.Reach:
    return msg.Reach(
        header=to_header(time_s, MAP),
        chair=to_pose_msg(reach.chair),
        cell_m=reach.places.resolution_m,
        places=array.array("B", reach.places.cells.tobytes()),
        turns_rad=reach.turns_rad,
        doorways=list(map(to_pose_msg, reach.doorways)),
        far_places=list(map(to_pose_msg, reach.far_places)),
        back=[to_pose_msg(reach.back)] if reach.back else [],
    )


def from_reach_msg(message: msg.Reach) -> Reach:
    side = math.isqrt(len(message.places))
    cells = np.frombuffer(message.places, np.int8, side * side).reshape(side, side)
    return Reach(
        from_pose_msg(message.chair),
        Grid(cells, message.cell_m, (-side * message.cell_m / 2,) * 2),
        tuple(message.turns_rad),
        tuple(map(from_pose_msg, message.doorways)),
        tuple(map(from_pose_msg, message.far_places)),
        next(map(from_pose_msg, message.back), None),
    )


def from_grid_msg(message: OccupancyGrid) -> Grid:
    info = message.info
    cells = np.frombuffer(message.data, np.int8).reshape(info.height, info.width)
    return Grid(cells, info.resolution, (info.origin.position.x, info.origin.position.y))

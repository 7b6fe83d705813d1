"""The navigator's map and pose, for the nodes that follow them."""

import math

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid

from p300_core.geometry import Pose
from p300_core.grid import Grid
from p300_core.nodes import qos
from p300_core.nodes.conversions import from_grid_msg, from_pose_msg
from p300_core.nodes.runtime import StackNode
from p300_nav.msg import Localisation

_STALE_S = 2.0


class Surroundings:
    def __init__(self, node: StackNode) -> None:
        self._node = node
        self._grid: Grid | None = None
        self.chair = Pose()
        self.heard_s = 0.0
        """When the latest pose arrived."""
        self._sure, self._located_s = False, -math.inf
        node.create_subscription(Localisation, "localisation", self._on_localisation, qos.NEWEST)
        node.create_subscription(OccupancyGrid, "map", self._on_map, qos.LATCHED)
        node.create_subscription(PoseStamped, "pose", self._on_pose, qos.NEWEST)

    @property
    def grid(self) -> Grid | None:
        """None until the chair's place in it is known too."""
        return self._grid if self.heard_s else None

    @property
    def anchored(self) -> bool:
        """Whether `map` is a saved map's frame or another node's, and not the navigator's own."""
        return abs(self.heard_s - self._located_s) < _STALE_S

    @property
    def sure(self) -> bool:
        return self.anchored and self._sure

    def _on_localisation(self, message: Localisation) -> None:
        self._sure, self._located_s = message.sure, self._node.now_s

    def _on_map(self, message: OccupancyGrid) -> None:
        self._grid = from_grid_msg(message)

    def _on_pose(self, message: PoseStamped) -> None:
        self.chair, self.heard_s = from_pose_msg(message.pose), self._node.now_s

"""The wheelchair's parts in the protocol, display and panel nodes."""

from dataclasses import replace

import numpy as np
from nav_msgs.msg import Path
from std_msgs.msg import String

from bci_nodes.display.drawing import Image
from bci_nodes.nodes.adapters import Adapters
from bci_nodes.paradigms.settings import PanelSettings
from bci_nodes.paradigms.wheelchair.compositor import Compositor
from bci_nodes.paradigms.wheelchair.nodes.arrow_keys import ArrowKeys
from bci_nodes.paradigms.wheelchair.nodes.drive import Drive
from bci_nodes.paradigms.wheelchair.panel import OperatorPanel
from bci_nodes.paradigms.wheelchair.settings import WheelchairLook
from bci_nodes.stimuli.offer import Offer
from p300_core.nodes import qos
from p300_core.nodes.conversions import from_pose_msg
from p300_core.nodes.runtime import StackNode
from p300_core.nodes.surroundings import Surroundings
from p300_core.robot import load_robot


class Notice:
    """The navigator's warning. It skips the protocol, whose every offer restarts the flashes."""

    def __init__(self, node: StackNode) -> None:
        self._text = ""
        self._offer: Offer | None = None
        self._shown: Offer | None = None
        node.create_subscription(String, "navigator/notice", self._hear, qos.LATCHED)

    def on(self, offer: Offer | None) -> Offer | None:
        """The very same object as last time, if nothing has changed."""
        if offer is not self._offer:
            self._offer, self._shown = (
                offer,
                offer and replace(offer, reason=offer.reason or self._text),
            )
        return self._shown

    def _hear(self, message: String) -> None:
        self._text, self._offer = message.data, None


class Room:
    def __init__(self, node: StackNode[WheelchairLook]) -> None:
        self._compositor = Compositor(node.settings)
        self._notice = Notice(node)
        self._surroundings = Surroundings(node)

    def picture(self, offer: Offer | None, lit: tuple[str, ...]) -> Image:
        grid, chair = self._surroundings.grid, self._surroundings.chair
        return self._compositor.picture(self._notice.on(offer), lit, grid, chair)

    def close(self) -> None:
        self._compositor.close()


class MapOverview:
    def __init__(self, node: StackNode[PanelSettings]) -> None:
        self._node = node
        self.dashboard = OperatorPanel(load_robot(node.settings.robot).footprint)
        self._surroundings = Surroundings(node)
        node.create_subscription(Path, "plan", self._on_plan, qos.NEWEST)

    def picture(self) -> Image:
        grid, chair = self._surroundings.grid, self._surroundings.chair
        return self.dashboard.draw(grid, chair, self._node.now_s)

    def _on_plan(self, message: Path) -> None:
        self.dashboard.plan = np.array([from_pose_msg(each.pose).xy for each in message.poses])


ADAPTERS = Adapters(Drive, Room, MapOverview, lambda node: ArrowKeys(node).hold)

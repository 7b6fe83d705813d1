"""The wheelchair's parts in the protocol, display and panel nodes."""

from dataclasses import replace
from typing import TYPE_CHECKING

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
from bci_nodes.paradigms.wheelchair.place_book import PlaceBook
from bci_nodes.paradigms.wheelchair.place_editor import PlaceEditor
from bci_nodes.paradigms.wheelchair.settings import WheelchairLook
from bci_nodes.stimuli.offer import Offer
from p300_core.nodes import qos
from p300_core.nodes.conversions import from_pose_msg
from p300_core.nodes.runtime import StackNode
from p300_core.nodes.surroundings import Surroundings
from p300_core.robot import load_robot

if TYPE_CHECKING:
    from bci_nodes.display.window import Window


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
        editor = PlaceEditor(PlaceBook(file)) if (file := node.settings.places_file) else None
        self.dashboard = OperatorPanel(load_robot(node.settings.robot).footprint, editor)
        self._surroundings = Surroundings(node)
        self._arrows = ArrowKeys(node)
        node.create_subscription(Path, "plan", self._on_plan, qos.NEWEST)

    def picture(self) -> Image:
        grid, chair = self._surroundings.grid, self._surroundings.chair
        self.dashboard.arrows_drive = self._arrows.obeyed()
        return self.dashboard.draw(grid, chair, self._node.now_s)

    def obey(self, window: "Window") -> bool:
        """Whether the operator is typing."""
        self._arrows.hold({*window.pressed, *window.held})
        around, editor = self._surroundings, self.dashboard.editor
        if not (editor and around.grid):
            return False
        # While a first map is being made, the navigator's own frame is that map's.
        mapping = self._node.settings.save_map and not around.anchored
        chair, typing = around.chair if around.sure or mapping else None, bool(editor.pose)
        for down, up in window.drags:
            self.dashboard.drag(down, up, around.grid, chair)
        editor.type(window.pressed, window.typed, chair)
        return typing or bool(editor.pose)

    def _on_plan(self, message: Path) -> None:
        self.dashboard.plan = np.array([from_pose_msg(each.pose).xy for each in message.poses])


ADAPTERS = Adapters(Drive, Room, MapOverview, lambda node, overview: overview.obey)

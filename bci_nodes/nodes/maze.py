"""The maze's parts in the protocol and panel nodes."""

import math
from pathlib import Path

import numpy as np

from bci_nodes.display.dashboard import VEHICLE_ROWS, Dashboard
from bci_nodes.display.drawing import Image
from bci_nodes.display.maze_screen import maze_headline
from bci_nodes.display.maze_view import draw_plan
from bci_nodes.display.settings import PanelSettings
from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.standalone import Standalone
from bci_nodes.paradigms.catalogue import ProtocolNodeSettings
from bci_nodes.paradigms.maze import MazeScene
from bci_nodes.paradigms.maze_course import load_course
from bci_nodes.paradigms.maze_log import MazeLog
from bci_nodes.paradigms.maze_protocol import MazeProtocol
from p300_core.nodes.runtime import StackNode


def walk(node: StackNode[ProtocolNodeSettings], announcer: Announcer) -> Standalone:
    settings, seed = node.settings.maze, node.settings.seed
    course = load_course(settings.mazes, np.random.default_rng(None if seed < 0 else seed))
    note = MazeLog(Path(settings.log)).add if settings.log else lambda step: None
    return Standalone(node, announcer, MazeProtocol(settings, course, announcer.first_trial, note))


class PlanOverview:
    def __init__(self, node: StackNode[PanelSettings]) -> None:
        self._node = node
        self.dashboard = Dashboard(maze_headline)

    def picture(self) -> Image:
        image, offer = self.dashboard.without_vehicle(self._node.now_s), self.dashboard.offer
        if offer and offer.scene:
            draw_plan(image[VEHICLE_ROWS], MazeScene.from_text(offer.scene), math.inf)
        return image

"""Who plays each role in each paradigm."""

from collections.abc import Callable
from dataclasses import dataclass

from bci_nodes.display.settings import DisplaySettings, PanelSettings
from bci_nodes.nodes import drone, wheelchair
from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.roles import Overview, Scene, Task
from bci_nodes.paradigms.catalogue import ProtocolNodeSettings
from p300_core.nodes.runtime import StackNode


@dataclass(frozen=True)
class Adapters:
    task: Callable[[StackNode[ProtocolNodeSettings], Announcer], Task]
    scene: Callable[[StackNode[DisplaySettings]], Scene]
    overview: Callable[[StackNode[PanelSettings]], Overview]


ADAPTERS = {
    "wheelchair": Adapters(wheelchair.Drive, wheelchair.Room, wheelchair.MapOverview),
    "drone": Adapters(drone.Flight, drone.T9Scene, drone.ModelOverview),
}

"""Who plays each role in each paradigm."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from bci_nodes.display.listening_screen import ListeningScreen, listening_headline
from bci_nodes.display.maze_screen import MazeScreen
from bci_nodes.display.road_screen import RoadScreen, road_headline
from bci_nodes.display.settings import DisplaySettings, PanelSettings
from bci_nodes.nodes import drone, maze, single_trials, wheelchair
from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.arrow_keys import ArrowKeys
from bci_nodes.nodes.roles import Overview, Scene, Task
from bci_nodes.nodes.standalone import Animation
from bci_nodes.paradigms.catalogue import ProtocolNodeSettings
from p300_core.nodes.runtime import StackNode


@dataclass(frozen=True)
class Adapters:
    task: Callable[[StackNode[ProtocolNodeSettings], Announcer], Task]
    scene: Callable[[StackNode[DisplaySettings]], Scene]
    overview: Callable[[StackNode[PanelSettings]], Overview]
    arrows: Callable[[StackNode[PanelSettings]], ArrowKeys] | None = None


_LISTENING = (
    partial(Animation, ListeningScreen),
    partial(single_trials.JudgementOverview, listening_headline),
)
ADAPTERS = {
    "wheelchair": Adapters(wheelchair.Drive, wheelchair.Room, wheelchair.MapOverview, ArrowKeys),
    "drone": Adapters(drone.Flight, drone.T9Scene, drone.ModelOverview),
    "maze": Adapters(maze.walk, partial(Animation, MazeScreen), maze.PlanOverview),
    "stoplight": Adapters(
        single_trials.drive,
        partial(Animation, RoadScreen),
        partial(single_trials.JudgementOverview, road_headline),
    ),
    "auditory": Adapters(single_trials.listen, *_LISTENING),
    "yes-no": Adapters(single_trials.ask, *_LISTENING),
}

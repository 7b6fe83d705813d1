"""How well a rider walked, as the paper measures it."""

import math
from collections.abc import Sequence
from pathlib import Path

from bci_nodes.logged.metrics import Metric, Metrics, selections
from bci_nodes.logged.ride import Ride
from bci_nodes.paradigms.maze.layout import ACTIONS
from bci_nodes.paradigms.maze.log import read_steps
from bci_nodes.paradigms.maze.machine import Step
from bci_nodes.paradigms.maze.settings import WithMaze
from p300_core.statistics import bits, figure


def accuracy(steps: Sequence[Step]) -> float:
    """Of those for which an intention was typed."""
    right = [step.selected == step.intended for step in steps if step.intended]
    return sum(right) / len(right) if right else math.nan


def bitrate(share_right: float) -> float:
    return bits(share_right, len(ACTIONS))


def ride_figures(ride: Ride) -> Metrics:
    return selections(ride, Metric("Bits a selection", bitrate(ride.accuracy)))


def outcome(settings: WithMaze) -> dict[str, object]:
    if not (path := Path(settings.maze.log)).is_file():
        return {}
    steps = read_steps(path)
    return {
        "selections": len(steps),
        "mazes_finished": sum(step.escaped for step in steps),
        "accuracy": figure(accuracy(steps)),
        "bits_per_selection": figure(bitrate(accuracy(steps))),
        "maze_log": str(path),
    }

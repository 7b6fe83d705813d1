"""Curtin et al.: the rider walks out of mazes, one action at a time."""

import math
from pathlib import Path

from bci_nodes.display.drawing import Image
from bci_nodes.paradigms.contract import Paradigm, Preset, Suggestions
from bci_nodes.paradigms.maze.course import load_course
from bci_nodes.paradigms.maze.figures import outcome, ride_figures
from bci_nodes.paradigms.maze.layout import MATRIX, MazeScene
from bci_nodes.paradigms.maze.log import MazeLog
from bci_nodes.paradigms.maze.machine import KEYS, MazeProtocol
from bci_nodes.paradigms.maze.screen import MazeScreen, maze_headline
from bci_nodes.paradigms.maze.settings import WithMaze
from bci_nodes.paradigms.maze.view import draw_plan
from bci_nodes.stimuli.offer import Offer
from p300_core.flags import Flag
from p300_core.parameters import Parameters
from p300_core.saving import check_writable, unused_name


def _walk(settings: WithMaze, first_trial: int) -> MazeProtocol:
    own = settings.maze
    note = MazeLog(Path(own.log)).add if own.log else lambda step: None
    return MazeProtocol(own, load_course(own.mazes, settings.random()), first_trial, note)


def _panel(image: Image, offer: Offer) -> None:
    if offer.scene:
        draw_plan(image, MazeScene.from_text(offer.scene), math.inf)


def _prepare(parameters: Parameters, live_ride: bool) -> None:
    if live_ride:
        parameters.suggest(protocol={"maze": {"log": "maze.csv"}})
    settings = parameters.get(WithMaze)
    load_course(settings.maze.mazes, settings.random())
    if settings.maze.log:
        check_writable(log := unused_name(Path(settings.maze.log)))
        parameters.set("protocol", maze={"log": str(log.absolute())})


_NAMES = {
    "nargs": "+",
    "metavar": "M",
    "help": "t, double-t, long-1, long-2 or text files, in turn",
}
_PAPER: Suggestions = {
    "display": {"large_flashes": True},
    "decoder": {"stopping": {"rule": "fixed", "sequences": 10}},
    "calibrator": {"course": {"good_auc": 1.0}},
}

MAZE = Paradigm(
    layout=lambda _: MATRIX,
    screen=MazeScreen,
    machine=_walk,
    headline=maze_headline,
    panel=_panel,
    defaults={
        "timing": {"flash_s": 0.08, "gap_s": 0.16, "pause_s": 2.0, "steered": False},
        "course": {"most_targets": 36, "rests_after": (12, 24), "rest_s": 20.0},
        "stopping": {"confidence": 0.98},  # A wrong step harms nobody, and is soon undone.
    },
    settings=(WithMaze,),
    flags=(Flag("--maze", _NAMES, "protocol.maze.mazes"),),
    paper=Preset("swlda", _PAPER),
    keys=KEYS,
    prepare=_prepare,
    figures=ride_figures,
    outcome=outcome,
    simulation="p300_sim.paradigms.maze:SIMULATION",
)

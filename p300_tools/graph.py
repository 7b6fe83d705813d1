"""Which nodes run together, described once for `p300-nav` and for the launch files."""

from dataclasses import dataclass
from pathlib import Path

from bci_nodes.decoding.live_training import Training
from bci_nodes.display.settings import DisplaySettings
from p300_core.logs.settings import RecorderSettings
from p300_tools.parameters import Parameters

_CHAIRS = {"builtin": ["chair"], "gazebo": ["gazebo"], "harmonic": [], None: []}
"""Harmonic's chair is moved by Gazebo's own systems, and bridged by ros_gz."""
_SOLE_PUBLISHER = {
    "protocol": ("bci/state",),
    "calibrator": ("bci/state",),
    "navigator": ("cmd_vel_nav",),
    "bridge": ("drone/cmd_vel",),
    "chair": ("odom", "scan"),
    "gazebo": ("odom", "scan", "/clock"),
}


@dataclass(frozen=True)
class Graph:
    executables: tuple[str, ...]
    parameters: Parameters
    own_topics: tuple[str, ...]
    """Nobody else may publish these: two rides would mix, or a simulated one move a real base."""


def ride_graph(
    parameters: Parameters, part: str, simulator: str | None, simulated_rider: bool
) -> Graph:
    """`part` is all, bci or navigation. `simulator` is None for a real base.

    Only the wheelchair has a navigation and a simulator. The drone's bridge takes their place.
    """
    names: list[str] = []
    publishers = names
    if part != "navigation":
        names += ["decoder", "protocol", *_around_the_rider(parameters, simulated_rider)]
    if parameters.paradigm == "drone":
        names += ["bridge"] * (part != "bci")
    elif parameters.paradigm == "wheelchair" and part != "bci":
        names += ["navigator", "safety", *_CHAIRS[simulator]]
        if simulator:
            parameters.use_sim_time = simulator != "builtin"
        if simulator == "harmonic":
            publishers = [*names, "gazebo"]
    return Graph(tuple(names), parameters, _topics_of(publishers))


def calibration_graph(
    parameters: Parameters, recording: Path, training: Training, simulated_rider: bool
) -> Graph:
    """It has no node that could move a chair."""
    path, how = str(recording.resolve()), training.model_dump_json()
    parameters.set("calibrator", recording=path, training=how)
    names = ["calibrator", *_around_the_rider(parameters, simulated_rider)]
    return Graph(tuple(names), parameters, _topics_of(names))


def _around_the_rider(parameters: Parameters, simulated: bool) -> list[str]:
    window = not parameters.get(DisplaySettings).headless
    logged = parameters.get(RecorderSettings).enabled
    return [*["recorder"] * logged, "eeg", "display", *["panel"] * window, *["rider"] * simulated]


def _topics_of(names: list[str]) -> tuple[str, ...]:
    return tuple(topic for name in names for topic in _SOLE_PUBLISHER.get(name, ()))

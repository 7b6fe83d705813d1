"""The launch files and their arguments."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Argument:
    default: str
    """Empty leaves the matter to the parameter file."""
    description: str
    choices: tuple[str, ...] = ()


ARGUMENTS = {
    "model": Argument("", "The rider's model, made by a calibration."),
    "output": Argument("rider.model", "The model to make. Its recording and report go beside it."),
    "decoder": Argument("", "The decoder to train; empty for the default one."),
    "paradigm": Argument("", "drone, maze, stoplight, auditory or yes-no; empty for wheelchair."),
    "preset": Argument("default", "paper runs it as its paper did.", ("default", "paper")),
    "port": Argument("", "The serial port of the drone model; empty for no model."),
    "maze": Argument("", "A built-in maze or a text file; empty for the paper's course."),
    "stream": Argument("", "The LSL stream's name; empty for the one of type EEG."),
    "simulated_rider": Argument("false", "Whether the synthetic rider gives the EEG."),
    "simulator": Argument("none", "What moves the chair.", ("none", "builtin", "gazebo")),
    "world": Argument("", "To simulate: s-circuit, corridor, home or a file; empty for s-circuit."),
    "seed": Argument("", "Of all simulated noise; empty for the defaults."),
    "robot": Argument("", "A built-in robot or a YAML file; empty for wheelchair."),
    "stamped_cmd_vel": Argument("", "Whether the base wants TwistStamped; empty for false."),
    "use_sim_time": Argument("", "Whether navigation follows /clock; empty for false."),
    "headless": Argument("false", "Whether to open no window."),
    "log": Argument("", "The log's file or folder; empty for the usual folder."),
    "rviz": Argument("false", "Whether to start RViz."),
    "params": Argument("", "A ROS parameter file; empty for none."),
    "namespace": Argument("", "Of every node, and of TF; empty for none."),
    "remap": Argument("", "Rules for every node, as in 'scan:=/front/scan odom:=/base/odom'."),
    "allow_network": Argument("false", "Whether other machines may join, and so drive the chair."),
}

_ANY = ("params", "namespace", "remap", "allow_network")
_RIDER = ("stream", "simulated_rider", "headless", "log")
_BASE = ("robot", "stamped_cmd_vel", "use_sim_time", "rviz")
_SIMULATION = ("world", "seed", "robot", "model", *_RIDER, "rviz", *_ANY)
_PARADIGM = ("model", "seed", *_RIDER, *_ANY)
_NAMES = {
    "simulation": _SIMULATION,
    "gazebo": _SIMULATION,
    "gazebo_harmonic": _SIMULATION,
    "hardware": ("model", "stream", "headless", "log", *_BASE, *_ANY),
    "calibration": ("output", "decoder", "paradigm", "preset", *_RIDER, *_ANY),
    "bci": ("model", *_RIDER, "world", "seed", "robot", *_ANY),
    "navigation": ("simulator", "world", "seed", *_BASE, *_ANY),
    "drone": ("port", "preset", *_PARADIGM),
    "maze": ("maze", "preset", *_PARADIGM),
    "stoplight": ("preset", *_PARADIGM),
    "auditory": ("preset", *_PARADIGM),
    "yes-no": _PARADIGM,
}
LAUNCH_FILES = tuple(_NAMES)
PARADIGM_FILES = ("drone", "maze", "stoplight", "auditory", "yes-no")
"""Each is named after its paradigm."""


def arguments_of(launch_file: str) -> dict[str, Argument]:
    chosen = {name: ARGUMENTS[name] for name in _NAMES[launch_file]}
    if _NAMES[launch_file] is _SIMULATION:
        chosen["simulated_rider"] = Argument("true", chosen["simulated_rider"].description)
    if launch_file in PARADIGM_FILES:
        chosen["simulated_rider"] = Argument(
            "",
            "Whether the synthetic rider gives the EEG; empty for true, if nothing real is named.",
        )
    return chosen

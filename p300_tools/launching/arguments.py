"""What a launch file declares."""

from collections.abc import Mapping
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
    "paradigm": Argument("", "Ours or a plug-in's; empty for the default one."),
    "preset": Argument("default", "paper runs it as its paper did.", ("default", "paper")),
    "stream": Argument("", "The LSL stream's name; empty for the one of type EEG."),
    "board": Argument("", "An amplifier to open through BrainFlow, as cyton; empty for none."),
    "board_port": Argument("", "Its serial port, or the number of a network port."),
    "board_address": Argument("", "Its Bluetooth or IP address, or its serial number."),
    "labels": Argument("", "Where each electrode is worn, as Fz,Cz,Pz,-; empty for its own names."),
    "simulated_rider": Argument("false", "Whether the synthetic rider gives the EEG."),
    "simulator": Argument("none", "What moves the chair.", ("none", "builtin", "gazebo")),
    "world": Argument("", "To simulate: s-circuit, corridor, home or a file; empty for s-circuit."),
    "seed": Argument("", "Of all simulated noise; empty for the defaults."),
    "robot": Argument("", "A built-in robot or a YAML file; empty for the default one."),
    "map": Argument("", "The home's map, as a map_server YAML file; empty for none."),
    "places": Argument("", "Its named places; empty for NAME.places.yaml beside the map."),
    "keep_out": Argument("", "A Nav2 keep-out mask's YAML file; empty for none."),
    "slow_zones": Argument("", "A Nav2 speed mask's YAML file; empty for none."),
    "save_map": Argument("", "The YAML file in which to save what was seen; empty for none."),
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

ANY = ("params", "namespace", "remap", "allow_network")
AMPLIFIER = ("stream", "board", "board_port", "board_address", "labels")
RIDER = (*AMPLIFIER, "simulated_rider", "headless", "log")
HOME = ("map", "places", "keep_out", "slow_zones", "save_map")
BASE = ("robot", *HOME, "stamped_cmd_vel", "use_sim_time", "rviz")
SIMULATION = ("world", "seed", "robot", *HOME, "model", *RIDER, "rviz", *ANY)
SIMULATED = Argument("true", ARGUMENTS["simulated_rider"].description)
AS_NEEDED = "as needed"
"""As the simulator: the rider and the base are simulated, unless something real is named."""
_UNLESS_REAL = Argument(
    "", "Whether the synthetic rider gives the EEG; empty for true, if nothing real is named."
)


class LaunchFile:
    """`shared` are keys of ARGUMENTS. Each of `more` is another argument, or a fixed value."""

    def __init__(self, *shared: str, **more: Argument | str) -> None:
        self.fixed = {name: value for name, value in more.items() if isinstance(value, str)}
        own = {name: value for name, value in more.items() if isinstance(value, Argument)}
        self.arguments = {name: ARGUMENTS[name] for name in shared} | own

    def values(self, given: Mapping[str, str]) -> dict[str, str]:
        """An empty one has its default. Those that are still empty are left out."""
        values = {name: given.get(name) or each.default for name, each in self.arguments.items()}
        return {name: value for name, value in (values | self.fixed).items() if value}

    def describe(self) -> object:
        from p300_tools.launching.description import describe  # It needs `launch`.

        return describe(self)


def paradigm_file(*shared: str, **more: Argument | str) -> LaunchFile:
    """It also passes on the paradigm's own flags, whether they are declared here or not."""
    usual = (*shared, "model", "seed", *RIDER, *ANY)
    return LaunchFile(*usual, simulated_rider=_UNLESS_REAL, simulator=AS_NEEDED, **more)

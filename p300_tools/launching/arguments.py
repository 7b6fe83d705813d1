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
    "model": Argument("", "The rider's model file."),
    "output": Argument("rider.model", "The model to make. Its recording and report go beside it."),
    "decoder": Argument("", "The decoder to train."),
    "paradigm": Argument("", "A built-in paradigm, or a plug-in's."),
    "preset": Argument("default", "Our method, or the published one.", ("default", "paper")),
    "stream": Argument("", "The LSL stream's name; empty finds it by type, EEG."),
    "board": Argument("", "An amplifier to open through BrainFlow, such as cyton."),
    "board_port": Argument("", "The board's serial port, or network port number."),
    "board_address": Argument("", "The board's Bluetooth or IP address, or serial number."),
    "labels": Argument("", "Where each electrode is worn, as in Fz,Cz,Pz,-."),
    "simulated_rider": Argument("false", "Whether the synthetic rider gives the EEG."),
    "simulator": Argument("none", "What moves the chair.", ("none", "builtin", "gazebo")),
    "world": Argument("", "The simulated world: s-circuit (default), corridor, home or a file."),
    "seed": Argument("", "Seeds all simulated noise."),
    "robot": Argument("", "A built-in robot, or a robot's YAML file."),
    "map": Argument("", "A map_server map's YAML file, or `home`."),
    "places": Argument("", "Named places; empty for NAME.places.yaml beside the map."),
    "keep_out": Argument("", "A Nav2 keep-out mask's YAML file."),
    "slow_zones": Argument("", "A Nav2 speed mask's YAML file."),
    "save_map": Argument("", "At the end, save the ride's map as this YAML file."),
    "stamped_cmd_vel": Argument("", "Whether the base wants TwistStamped."),
    "use_sim_time": Argument("", "Whether navigation follows /clock."),
    "headless": Argument("false", "Open no window."),
    "log": Argument("", "The log's file or folder."),
    "rviz": Argument("false", "Whether to start RViz."),
    "params": Argument("", "A ROS parameter file."),
    "namespace": Argument("", "The namespace of every node, and of TF."),
    "remap": Argument("", "Topic remappings, as in 'scan:=/front/scan odom:=/base/odom'."),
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

"""Readies the rider and the base for a graph, and refuses bad input before any node starts."""

import argparse
import uuid
from pathlib import Path

from bci_nodes.decoding.model import Model
from bci_nodes.decoding.model_file import load_model, save_model
from bci_nodes.decoding.online import DecoderSettings
from bci_nodes.display.face import load_face
from bci_nodes.display.settings import DisplaySettings
from bci_nodes.display.window import has_screen
from drone_bridge.port import check_port
from drone_bridge.settings import BridgeSettings
from navigation.settings import NavigatorSettings
from p300_core.errors import InputError
from p300_core.robot import load_robot
from p300_sim.chair import ChairSettings
from p300_sim.gazebo.install import plugin_for, require_gzserver
from p300_sim.gazebo.scene import scene
from p300_sim.readers import load_circuit, load_world
from p300_sim.riders.settings import RiderSettings
from p300_tools import presets
from p300_tools.parameters import Parameters
from p300_tools.side_by_side import arrange_windows

_RIDER_START_S = 120.0


def ride_parameters(arguments: argparse.Namespace) -> Parameters:
    """From the flags that `demo` and `run` share."""
    parameters = Parameters(arguments.params)
    parameters.set_everywhere(
        paradigm=arguments.paradigm, world=arguments.world, robot=arguments.robot
    )
    parameters.set("bridge", port=arguments.port)
    presets.apply(parameters, arguments.preset)
    foreign = {"--port": arguments.port}
    if parameters.paradigm == "drone":
        foreign = {
            "--world": arguments.world,
            "--robot": arguments.robot,
            "--simulator": arguments.simulator != "builtin",
            "--part navigation": arguments.part == "navigation",
        }
    for flag in filter(foreign.get, foreign):
        raise InputError(f"{flag}: it is not for the {parameters.paradigm}; see --paradigm")
    if arguments.port and arguments.part == "bci":
        raise InputError("--port: --part bci starts no bridge")
    return parameters


def seat_simulated_rider(parameters: Parameters, headless: bool) -> None:
    _check_face(parameters)
    load_circuit(parameters.get(RiderSettings).world)
    stream = f"p300_nav rider {uuid.uuid4().hex[:8]}"
    parameters.set("eeg", stream=stream, wait_s=_RIDER_START_S)
    parameters.set("rider", stream=stream)
    arrange_windows(parameters, headless)


def seat_live_rider(
    parameters: Parameters, stream: str | None, headless: bool, allow_network: bool
) -> None:
    _check_face(parameters)
    parameters.set("eeg", stream=stream, allow_network=allow_network or None)
    parameters.set("display", headless=headless or None)
    if not (parameters.get(DisplaySettings).headless or has_screen()):
        raise InputError("there is no screen for the rider; set DISPLAY, or test headless")


def _check_face(parameters: Parameters) -> None:
    if parameters.paradigm == "drone":
        load_face(parameters.get(DisplaySettings).drone.face)


def use_model_file(parameters: Parameters, path: Path | None, preset: str = "default") -> None:
    """Without `path`, the parameter file must name one."""
    if path is None and not parameters.get(DecoderSettings).model:
        raise InputError("model: none is given; make one with p300-nav calibrate")
    path = path or Path(parameters.get(DecoderSettings).model)
    presets.fit_to_model(parameters, preset, load_model(path), str(path))
    parameters.set("decoder", model=str(path.resolve()))


def use_model(parameters: Parameters, model: Model, folder: Path, preset: str = "default") -> None:
    presets.fit_to_model(parameters, preset, model, "the rider's model")
    save_model(model, folder / "rider.model")
    parameters.set("decoder", model=str(folder / "rider.model"))


def check_vehicle(parameters: Parameters, part: str, simulator: str | None) -> None:
    if parameters.paradigm != "drone":
        check_base(parameters, simulator)
    elif part != "bci" and (port := parameters.get(BridgeSettings).port):
        check_port(port)


def check_base(parameters: Parameters, simulator: str | None) -> None:
    """`simulator` is None for a real base, or for one on another computer."""
    robot, chair = (
        load_robot(parameters.get(NavigatorSettings).robot),
        parameters.get(ChairSettings),
    )
    if simulator == "builtin":
        load_world(chair.world)
    elif simulator:
        scene(robot, chair, None, harmonic=simulator == "harmonic")
    if simulator == "gazebo":
        plugin_for(require_gzserver())

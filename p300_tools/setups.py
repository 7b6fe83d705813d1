"""Readies the rider and the base for a graph, and refuses bad input before any node starts."""

import argparse
import logging
import uuid
from pathlib import Path

import numpy as np

from bci_nodes.decoding.model import Model
from bci_nodes.decoding.model_file import load_model, save_model
from bci_nodes.decoding.online import DecoderSettings, require_yes_no
from bci_nodes.display.face import load_face
from bci_nodes.display.settings import DisplaySettings
from bci_nodes.display.speaker import Speaker
from bci_nodes.display.window import has_screen
from bci_nodes.paradigms.catalogue import PARADIGMS, ProtocolNodeSettings
from bci_nodes.paradigms.maze_course import load_course
from bci_nodes.paradigms.wheelchair import ProtocolSettings
from drone_bridge.port import check_port
from drone_bridge.settings import BridgeSettings
from navigation.settings import NavigatorSettings
from p300_core.errors import InputError
from p300_core.robot import load_robot
from p300_core.saving import check_writable, unused_name
from p300_sim.base import require_room
from p300_sim.chair import ChairSettings
from p300_sim.gazebo.install import plugin_for, require_gzserver
from p300_sim.gazebo.scene import scene
from p300_sim.readers import load_circuit, load_world
from p300_sim.riders.settings import RiderSettings
from p300_tools import presets
from p300_tools.parameters import Parameters
from p300_tools.side_by_side import arrange_windows

_log = logging.getLogger(__name__)

_RIDER_START_S = 120.0


def ride_parameters(arguments: argparse.Namespace) -> Parameters:
    """From the flags that `demo` and `run` share."""
    parameters = Parameters(arguments.params)
    parameters.set_everywhere(
        paradigm=arguments.paradigm, world=arguments.world, robot=arguments.robot
    )
    parameters.set("bridge", port=arguments.port)
    choose_log(parameters, arguments)
    parameters.set(
        "protocol",
        validate_by=arguments.validate_by,
        brake=False if arguments.no_brake else None,
        maze={"mazes": arguments.maze} if arguments.maze else None,
    )
    presets.apply(parameters, arguments.preset)
    for flag, given, paradigm in (
        ("--port", arguments.port, "drone"),
        ("--maze", arguments.maze, "maze"),
        ("--world", arguments.world, "wheelchair"),
        ("--robot", arguments.robot, "wheelchair"),
        ("--simulator", arguments.simulator != "builtin", "wheelchair"),
        ("--part navigation", arguments.part == "navigation", "wheelchair"),
        ("--validate-by", arguments.validate_by, "wheelchair"),
        ("--no-brake", arguments.no_brake, "wheelchair"),
    ):
        if given and parameters.paradigm != paradigm:
            raise InputError(f"{flag}: it is not for the {parameters.paradigm} paradigm")
    if arguments.port and arguments.part == "bci":
        raise InputError("--port: --part bci starts no bridge")
    if arguments.log and arguments.part == "navigation":
        raise InputError("--log: the log is kept by the half that has the BCI")
    return parameters


def choose_log(parameters: Parameters, arguments: argparse.Namespace) -> None:
    if arguments.log and arguments.no_log:
        raise InputError("--log and --no-log: give only one")
    given = True if arguments.log else None
    parameters.set("recorder", log=arguments.log, enabled=False if arguments.no_log else given)


def seat_simulated_rider(parameters: Parameters, headless: bool) -> None:
    _check_face(parameters)
    rider = parameters.get(RiderSettings)
    load_circuit(rider.world, rider.start, rider.goal)
    stream = f"p300_nav rider {uuid.uuid4().hex[:8]}"
    parameters.set("eeg", stream=stream, wait_s=_RIDER_START_S)
    parameters.set("rider", stream=stream)
    arrange_windows(parameters, headless)
    if headless:
        parameters.suggest("display", sound={"mute": True})
    try:
        _check_speaker(parameters)
    except InputError:  # A simulated rider hears the schedule.
        parameters.set("display", sound={"mute": True})


def seat_live_rider(
    parameters: Parameters, stream: str | None, headless: bool, allow_network: bool
) -> None:
    """A listener needs no screen."""
    _check_face(parameters)
    parameters.set("eeg", stream=stream, allow_network=allow_network or None)
    parameters.set("display", headless=headless or None)
    _check_speaker(parameters)
    if parameters.get(DisplaySettings).headless or has_screen():
        return
    if not PARADIGMS[parameters.paradigm].audible:
        raise InputError("there is no screen for the rider; set DISPLAY, or test headless")
    parameters.set("display", headless=True)


def _validates_by_sound(parameters: Parameters) -> bool:
    by_sound = parameters.get(ProtocolSettings).validate_by == "sound"
    return by_sound and parameters.paradigm == "wheelchair"


def _check_speaker(parameters: Parameters) -> None:
    sound = parameters.get(DisplaySettings).sound
    needed = PARADIGMS[parameters.paradigm].audible or _validates_by_sound(parameters)
    if needed and not sound.mute:
        Speaker(sound).close()


def _check_face(parameters: Parameters) -> None:
    if parameters.paradigm == "drone":
        load_face(parameters.get(DisplaySettings).drone.face)


def use_model_file(parameters: Parameters, path: Path | None, preset: str = "default") -> None:
    """Without `path`, the parameter file must name one."""
    if path is None and not parameters.get(DecoderSettings).model:
        raise InputError("model: none is given; make one with p300-nav calibrate")
    path = path or Path(parameters.get(DecoderSettings).model)
    model = load_model(path)
    presets.fit_to_model(parameters, preset, model, str(path))
    _fit_screen_delay(parameters, model, path)
    parameters.set("decoder", model=str(path.resolve()))
    if _validates_by_sound(parameters):
        if not (name := parameters.get(DecoderSettings).sound_model):
            raise InputError(
                "sound_model: none is given; make one with calibrate --paradigm yes-no"
            )
        require_yes_no(load_model(Path(name)), name)
        parameters.set("decoder", sound_model=str(Path(name).resolve()))


def _fit_screen_delay(parameters: Parameters, model: Model, path: Path) -> None:
    """Unless told of another screen's, stamps are corrected as they were in calibration."""
    parameters.suggest("display", screen_delay_s=model.screen_delay_s)
    if parameters.get(DisplaySettings).screen_delay_s and not model.screen_delay_s:
        _log.warning(
            "%s: it was calibrated without screen_delay_s; if that was on this screen,"
            " calibrate again, or the responses will seem to come early",
            path,
        )


def use_model(parameters: Parameters, model: Model, folder: Path, preset: str = "default") -> None:
    """For a simulated rider, who is also calibrated by ear if that is needed."""
    presets.fit_to_model(parameters, preset, model, "the rider's model")
    save_model(model, folder / "rider.model")
    parameters.set("decoder", model=str(folder / "rider.model"))
    if _validates_by_sound(parameters):
        if parameters.get(RiderSettings).recordings:
            raise InputError("validate_by: a recorded rider cannot hear")
        listener = presets.parameters_for("yes-no", "default", parameters.get(RiderSettings).seed)
        sound_model = presets.train(presets.synthetic_calibration(listener), "yes-no")
        save_model(sound_model, folder / "sound.model")
        parameters.set("decoder", sound_model=str(folder / "sound.model"))


def check_vehicle(parameters: Parameters, part: str, simulator: str | None) -> None:
    paradigm, maze = parameters.paradigm, parameters.get(ProtocolNodeSettings).maze
    if paradigm == "wheelchair":
        check_base(parameters, simulator)
    elif paradigm == "drone" and part != "bci" and (port := parameters.get(BridgeSettings).port):
        check_port(port)
    elif paradigm == "maze":
        load_course(maze.mazes, np.random.default_rng(0))
        if maze.log:
            check_writable(log := unused_name(Path(maze.log)))
            parameters.set("protocol", maze={"log": str(log.absolute())})


def check_base(parameters: Parameters, simulator: str | None) -> None:
    """`simulator` is None for a real base, or for one on another computer."""
    robot, chair = (
        load_robot(parameters.get(NavigatorSettings).robot),
        parameters.get(ChairSettings),
    )
    if simulator == "builtin":
        world = load_world(chair.world)
        require_room(robot, world, chair.start_in(world))
    elif simulator:
        scene(robot, chair, None, harmonic=simulator == "harmonic")
    if simulator == "gazebo":
        plugin_for(require_gzserver())

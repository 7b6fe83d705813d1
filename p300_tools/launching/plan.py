"""Turns a launch file's arguments into the graph that `p300-nav` would start."""

import json
import posixpath
import shlex
import sys
import uuid
from pathlib import Path

from bci_nodes.decoding.live_training import CalibratorSettings, Training
from bci_nodes.decoding.model_file import check_destination
from bci_nodes.decoding.online import DecoderSettings
from bci_nodes.display.settings import DisplaySettings
from bci_nodes.paradigms.wheelchair import ProtocolSettings
from p300_core.errors import InputError
from p300_core.files import share_folder
from p300_core.nodes.discovery import discovery_variables
from p300_core.robot import load_robot
from p300_core.saving import unused_name
from p300_sim.chair import ChairSettings
from p300_sim.description import urdf
from p300_sim.gazebo.scene import scene
from p300_tools import presets, setups
from p300_tools.graph import Graph, calibration_graph, ride_graph
from p300_tools.launching.request import Request, read_request
from p300_tools.launching.steps import NodeStep, Plan
from p300_tools.log_contents import prepare_log
from p300_tools.parameters import Parameters
from p300_tools.terminal import log
from p300_tools.watcher import watching

_SIMULATORS = {"simulation": "builtin", "gazebo": "gazebo", "gazebo_harmonic": "harmonic"}


def make_plan(launch_file: str, request: Request, folder: Path) -> tuple[Plan, Graph]:
    """The files that the nodes will read are written into `folder`."""
    parameters = Parameters(request.params)
    parameters.set_everywhere(world=request.world, robot=request.robot, seed=request.seed)
    parameters.set_everywhere(paradigm=request.paradigm)
    presets.apply(parameters, request.preset)
    parameters.set("bridge", port=request.port)
    parameters.set("recorder", log=request.log)
    parameters.set("protocol", maze={"mazes": [request.maze]} if request.maze else None)
    if not request.simulated_rider:
        parameters.suggest("protocol", maze={"log": "maze.csv"})
    parameters.set("safety", stamped_cmd_vel=request.stamped_cmd_vel)
    if request.use_sim_time is not None:
        parameters.use_sim_time = request.use_sim_time
    harmonic, then = launch_file == "gazebo_harmonic", []
    if harmonic:
        parameters.set("safety", stamped_cmd_vel=False)  # As the bridge is configured.
    if launch_file == "calibration":
        graph = _calibration(request, parameters)
        then = _training_command(request, parameters)
    else:
        graph = _ride(launch_file, request, parameters, folder)

    if log_file := prepare_log(graph):
        log(f"The log is {log_file}")
    file = str(parameters.write(folder))
    nodes = [
        NodeStep("p300_nav", name, [file], then=then if name == "calibrator" else [])
        for name in graph.executables
    ]
    environment = discovery_variables(request.allow_network)
    harmonic_arguments = ""
    if harmonic:
        nodes += _harmonic_nodes(parameters, folder)
        harmonic_arguments = _harmonic_arguments(parameters, folder)
        environment |= {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"p300_nav_{uuid.uuid4().hex[:8]}"}
    if request.rviz:
        clock = _write_parameters(folder / "rviz.yaml", use_sim_time=parameters.use_sim_time)
        layout = ["-d", str(share_folder() / "config/p300_nav.rviz")]
        nodes.append(NodeStep("rviz2", "rviz2", [clock], layout, vital=False))
    rules = [list(rule) for rule in request.remap]
    if request.namespace:  # The first rule that matches wins, so the user's own go first.
        rules += [["/tf", "tf"], ["/tf_static", "tf_static"]]
    return Plan(nodes, request.namespace, rules, environment, harmonic_arguments), graph


def _seat_rider(request: Request, parameters: Parameters) -> None:
    if not request.simulated_rider:
        setups.seat_live_rider(parameters, request.stream, request.headless, request.allow_network)
    elif request.stream:
        raise InputError("stream: it is for a live rider; give simulated_rider:=false too")
    else:
        setups.seat_simulated_rider(parameters, request.headless)


def _ride(launch_file: str, request: Request, parameters: Parameters, folder: Path) -> Graph:
    part = launch_file if launch_file in ("bci", "navigation") else "all"
    chosen = _SIMULATORS.get(launch_file, request.simulator)
    simulator = None if chosen == "none" else chosen
    if part == "navigation" and request.world and not simulator:
        raise InputError("world: a real base has none; give simulator:=builtin or gazebo too")
    setups.check_vehicle(parameters, part, simulator)
    if part != "navigation":
        if request.model or parameters.get(DecoderSettings).model or not request.simulated_rider:
            setups.use_model_file(parameters, request.model, request.preset)
        else:
            recording = presets.synthetic_calibration(parameters)
            model = presets.train(recording, parameters.paradigm, request.preset)
            setups.use_model(parameters, model, folder, request.preset)
        _seat_rider(request, parameters)
    return ride_graph(parameters, part, simulator, request.simulated_rider)


def _calibration(request: Request, parameters: Parameters) -> Graph:
    check_destination(request.output)
    _seat_rider(request, parameters)
    path = unused_name(request.output.with_name(f"{request.output.name}.csv"))
    decoder = presets.decoder_for(parameters.paradigm, request.preset, request.decoder)
    training = Training(decoder=decoder, grid=parameters.get(ProtocolSettings).grid)
    return calibration_graph(parameters, path, training, request.simulated_rider)


def _training_command(request: Request, parameters: Parameters) -> list[str]:
    decoder = presets.decoder_for(parameters.paradigm, request.preset, request.decoder)
    words = ["calibrate", parameters.get(CalibratorSettings).recording]
    words += ["--output", str(request.output.resolve()), "--decoder", decoder]
    if parameters.paradigm != "wheelchair":
        words += ["--paradigm", parameters.paradigm, "--preset", request.preset]
    return words + (["--params", str(request.params.resolve())] if request.params else [])


def _harmonic_nodes(parameters: Parameters, folder: Path) -> list[NodeStep]:
    robot = load_robot(parameters.get(ChairSettings).robot)
    topics = str(share_folder() / "config/gazebo/harmonic_bridge.yaml")
    bridge = _write_parameters(folder / "bridge.yaml", config_file=topics)
    body = _write_parameters(folder / "body.yaml", robot_description=urdf(robot), use_sim_time=True)
    return [
        NodeStep("ros_gz_bridge", "parameter_bridge", [bridge]),
        NodeStep("robot_state_publisher", "robot_state_publisher", [body]),
    ]


def _harmonic_arguments(parameters: Parameters, folder: Path) -> str:
    chair, file = parameters.get(ChairSettings), folder / "scene.sdf"
    file.write_text(scene(load_robot(chair.robot), chair, None, harmonic=True), encoding="utf-8")
    headless = parameters.get(DisplaySettings).headless
    # ros_gz_sim hands this to a shell.
    return shlex.join(["-r", *["-s", "--headless-rendering"] * headless, str(file)])


def _write_parameters(file: Path, **values: object) -> str:
    file.write_text(json.dumps({"/**": {"ros__parameters": values}}), encoding="utf-8")
    return str(file)


def main() -> int:
    """p300-nav-plan FOLDER: reads the launcher's question from there, and writes plan.json."""
    folder = Path(sys.argv[1])
    question = json.loads((folder / "question.json").read_text(encoding="utf-8"))
    try:
        request = read_request(question["launch_file"], question["arguments"])
        plan, graph = make_plan(question["launch_file"], request, folder)
        namespace = posixpath.join(question["namespace"], plan.namespace).strip("/")
        rules = [":=".join(rule) for rule in (*question["remappings"], *plan.remappings)]
        with watching(request.allow_network, log, [f"__ns:=/{namespace}", *rules]) as watcher:
            watcher.guard(graph.own_topics)
    except InputError as error:
        (folder / "complaint").write_text(str(error), encoding="utf-8")
        return 2
    except KeyboardInterrupt:
        return 130
    (folder / "plan.json").write_text(plan.to_json(), encoding="utf-8")
    return 0

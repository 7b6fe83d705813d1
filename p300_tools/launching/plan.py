"""Turns a launch file's arguments into the graph that `p300-nav` would start."""

import json
import posixpath
import sys
from pathlib import Path

from bci_nodes.paradigms.settings import CalibratorSettings
from p300_core.errors import InputError
from p300_core.files import share_folder
from p300_core.nodes.discovery import discovery_variables
from p300_core.parameters import Parameters
from p300_core.terminal import log
from p300_tools.launching.request import LaunchRequest, read_request
from p300_tools.launching.steps import NodeStep, Plan
from p300_tools.running.graph import Graph, graph_of
from p300_tools.running.parameters import training_of
from p300_tools.running.settings import settle
from p300_tools.running.watcher import watching


def make_plan(request: LaunchRequest, folder: Path) -> tuple[Plan, Graph]:
    """The files that the nodes will read are written into `folder`."""
    graph = graph_of(request, parameters := settle(request, folder))
    if graph.log:
        log(f"The log is {graph.log}")
    then = _training_command(request, request.output, parameters) if request.output else []
    file = str(parameters.write(folder))
    nodes = [
        NodeStep("p300_nav", name, [file], then=then if name == "calibrator" else [])
        for name in graph.executables
    ]
    environment = discovery_variables(request.allow_network)
    if request.rviz:
        clock = _write_parameters(folder / "rviz.yaml", use_sim_time=parameters.use_sim_time)
        layout = ["-d", str(share_folder() / "config/p300_nav.rviz")]
        nodes.append(NodeStep("rviz2", "rviz2", [clock], layout, vital=False))
    rules = [list(rule) for rule in (*request.remap, *graph.remappings)]
    if request.namespace:  # The first rule that matches wins, so the user's own go first.
        rules += [["/tf", "tf"], ["/tf_static", "tf_static"]]
    return Plan(nodes, request.namespace, rules, environment), graph


def _training_command(request: LaunchRequest, output: Path, parameters: Parameters) -> list[str]:
    calibrator = parameters.get(CalibratorSettings)
    words = ["calibrate", calibrator.recording, "--output", str(output.resolve())]
    words += ["--decoder", training_of(request, parameters).decoder]
    words += ["--paradigm", calibrator.paradigm, "--preset", request.preset]
    return words + (["--params", str(request.params.resolve())] if request.params else [])


def _write_parameters(file: Path, **values: object) -> str:
    file.write_text(json.dumps({"/**": {"ros__parameters": values}}), encoding="utf-8")
    return str(file)


def main() -> int:
    """p300-nav-plan FOLDER: reads the launcher's question from there, and writes plan.json."""
    folder = Path(sys.argv[1])
    question = json.loads((folder / "question.json").read_text(encoding="utf-8"))
    try:
        request = read_request(question["arguments"], question["others"])
        plan, graph = make_plan(request, folder)
        namespace = posixpath.join(question["namespace"], plan.namespace).strip("/")
        rules = [":=".join(rule) for rule in (*question["remappings"], *plan.remappings)]
        with watching(request.allow_network, log, [f"__ns:=/{namespace}", *rules]) as watcher:
            watcher.guard(graph)
    except InputError as error:
        (folder / "complaint").write_text(str(error), encoding="utf-8")
        return 2
    (folder / "plan.json").write_text(plan.to_json(), encoding="utf-8")
    return 0

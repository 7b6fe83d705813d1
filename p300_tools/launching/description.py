"""A plan as launch actions. `ros2` may run another Python, which lacks the stack's libraries."""

import atexit
import difflib
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ament_index_python import get_package_prefix
from launch import Action, LaunchContext, LaunchDescription, actions, logging
from launch_ros.actions import Node

from p300_core.nodes.discovery import SUPERVISOR_VARIABLE
from p300_tools.launching.arguments import LaunchFile
from p300_tools.launching.steps import NodeStep, Plan


def describe(file: LaunchFile) -> LaunchDescription:
    declared = [
        actions.DeclareLaunchArgument(
            name,
            default_value=argument.default,
            description=argument.description,
            choices=list(argument.choices) or None,
        )
        for name, argument in file.arguments.items()
    ]
    start = actions.OpaqueFunction(function=_start, args=[file])
    return LaunchDescription([*declared, start])


def _program(name: str) -> str:
    return str(Path(get_package_prefix("p300_nav"), "bin", name))


def _start(context: LaunchContext, file: LaunchFile) -> list[Action]:
    _warn_of_misspellings(context, file)
    try:
        plan = _ask_for_plan(context, file)
    except KeyboardInterrupt:  # `launch` has seen it too, and is shutting down.
        return []
    environment = dict(plan.environment)
    if not context.launch_configurations.get("launch-prefix"):  # Or it would not be their parent.
        environment[SUPERVISOR_VARIABLE] = str(os.getpid())
    group = [
        actions.UnsetEnvironmentVariable(name)
        if value is None
        else actions.SetEnvironmentVariable(name, value)
        for name, value in environment.items()
    ]
    return [actions.GroupAction([*group, *(_node(step, plan) for step in plan.nodes)])]


def _warn_of_misspellings(context: LaunchContext, file: LaunchFile) -> None:
    """No more than a warning: the name may be meant for a launch file that includes this one."""
    known = file.arguments
    for name in context.launch_configurations.keys() - known:
        for close in difflib.get_close_matches(name, known, n=1, cutoff=0.75):
            logging.get_logger("p300_nav").warning(f"'{name}' is ignored (did you mean '{close}'?)")


def _ask_for_plan(context: LaunchContext, file: LaunchFile) -> Plan:
    folder, given = Path(tempfile.mkdtemp(prefix="p300_launch_")), context.launch_configurations
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    question = {
        "arguments": file.values(given),
        "others": {name: value for name, value in given.items() if isinstance(value, str)},
        "namespace": given.get("ros_namespace", ""),
        "remappings": given.get("ros_remaps", []),
    }
    (folder / "question.json").write_text(json.dumps(question), encoding="utf-8")
    # In a session of its own, so that Ctrl-C comes here alone, and `run` then kills it.
    planning = subprocess.run([_program("p300-nav-plan"), folder], start_new_session=True)
    if status := planning.returncode:
        complaint = folder / "complaint"
        cause = complaint.read_text("utf-8") if complaint.exists() else f"status {status}"
        raise RuntimeError(f"p300_nav was not started: {cause}")
    return Plan.from_json((folder / "plan.json").read_text(encoding="utf-8"))


def _node(step: NodeStep, plan: Plan) -> Node:
    program = {"package": step.package, "executable": step.executable, "arguments": step.arguments}
    ours = Path(get_package_prefix("p300_nav"), "lib/p300_nav", step.executable)
    if step.package == "p300_nav" and not ours.exists():  # A plug-in's.
        name = step.executable
        program = {"executable": _program("p300-nav-node"), "exec_name": name, "arguments": [name]}
    return Node(
        **program,
        namespace=plan.namespace or None,
        parameters=step.parameters,
        remappings=[tuple(rule) for rule in plan.remappings],
        output="both",
        on_exit=_ending(step.executable, step.then) if step.vital else None,
    )


def _ending(name: str, then: list[str]) -> Callable[[Any, LaunchContext], Action | None]:
    """`then` holds the words for a last run of p300-nav, if there is one."""

    def on_exit(event: Any, context: LaunchContext) -> Action | None:
        if context.is_shutdown:
            return None
        if event.returncode:  # Only an exception gives `ros2 launch` a status other than 0.
            raise RuntimeError(f"{name} ended with status {event.returncode}, so all nodes stop")
        if not then:
            return actions.Shutdown(reason=f"{name} ended")
        command = [_program("p300-nav"), *then]
        return actions.ExecuteProcess(cmd=command, output="both", on_exit=_ending(then[0], []))

    return on_exit

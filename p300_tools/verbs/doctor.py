"""p300-nav doctor"""

import argparse
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

from rich.console import Console
from rich.table import Table
from rich.text import Text

from bci_nodes.decoding.model_file import load_model
from bci_nodes.eeg.boards.session import checked_board
from bci_nodes.eeg.lsl_config import configure_lsl
from navigation.control.safety import SafetySettings
from p300_core.nodes.discovery import set_discovery
from p300_core.robot import load_robot
from p300_core.terminal import progress
from p300_tools.doctor.amplifier import check_amplifier
from p300_tools.doctor.base import check_base
from p300_tools.doctor.check import Check
from p300_tools.doctor.installation import check_installation
from p300_tools.doctor.laser import check_laser
from p300_tools.doctor.lsl_listener import listen_to_lsl
from p300_tools.doctor.ros_listener import doctor_node, listen_to_ros
from p300_tools.doctor.sensors import check_sensor
from p300_tools.running.parameters import read_parameters
from p300_tools.verbs import flags as shared

# ROS's own refusal of a name is many lines of C, written straight to standard error.
_NAME = r"(?=[^:]{1,200}(:|$))/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*"
_COLOURS = {"ok": "green", "note": "cyan", "warning": "yellow", "fault": "bold red"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    shared.add_robot(parser)
    shared.add_params(parser)
    shared.add_amplifier(parser)
    add("--model", type=Path, metavar="FILE", help="check that the stream suits this model")
    add("--allow-network", action="store_true", help="look for devices on other machines too")
    add("--namespace", type=_namespace, default="", metavar="NS", help="of odom, scan and cmd_vel")
    add(
        "--remap",
        type=_remap,
        action="append",
        default=[],
        metavar="FROM:=TO",
        help="use topic TO for FROM; repeatable",
    )
    add("--use-sim-time", action="store_true", help="judge the stamps of odom and scan by /clock")


def main(arguments: argparse.Namespace) -> dict[str, object]:
    parameters = read_parameters(arguments.params)
    parameters.set_everywhere(robot=arguments.robot)
    safety, eeg = parameters.get(SafetySettings), shared.amplifier_from(arguments, parameters)
    if eeg.board:
        checked_board(eeg)
    robot = load_robot(safety.robot)
    model = load_model(arguments.model) if arguments.model else None
    set_discovery(arguments.allow_network)
    configure_lsl(eeg.allow_network)

    with (
        doctor_node(arguments.namespace, arguments.remap, arguments.use_sim_time) as node,
        ThreadPoolExecutor(1) as thread,
        progress() as show,
    ):
        show("Listening")
        listening = thread.submit(listen_to_lsl, eeg)
        base, laser, sensors = listen_to_ros(node, safety, robot)
        cap = listening.result()
    parts = [  # No dict, since a sensor's topic may be named as another part is.
        ("installation", list(check_installation())),
        ("base", list(check_base(base))),
        ("laser", list(check_laser(laser, robot))),
        *((heard.sensor.topic, list(check_sensor(heard))) for heard in sensors),
        ("amplifier", [cap] if isinstance(cap, Check) else list(check_amplifier(cap, model))),
    ]
    checks = [{"part": part, **asdict(check)} for part, found in parts for check in found]
    faults = sum(check["status"] == "fault" for check in checks)
    if arguments.json:
        return {"ok": not faults, "checks": checks}
    _print(parts, faults)
    return {}


def _print(parts: list[tuple[str, list[Check]]], faults: int) -> None:
    table = Table.grid(padding=(0, 2))
    for wraps in (False, False, True):
        table.add_column(no_wrap=not wraps, overflow="fold")
    for part, checks in parts:
        table.add_row(Text(part, "bold"))
        for check in checks:
            text = Text(check.found)
            if check.mend:
                text.append(f"\n-> {check.mend}", _COLOURS[check.status])
            table.add_row(f"  {check.name}", Text(check.status, _COLOURS[check.status]), text)
        table.add_row()
    verdict = f"{faults} fault{'s' * (faults > 1)} to mend." if faults else "No fault found."
    Console(highlight=False).print(table, verdict)


def _namespace(word: str) -> str:
    if not re.fullmatch(f"/?|{_NAME}", word, re.ASCII):
        raise argparse.ArgumentTypeError(f"'{word}' is not a ROS name, such as /chair")
    return word


def _remap(word: str) -> str:
    if word.startswith("__") or not re.fullmatch(f"{_NAME}:={_NAME}", word, re.ASCII):
        raise argparse.ArgumentTypeError(f"'{word}' is not of the form scan:=/front/scan")
    return word

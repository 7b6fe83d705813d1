"""An ordinary ROS program on one computer, and ours on another, all in network namespaces.

neighbour.py NODE COMMAND... starts each command, and listens until NODE has been heard for a while.
It prints the nodes that it heard, and each command's standard error.
"""

import json
import os
import shlex
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

import rclpy
from diagnostic_msgs.msg import DiagnosticArray

from computers import Computer, Switch, become_chair_computer, wire

REPORTS = 8
"""They come once a second, so these span two rounds of Fast DDS's announcements."""


def has_started_dds(process):
    with suppress(FileNotFoundError, ProcessLookupError):
        threads = Path(f"/proc/{process.pid}/task").glob("*/comm")
        return any(thread.read_text().startswith("dds.udp") for thread in threads)
    return False


def start(stack, words, err):
    with err.open("w") as file:
        process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=file)
    stack.enter_context(process)
    stack.callback(process.terminate)
    while process.poll() is None and not has_started_dds(process):
        time.sleep(0.1)
    return process


become_chair_computer()
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET"  # As after sourcing ROS, on both computers.
awaited, *commands = sys.argv[1:]
errs, heard = [Path(f"{number}.err") for number in range(len(commands))], Counter()
with ExitStack() as stack:
    switch, other = Switch(stack), Computer(stack)
    wire(switch, other)
    rclpy.init()
    stack.callback(rclpy.try_shutdown)
    listener = rclpy.create_node("neighbour")
    listener.create_subscription(
        DiagnosticArray, "/diagnostics", lambda report: heard.update([report.status[0].name]), 100
    )
    processes = [
        start(stack, [*other.enter, "env", *shlex.split(command)], err)
        for command, err in zip(commands, errs, strict=True)
    ]
    while heard[awaited] < REPORTS:
        assert all(each.poll() is None for each in processes), [err.read_text() for err in errs]
        rclpy.spin_once(listener, timeout_sec=0.1)
print(json.dumps({"heard": sorted(heard), "said": [err.read_text() for err in errs]}))

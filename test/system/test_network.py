"""How far the nodes look, and what they receive over."""

import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray

from support import PREFIX, ROOT, listens_on_shared_memory, missing, peers_profile

pytestmark = pytest.mark.light

SAFETY = (sys.executable, "-m", "navigation.nodes.safety")
P300_NAV = shlex.quote(str(PREFIX / "bin/p300-nav"))
NEIGHBOUR = "192.0.2.1"
OWN_PROFILE = "FASTRTPS_DEFAULT_PROFILES_FILE=lab.xml"
WARNING = "other machines may be able to drive the chair"


@pytest.fixture
def neighbour(lab, monkeypatch):
    """Gives the nodes that another computer heard, and how often each command warned."""
    if not shutil.which("ip", path="/usr/bin:/usr/sbin"):
        missing("ip")
    (lab.folder / "lab.xml").write_text(peers_profile(NEIGHBOUR))
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "benchmarks"), prepend=os.pathsep)
    monkeypatch.delenv("P300_NAV_ALLOW_NETWORK", raising=False)

    def listen(*words):
        program = lab.start(sys.executable, Path(__file__).with_name("neighbour.py"), *words)
        lab.until(lambda: program.ended)
        result = program.result()
        return result["heard"], [said.count(WARNING) for said in result["said"]]

    return listen


def safety_in(namespace):
    return shlex.join([*SAFETY, "--ros-args", "-r", f"__ns:=/{namespace}"])


def test_another_computer_hears_only_a_node_that_was_allowed_or_that_warns(neighbour):
    heard, warnings = neighbour(
        "/allowed/safety",
        safety_in("subnet"),
        f"ROS_STATIC_PEERS={NEIGHBOUR} {safety_in('peers')}",
        f"{OWN_PROFILE} {safety_in('profile')}",
        f"P300_NAV_ALLOW_NETWORK=1 {safety_in('allowed')}",
    )
    assert heard == ["/allowed/safety", "/profile/safety"]
    assert warnings == [0, 0, 1, 0]


def test_the_flag_reaches_the_nodes_of_a_graph(neighbour):
    heard, warnings = neighbour("/navigator", f"{P300_NAV} run --part navigation --allow-network")
    assert (heard, warnings) == (["/navigator", "/safety"], [0])


def test_a_graph_warns_once_for_all_its_nodes(neighbour):
    heard, warnings = neighbour("/navigator", f"{OWN_PROFILE} {P300_NAV} run --part navigation")
    assert (heard, warnings) == (["/navigator", "/safety"], [1])


@pytest.mark.parametrize("transports", ["UDPv4", "LARGE_DATA"])
def test_a_choice_of_transports_does_not_turn_shared_memory_on(lab, monkeypatch, transports):
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", transports)
    reports = lab.record(DiagnosticArray, "/diagnostics")
    node = lab.start(*SAFETY)
    lab.until(lambda: reports)
    assert listens_on_shared_memory(os.getpid())  # As any ROS program does, unless told not to.
    assert not listens_on_shared_memory(node.process.pid)


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("P300_NAV_ALLOW_NETWORK", "yes", "'yes' is neither 0 nor 1"),
        ("ROS_DOMAIN_ID", "233", "'233' is not a number from 0 to 232"),
    ],
)
def test_a_node_refuses_a_bad_variable_in_one_line(lab, monkeypatch, name, value, complaint):
    monkeypatch.setenv(name, value)
    node = lab.start(*SAFETY)
    lab.until(lambda: node.ended)
    assert (node.process.returncode, node.err) == (2, f"p300-nav: {name}: {complaint}\n")

"""A node that is told to end while it starts may be anywhere in a library's code."""

import sys

import pytest

pytestmark = pytest.mark.light

NODE = """
import ctypes, os, signal, time
from p300_core.nodes.runtime import StackNode, run_node
from p300_core.settings import Settings

def told_to_end():
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(30)

class Finalised:
    def __del__(self):
        told_to_end()

class Argument:
    _as_parameter_ = property(lambda self: told_to_end())

def make():
    {}
    return StackNode("starting", Settings)

run_node(make)
"""


@pytest.mark.parametrize(
    "step", ["told_to_end()", "Finalised()", "ctypes.CDLL(None).abs(Argument())"]
)
def test_a_node_told_to_end_while_it_starts_ends_quietly(lab, step):
    node = lab.start(sys.executable, "-c", NODE.format(step))
    lab.until(lambda: node.ended)
    assert node.process.returncode == 0
    assert "Traceback" not in node.err


def test_a_fault_while_it_starts_is_not_hidden(lab):
    node = lab.start(sys.executable, "-c", NODE.format("1 / 0"))
    lab.until(lambda: node.ended)
    assert node.process.returncode == 1
    assert "ZeroDivisionError" in node.err

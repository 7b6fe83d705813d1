"""The nodes as `ros2 run` knows them. Importing this loads no ROS."""

import gc
import os
import runpy
import sys
from typing import NoReturn

from p300_core.errors import InputError
from p300_core.signals import end_at_once, end_quietly

MODULES = {
    "eeg": "bci_nodes.nodes.eeg",
    "display": "bci_nodes.nodes.display",
    "panel": "bci_nodes.nodes.panel",
    "decoder": "bci_nodes.nodes.decoder",
    "protocol": "bci_nodes.nodes.protocol",
    "calibrator": "bci_nodes.nodes.calibrator",
    "recorder": "bci_nodes.nodes.recorder",
    "navigator": "navigation.nodes.navigator",
    "safety": "navigation.nodes.safety",
    "nav2_adapter": "navigation.nodes.nav2_adapter",
    "chair": "p300_sim.nodes.chair",
    "gazebo": "p300_sim.nodes.gazebo",
    "rider": "p300_sim.nodes.rider",
}
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1"
)
"""Thread pools in nine processes would only fight over the cores, and slow a calibration too."""


def use_one_thread() -> None:
    """Unless the user has said otherwise. Call it before NumPy is imported."""
    os.environ.update(ONE_THREAD | dict(os.environ))


def module_of(name: str) -> str:
    """Of a shared node, or of one that a paradigm brings."""
    if name in MODULES:
        return MODULES[name]
    from bci_nodes.paradigms.catalogue import paradigms  # It takes a second.

    known = MODULES | {node.name: node.module for p in paradigms().values() for node in p.nodes}
    if name not in known:
        raise InputError(f"'{name}' is not a node (known: {', '.join(known)})")
    return known[name]


def main() -> NoReturn:
    """p300-nav-node NAME [--ros-args ...], which the files in lib/p300_nav call."""
    end_quietly()
    use_one_thread()
    gc.disable()  # Until `run_node`. Importing makes many objects and little garbage.
    try:
        module = module_of(sys.argv.pop(1) if len(sys.argv) > 1 else "")
    except InputError as error:
        print(f"p300-nav: {error}", file=sys.stderr)
        sys.exit(2)
    runpy.run_module(module, run_name="__main__")
    end_at_once()

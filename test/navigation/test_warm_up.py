import subprocess
import sys

from support import ROOT

RIDE = """
import sys
from numba.core.dispatcher import Dispatcher
from navigation.control.safety import SafetyMonitor, SafetySettings
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from p300_core.geometry import Pose
from p300_sim.vehicle import Vehicle
from p300_tools import warm_up
from support import ROBOT, chair_in, room

def compiled():
    modules = [m for name, m in sys.modules.items() if name.startswith(("navigation", "p300_sim"))]
    found = (f for m in modules for f in vars(m).values() if isinstance(f, Dispatcher))
    return {(f.__name__, str(signature)) for f in found for signature in f.signatures}

warm_up.main()
before = compiled()
world = room(-2, -2, 9, 3, (4, -2, 4.1, 0), (4, 0.9, 4.1, 3))
vehicle = Vehicle(ROBOT, chair_in(world), NavigatorSettings(), SafetySettings())
assert vehicle.drive(Goal(Pose(2, 0, 0.5)), 60) and vehicle.drive(Goal(Pose(6, 1), True), 60)
assert len(before) > 10 and compiled() == before, compiled() - before
"""


def test_no_mission_has_to_wait_for_the_compiler():
    script = f"import sys; sys.path[:0] = {[str(ROOT), str(ROOT / 'test')]}\n{RIDE}"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

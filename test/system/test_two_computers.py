import shutil
import sys

from support import ROOT, missing


def test_a_cut_link_ends_the_mission_and_the_chair_waits_for_a_new_command(lab):
    if not shutil.which("ip", path="/usr/bin:/usr/sbin"):
        missing("ip")
    ride = lab.start(sys.executable, ROOT / "benchmarks/link_cut.py", "radio:2")
    lab.until(lambda: ride.ended, 400)
    assert ride.process.returncode == 0, ride.err
    assert "| `radio:2` |" in ride.out

from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from p300_core.nodes.conversions import stamp_s
from support import needs_gazebo


def test_the_synthetic_rider_drives_the_chair_in_gazebo_on_its_clock(lab):
    needs_gazebo()
    clock, odometry = lab.record(Clock, "/clock", 1), lab.record(Odometry, "odom", 1)
    words = ("--simulator", "gazebo", "--world", "corridor", "--missions", 1)
    demo = lab.p300_nav("demo", "--headless", "--no-brake", *words)
    lab.until(lambda: demo.ended, 400)

    result = demo.result()
    assert (result["success"], result["missions"], result["collisions"]) == (True, 1, 0), demo.err
    assert result["path_length_m"] > 1.5
    assert abs(stamp_s(odometry[-1].header) - clock[-1].clock.sec) < 2
    assert clock[-1].clock.sec < 400
    assert "no /clock" not in demo.err

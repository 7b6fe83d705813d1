"""A base that comes late or takes the other message type, and a missing clock."""

import sys

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from p300_core.nodes import qos
from p300_nav.msg import Reach

pytestmark = pytest.mark.light

SAFETY, CHAIR = "navigation.nodes.safety", "p300_sim.nodes.chair"


def test_a_stamped_base_is_named_or_driven_and_a_missing_clock_is_reported(lab):
    """All at once, as starting is what costs."""

    def start(module, namespace, *parameters):
        words = [word for parameter in parameters for word in ("-p", parameter)]
        return lab.start(
            sys.executable, "-m", module, "--ros-args", "-r", f"__ns:=/{namespace}", *words
        )

    def status(name):
        found = [s for report in reports for s in report.status if s.name == name]
        return found[-1] if found else DiagnosticStatus()

    reports = lab.record(DiagnosticArray, "/diagnostics")
    lab.record(TwistStamped, "/wrong/cmd_vel")
    odometry = lab.record(Odometry, "/right/odom")
    request = lab.node.create_publisher(Twist, "/right/cmd_vel_nav", 1)
    wrong = start(SAFETY, "wrong", "use_sim_time:=true")
    start(SAFETY, "right", "stamped_cmd_vel:=true")
    chair = start(CHAIR, "right")

    for complaint in ("no /clock has arrived", "stamped_cmd_vel to true"):
        lab.until(lambda text=complaint: text in status("/wrong/safety").message)
        lab.until(lambda text=complaint: text in wrong.err)
    assert status("/wrong/safety").level == DiagnosticStatus.ERROR

    clock = lab.node.create_publisher(Clock, "/clock", 1)
    forward, tick = Twist(), Clock()
    forward.linear.x = 0.2

    def go_on():
        tick.clock.nanosec += 1000
        clock.publish(tick)
        request.publish(forward)

    lab.node.create_timer(0.1, go_on)
    lab.until(lambda: odometry and odometry[-1].twist.twist.linear.x > 0.1)
    lab.until(lambda: status("/right/safety").message == "ok")
    lab.until(lambda: "use_sim_time" not in status("/wrong/safety").message)
    assert wrong.err.count("no /clock") == wrong.err.count("stamped_cmd_vel") == 1
    assert not chair.ended


def test_the_navigator_waits_for_a_base_that_is_switched_on_after_it(lab):
    reports, reach = (
        lab.record(DiagnosticArray, "/diagnostics"),
        lab.record(Reach, "reach", qos.LATCHED),
    )
    navigator = lab.run_node("navigator")
    lab.until(lambda: navigator.ended or len(reports) > 2)
    assert "has arrived" in reports[-1].status[0].message, navigator.err
    lab.run_node("chair")
    lab.until(lambda: navigator.ended or reach)
    assert not navigator.ended, navigator.err

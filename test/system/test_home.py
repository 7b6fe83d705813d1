"""A ride through the furnished flat, on the real graph."""

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import String

from p300_core.nodes import qos


def test_the_rider_leaves_the_bedside_passes_the_door_and_reaches_the_kitchen(lab):
    odometry, truth = lab.record(Odometry, "odom", 1), lab.record(PoseStamped, "sim/truth", 1)
    notices = lab.record(String, "navigator/notice", qos.LATCHED_EVENTS)
    demo = lab.p300_nav("demo", "--headless", "--world", "home", "--no-brake")
    lab.until(lambda: demo.ended, 400)

    result = demo.result()
    assert (result["success"], result["collisions"], result["failed_missions"]) == (True, 0, 0)
    assert -0.16 < min(message.twist.twist.linear.x for message in odometry) < -0.1
    assert "reversing" in [notice.data for notice in notices]
    places = [message.pose.position for message in truth]
    assert any(4.2 < place.x < 4.3 and 3.9 < place.y < 4.71 for place in places)
    assert places[-1].y < 2.8

import pytest
from geometry_msgs.msg import TwistStamped

pytestmark = pytest.mark.light


def checks_of(lab, *words):
    result = lab.p300_nav("doctor", *words).result()
    faults = {c["name"]: c for c in result["checks"] if c["status"] == "fault"}
    assert result["ok"] == (not faults)
    return faults, {(c["part"], c["name"]) for c in result["checks"] if c["status"] == "ok"}


def test_it_says_what_to_mend_and_is_content_once_that_is_done(lab, model):
    lab.run_node("chair", "-r", "scan:=/front/scan")
    lab.until(lambda: lab.node.count_publishers("/front/scan"))
    lab.until(lambda: lab.node.count_subscribers("/cmd_vel"))
    faults, _ = checks_of(lab)
    assert set(faults) == {"scan", "stream"}
    assert "--remap scan:=/front/scan" in faults["scan"]["mend"]

    lab.amplifier()
    lab.record(TwistStamped, "/base/cmd_vel")
    lab.listen(3)
    words = ("--remap", "scan:=/front/scan", "--remap", "cmd_vel:=/base/cmd_vel", "--model", model)
    faults, passed = checks_of(lab, *words)
    assert set(faults) == {"cmd_vel"}, faults
    assert "stamped_cmd_vel to true" in faults["cmd_vel"]["mend"]
    assert passed >= {("laser", "footprint"), ("base", "stamps"), ("amplifier", "model")}

"""Parameters through the services that `ros2 param` calls."""

import pytest
import yaml
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.parameter_client import AsyncParameterClient
from std_msgs.msg import Float64

from navigation.control.safety import SafetySettings
from p300_core.nodes import qos
from p300_core.settings import nested
from p300_tools.running.parameters import read_parameters

pytestmark = pytest.mark.light


def test_the_speed_limit_changes_within_the_robots_and_a_dump_keeps_it(lab):
    limits = lab.record(Float64, "/chair/safety/speed_limit", qos.LATCHED)
    safety = lab.run_node("safety", "-r", "__ns:=/chair")
    client = AsyncParameterClient(lab.node, "/chair/safety")
    lab.until(lambda: limits and client.services_are_ready())

    def ask(call, *arguments):
        """Again if need be: an answer is lost until the server has found the client too."""
        while not (future := call(*arguments)).done():
            for _ in range(40):
                lab.listen(0.05)
                if future.done():
                    return future.result()
        return future.result()

    def refusal(name, value):
        (result,) = ask(client.set_parameters, [Parameter(name, value=value)]).results
        return "" if result.successful else result.reason

    assert limits[-1].data == 0.3
    assert "cannot change while the node runs" in refusal("use_sim_time", True)
    assert "top speed is 0.3 m/s" in refusal("speed_limit_m_s", 0.4)
    assert refusal("speed_limit_m_s", float("nan"))
    assert "read-only" in refusal("margin_m", 0.02)
    assert not refusal("speed_limit_m_s", 0.2)
    lab.until(lambda: limits[-1].data == 0.2 and "speed_limit_m_s is now 0.2" in safety.err)

    names = ask(client.list_parameters).result.names
    values = map(parameter_value_to_python, ask(client.get_parameters, names).values)
    dump = {"/chair/safety": {"ros__parameters": nested(dict(zip(names, values, strict=True)), "")}}
    (file := lab.folder / "dump.yaml").write_text(yaml.safe_dump(dump))
    assert read_parameters(file).get(SafetySettings) == SafetySettings(speed_limit_m_s=0.2)
    safety.ctrl_c()
    lab.until(lambda: safety.ended)
    limits.clear()
    again = lab.run_node("safety", "-r", "__ns:=/chair", "--params-file", file)
    lab.until(lambda: limits or again.ended)
    assert [limit.data for limit in limits] == [0.2], again.err

"""What is started beside Nav2, and what is refused."""

import pytest

from p300_core import nav2
from p300_core.errors import InputError
from p300_tools.running.graph import graph_of
from p300_tools.running.parameters import parameters_of
from p300_tools.running.request import RunRequest


def test_the_adapter_replaces_the_navigator_and_the_safety_node(monkeypatch):
    monkeypatch.setattr(nav2, "find_spec", lambda name: True)
    request = RunRequest(part="nav2", headless=True, no_log=True, places="my.yaml")
    graph = graph_of(request, parameters_of(request))
    assert {"nav2_adapter", "protocol"} <= set(graph.executables)
    assert not {"navigator", "safety", "chair"} & set(graph.executables)
    assert {"map", "pose"} <= dict(graph.remappings).keys()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({}, "Nav2 needs nav2_msgs, which"),
        ({"keep_out": "stairs.yaml"}, "use Nav2's keep-out filter"),
        ({"world": "home"}, "no chair is simulated"),
        ({"paradigm": "drone"}, "--part nav2: it is not for the drone"),
    ],
)
def test_what_cannot_work_is_refused(monkeypatch, given, cause):
    monkeypatch.setattr(nav2, "find_spec", lambda name: name != "nav2_msgs")
    with pytest.raises(InputError, match=cause):
        parameters_of(RunRequest(part="nav2", **given))


def test_a_speed_limit_that_nothing_would_enforce_is_refused(tmp_path):
    (file := tmp_path / "slow.yaml").write_text("safety: {ros__parameters: {speed_limit_m_s: 0.1}}")
    with pytest.raises(InputError, match="speed_limit_m_s: it has no effect beside Nav2"):
        parameters_of(RunRequest(part="nav2", params=file))

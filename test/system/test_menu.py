"""The integrator's page, its examples and the `bci/choose` action, on real DDS and LSL."""

import json
import os
import signal
import sys
import textwrap
from pathlib import Path
from types import SimpleNamespace

import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Twist
from rclpy.action import ActionClient
from rosbags.highlevel import AnyReader
from std_msgs.msg import String

from manual import steps
from p300_core.nodes import qos
from p300_nav.action import Choose
from p300_nav.msg import Command, Flash, ProtocolState, Selection
from support import ROOT

pytestmark = pytest.mark.light

PAGE = "integrator.md"
Result = Choose.Result


def start(lab, word):
    """The page's command that has this word."""
    step = next(step for step in steps(PAGE) if word in step.words)
    program, *words = step.words
    words = [ROOT / each if each.startswith("examples/") else each for each in words]
    return step, lab.start(Path(sys.executable).with_name(program), *words)


def test_the_page_shows_the_whole_menu_example_in_under_30_lines():
    example = (ROOT / "examples/choose.py").read_text()
    assert example in (ROOT / "docs" / PAGE).read_text()
    assert len(example.splitlines()) < 30
    assert len(steps(PAGE)) == 3, "each is run below"


def test_the_page_quotes_the_driving_example():
    quoted = (ROOT / "docs" / PAGE).read_text().split("```python\n")[-1].partition("```")[0]
    assert textwrap.indent(quoted, "    ") in (ROOT / "examples/drive.py").read_text()


@pytest.mark.xdist_group("menu")
class TestOneGraph:
    @pytest.fixture(scope="class")
    @staticmethod
    def graph(shared_lab):
        lab = shared_lab
        graph = SimpleNamespace(
            lab=lab,
            states=lab.record(ProtocolState, "bci/state", qos.LATCHED_EVENTS),
            flashes=lab.record(Flash, "bci/flash"),
            commands=lab.record(Command, "bci/command"),
            demo=start(lab, "demo")[1],
        )
        lab.until(
            lambda: (
                graph.demo.ended
                or any((s.paradigm, s.state) == ("menu", s.WAITING_COMMAND) for s in graph.states)
            )
        )
        assert not graph.demo.ended, graph.demo.err
        return graph

    @pytest.fixture
    def client(self, graph):
        client = ActionClient(graph.lab.node, Choose, "bci/choose")
        graph.lab.until(client.server_is_ready)
        yield client
        client.destroy()

    def offer(self, graph, client, options=("Yes", "No"), **more):
        told = []
        goal = Choose.Goal(options=options, **more)
        handle = graph.lab.finish(client.send_goal_async(goal, lambda m: told.append(m.feedback)))
        return SimpleNamespace(handle=handle, result=handle.get_result_async(), told=told)

    def failure(self, graph, menu):
        outcome = graph.lab.finish(menu.result)
        assert (outcome.result.option, outcome.result.index) == ("", -1)
        return outcome.status, outcome.result.error_code, outcome.result.error_msg

    def test_the_example_gets_the_choice_that_the_rider_intended(self, graph):
        lab = graph.lab
        wishes = lab.record(Selection, "sim/wish")
        scores = lab.record(String, "sim/score", qos.LATCHED)
        assert not graph.flashes
        step, example = start(lab, "examples/choose.py")
        lab.until(lambda: example.ended)
        assert example.process.returncode == 0, example.err + graph.demo.err

        intended = wishes[0].option.removeprefix("menu:")
        assert (example.out, example.err) == (f"The rider chose {intended}\n", "")
        assert step.printed_by(example.out)
        lab.until(lambda: graph.commands and json.loads(scores[-1].data)["missions"])
        assert [(c.verb, c.option) for c in graph.commands] == [("choose", intended)]
        assert json.loads(scores[-1].data)["wrong_missions"] == 0

    def test_a_menu_says_why_it_waits_and_why_it_ends(self, graph, client):
        lab, aborted = graph.lab, GoalStatus.STATUS_ABORTED
        first = self.offer(graph, client)
        os.kill(rider := graph.demo.nodes()["rider"], signal.SIGSTOP)
        try:
            lab.until(lambda: any("the EEG has stopped" in each.reason for each in first.told))
            assert (first.told[-1].state, first.told[-1].pending) == (ProtocolState.HALTED, "")

            refusal = (aborted, Result.INVALID_MENU, "options[1]: 'Tea' repeats options[0]")
            assert self.failure(graph, self.offer(graph, client, ["Tea", "Tea"])) == refusal
            assert not first.result.done()

            brief = self.offer(graph, client, timeout_s=0.2)
            assert self.failure(graph, first)[:2] == (aborted, Result.PREEMPTED)
            _, code, why = self.failure(graph, brief)
            assert code == Result.TIMED_OUT
            assert why.startswith("nothing was chosen within 0.2 s; the BCI is halted: ")

            (unwanted := self.offer(graph, client)).handle.cancel_goal_async()
            cancelled = (GoalStatus.STATUS_CANCELED, Result.CANCELLED)
            assert self.failure(graph, unwanted)[:2] == cancelled
            lab.until(lambda: not graph.states[-1].options)
        finally:
            os.kill(rider, signal.SIGCONT)

    def test_a_menu_is_closed_when_its_program_has_gone(self, graph):
        lab, keys = graph.lab, graph.lab.node.create_publisher(String, "bci/key", 1)
        lab.until(
            lambda: keys.publish(String(data="escape")) or "stop" in graph.states[-1].reason[-4:]
        )
        client = ActionClient(lab.node, Choose, "bci/choose")
        lab.until(client.server_is_ready)
        client.send_goal_async(Choose.Goal(options=["Yes", "No"]))
        lab.until(lambda: graph.states[-1].options)
        client.destroy()
        lab.until(lambda: not graph.states[-1].options)

    def test_a_shutdown_is_a_result_and_the_log_keeps_its_latched_topic(self, graph, client):
        menu = self.offer(graph, client)
        graph.lab.until(lambda: menu.told)
        graph.demo.ctrl_c()
        assert self.failure(graph, menu)[1] == Result.ENDED
        graph.lab.until(lambda: graph.demo.ended)
        assert "Traceback" not in graph.demo.err

        with AnyReader([*graph.lab.folder.rglob("*.mcap")]) as log:
            offered = {each.topic: each.ext.offered_qos_profiles for each in log.connections}
        durable = {t for t, (only,) in offered.items() if only.durability.name == "TRANSIENT_LOCAL"}
        assert (durable, "/bci/command" in offered) == ({"/bci/state"}, True)


def test_the_driving_example_stops_for_a_stop_a_halt_silence_and_ctrl_c(lab):
    commands = lab.node.create_publisher(Command, "bci/command", qos.EVENTS)
    states = lab.node.create_publisher(ProtocolState, "bci/state", qos.LATCHED)
    beats = lab.node.create_publisher(String, "bci/eeg_fault", qos.NEWEST)
    heartbeat = lab.node.create_timer(0.1, lambda: beats.publish(String()))
    twists = lab.record(Twist, "turtle1/cmd_vel")
    _, example = start(lab, "examples/drive.py")
    for interrupt in (
        lambda: commands.publish(Command(verb=Command.STOP)),
        lambda: states.publish(ProtocolState(state=ProtocolState.HALTED)),
        heartbeat.cancel,
        example.ctrl_c,
    ):
        heartbeat.reset()
        states.publish(ProtocolState(state=ProtocolState.WAITING_COMMAND))
        while not (twists and twists[-1].angular.z == -0.5):
            assert not example.ended, example.err
            commands.publish(Command(verb=Command.TURN, magnitude=-1000.0))
            lab.listen(0.15)
        interrupt()
        lab.until(lambda: twists[-1] == Twist())
    assert (example.process.wait(60), example.err) == (0, "")

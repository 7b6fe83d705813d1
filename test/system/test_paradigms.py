"""Each paradigm's demo, briefly, on real DDS and LSL."""

import csv
from pathlib import Path

import numpy as np
from nav_msgs.msg import Odometry

from bci_nodes.display.sounds import RATE_HZ
from bci_nodes.reading import read_recording
from p300_core.nodes import qos
from p300_core.nodes.conversions import stamp_s
from p300_nav.msg import Command, Flash, ProtocolState, Selection
from support import assert_same_flashes

BCI = {"eeg", "display", "decoder", "protocol", "recorder", "rider"}


def test_the_maze_moves_by_eeg_and_typed_intentions_reach_only_the_log(lab):
    (lab.folder / "hall.txt").write_text(">.E")
    (lab.folder / "my.yaml").write_text(
        "protocol: {ros__parameters: {maze.log: steps.csv}}\n"
        "display: {ros__parameters: {screen_delay_s: 0.02}}"
    )
    recorded = lab.lsl_recorder()
    commands, flashes = lab.record(Command, "bci/command"), lab.record(Flash, "bci/flash")
    words = ("--paradigm", "maze", "--maze", "hall.txt", "--params", "my.yaml", "--headless")
    demo = lab.p300_nav("demo", *words, "--missions", 1)
    lab.until(lambda: flashes)
    assert set(demo.nodes()) == BCI
    listeners = lab.node.get_subscriptions_info_by_topic("/bci/key")
    assert {info.node_name for info in listeners} == {"protocol", "recorder"}
    lab.until(lambda: demo.ended, 300)

    assert demo.result()["success"]
    assert (commands[0].paradigm, commands[0].verb, commands[0].magnitude) == ("maze", "forward", 2)
    assert {len(flash.options) for flash in flashes} == {3}
    step = next(csv.DictReader((lab.folder / "steps.csv").read_text().splitlines()))
    assert (step["maze"], step["intended"], step["selected"]) == ("hall", "forward", "forward")

    marked = read_recording(recorded())
    assert_same_flashes(marked, read_recording(Path(demo.result()["log"])))
    assert marked.markers["command/forward"] == sum(c.option == "forward" for c in commands)
    assert (marked.markers["selection/forward"] > 0, marked.screen_delay_s) == (True, 0.02)


def test_a_p3_at_a_light_works_the_brake(lab):
    commands, judged = lab.record(Command, "bci/command"), lab.record(Selection, "bci/selection")
    demo = lab.p300_nav(
        "demo", "--paradigm", "stoplight", "--headless", "--missions", 1, "--seed", 2
    )
    lab.until(lambda: demo.ended, 300)

    result = demo.result()
    assert (commands[0].paradigm, commands[0].option, commands[0].verb) == (
        "stoplight",
        "brake",
        "stop",
    )
    assert judged[0].stimulus == "slow"
    braked = next(s for s in judged if s.option != "nothing" and s.stimulus != "go")
    assert commands[0].confidence == braked.probability > 0.5
    assert (result["missions"], result["wrong_missions"]) == (1, braked.stimulus == "slow")


def test_the_oddball_is_played_and_each_sound_is_judged(lab, monkeypatch):
    monkeypatch.setenv("SDL_AUDIODRIVER", "disk")
    monkeypatch.setenv("SDL_DISKAUDIOFILE", str(lab.folder / "heard.raw"))
    commands, judged = lab.record(Command, "bci/command"), lab.record(Selection, "bci/selection")
    sounds = lab.record(Flash, "bci/flash")
    demo = lab.p300_nav("demo", "--paradigm", "auditory")
    lab.until(lambda: (commands and len(judged) >= 5) or demo.ended, 300)
    demo.ctrl_c()

    assert demo.result()["selections"] >= 4
    names = [sound.options[0] for sound in sounds]
    assert sorted(names[:5]) == ["buzz"] * 4 + ["chime"]
    assert [selection.stimulus for selection in judged[:5]] == names[:5]
    assert (commands[0].paradigm, commands[0].verb) == ("auditory", "detect")
    loud = np.flatnonzero(np.fromfile(lab.folder / "heard.raw", "<i2")[::2])
    assert 1 + np.sum(np.diff(loud) > RATE_HZ / 10) in (len(sounds), len(sounds) + 1)


def test_a_move_is_validated_by_ear_and_stopped_by_the_brake(lab):
    (lab.folder / "my.yaml").write_text(
        "decoder: {ros__parameters: {stopping: {confidence: 0.95, validation_confidence: 0.95}}}\n"
        "protocol: {ros__parameters: {grid.ranges_m: [4.0]}}"
    )
    states = lab.record(ProtocolState, "bci/state", qos.LATCHED_EVENTS)
    commands, odometry = lab.record(Command, "bci/command"), lab.record(Odometry, "odom")
    words = ("--validate-by", "sound", "--brake-after", 0.1, "--params", "my.yaml")
    demo = lab.p300_nav("demo", "--headless", "--world", "corridor", *words)
    lab.until(lambda: demo.ended or any(command.verb == "stop" for command in commands), 400)
    at_rest_s, heard = stamp_s(commands[-1].header) + 2, len(states)
    lab.until(lambda: demo.ended or stamp_s(odometry[-1].header) > at_rest_s)
    # The screen says why only with its next offers, for which it may wait some seconds.
    lab.until(lambda: demo.ended or any(state.state != "moving" for state in states[heard - 1 :]))
    demo.ctrl_c()

    assert demo.result()["collisions"] == 0
    assert all(state.audible == (state.state == "waiting_validation") for state in states)
    assert "stopped" in [state.reason for state in states]
    twist = next(each for each in odometry if stamp_s(each.header) > at_rest_s).twist.twist
    assert (twist.linear.x, twist.angular.z) == (0, 0)
    assert any(message.twist.twist.linear.x > 0.1 for message in odometry)

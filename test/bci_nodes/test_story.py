"""The lines that the console gets for a ride."""

import math

import pytest

from bci_nodes.stimuli.offer import ENDED, STOP, TURN, Command, Offer, Option, State
from bci_nodes.stimuli.story import Line, Story
from p300_core.geometry import Pose

GO = Command(1, Option("go_2m_ahead", "go", 2), Pose(2, 0.5), 0.9961)


def told(story, state, now_s=0, **fields):
    return story.offer(Offer(0, state, (), (), **fields), now_s)


@pytest.fixture
def driving():
    story = Story(missions=True)
    assert told(story, State.WAITING_COMMAND) == [Line("ready")]
    assert story.command(GO, 10) == Line(
        "command 1: go_2m_ahead (p = 0.996), to x = 2.00 m, y = 0.50 m"
    )
    assert told(story, State.MOVING, 10) == []
    return story


def test_at_the_start_only_a_wait_that_lasts_is_told():
    story, waiting = Story(missions=True), {"reason": "waiting for the decoder"}
    assert told(story, State.HALTED, 0, reason="waiting for the navigator") == []
    assert told(story, State.HALTED, 4, **waiting) == told(story, State.HALTED, 8, **waiting) == []
    assert told(story, State.HALTED, 9, **waiting) == [
        Line("not ready yet: waiting for the decoder")
    ]
    assert told(story, State.HALTED, 20, **waiting) == []


def test_an_arrival_is_told_once(driving):
    assert told(driving, State.WAITING_COMMAND, 18) == [Line("command 1 arrived after 8 s")]
    assert told(driving, State.WAITING_COMMAND, 19) == told(driving, State.WAITING_VALIDATION) == []


def test_a_failure_is_one_warning_with_its_cause(driving):
    assert told(driving, State.WAITING_COMMAND, 25, reason="no way", mission_failed=True) == [
        Line("command 1 failed after 15 s: no way", warning=True)
    ]


def test_a_halt_names_its_cause_and_the_mission_that_it_ended(driving):
    assert told(driving, State.HALTED, 12, reason="emergency stop", mission_failed=True) == [
        Line("command 1 failed after 2 s: emergency stop", warning=True),
        Line("halted: emergency stop", warning=True),
    ]
    assert told(driving, State.WAITING_COMMAND, 30, mission_failed=True) == [Line("resumed")]
    assert told(driving, State.HALTED, 40, reason=ENDED) == []


def test_the_brake_is_no_failure(driving):
    driving.command(Command(2, Option("stop", STOP), None, 0.99), 13)
    assert told(driving, State.WAITING_COMMAND, 14, reason="stopped", mission_failed=True) == [
        Line("command 1 was stopped by the rider after 4 s")
    ]


def test_a_turn_is_told_in_degrees_and_a_pause_only_where_the_rider_chose_it():
    turn = Command(3, Option("turn_left", TURN, math.pi / 2), Pose(), 1)
    assert Story(True).command(turn, 0).text == "command 3: turn_left (p = 1.000), by 90 degrees"
    for missions, lines in ((True, [Line("paused by the rider")]), (False, [])):
        told(story := Story(missions), State.WAITING_COMMAND)
        assert told(story, State.PAUSED) == lines

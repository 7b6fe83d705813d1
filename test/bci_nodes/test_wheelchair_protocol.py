import math

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout, possible
from bci_nodes.paradigms.wheelchair.machine import WheelchairProtocol
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from bci_nodes.stimuli.offer import State
from p300_core.geometry import Pose
from support import ROBOT, boxes, seen_from

OPEN = seen_from(boxes())
WALLED = seen_from(boxes((3.5, -20, 3.7, 20)))
OPTIONS = layout(PolarGrid()).options


def ready(**settings):
    protocol = WheelchairProtocol(WheelchairSettings(**settings), ROBOT.footprint, 0)
    protocol.observe(OPEN, Pose(), 0)
    return protocol


def pick(protocol, *names, probability=0.99):
    return [protocol.select(protocol.offer.trial, name, probability, 0) for name in names][-1]


def allowed(*bounds):
    return possible(OPTIONS, seen_from(boxes(*bounds)), Pose(), ROBOT.footprint)


def test_the_default_screen_is_the_papers_four_rows_and_five_columns():
    groups = layout(PolarGrid()).groups
    assert [len(group) for group in groups] == [5] * 4 + [4] * 5
    assert groups[4] == ("go_8m_left60", "go_4m_left60", "go_2m_left60", "turn_left")


@pytest.mark.parametrize("bearings", [(0,), (-20, 20), (-60, -40, -20, 0, 20, 40, 60)])
def test_in_any_grid_each_option_has_a_row_and_column_of_its_own(bearings):
    screen = layout(PolarGrid(ranges_m=(1.5, 3), bearings_deg=bearings))
    crossings = {
        tuple(g for g, lit in enumerate(screen.groups) if o.name in lit) for o in screen.options
    }
    assert len(crossings) == 2 * len(bearings) + 5
    assert {len(crossing) for crossing in crossings} == {2}


def test_hidden_and_unreachable_places_are_not_offered():
    assert len(allowed()) == 17
    behind_a_post = allowed((5.5, -0.1, 5.7, 0.1))
    assert allowed() - behind_a_post == {"go_8m_ahead"}
    assert "go_4m_ahead" not in allowed((4.7, -5, 5, 5)), "the nose would not fit"
    assert "go_2m_left30" not in allowed((0.9, 1.3, 9, 1.5)), "too near the wall"
    for slit_m, through in ((0.5, False), (1.2, True)):
        halves = (2.5, slit_m / 2, 2.7, 30), (2.5, -30, 2.7, -slit_m / 2)
        grid = seen_from(boxes(*halves))
        column = grid.index(Pose(2.55).xy)[1]
        grid.cells[:160, column] = grid.cells[240:, column] = 100  # As a longer look would find.
        assert ("go_4m_ahead" in possible(OPTIONS, grid, Pose(), ROBOT.footprint)) == through


def test_a_turn_is_not_offered_where_the_corner_would_hit():
    grid = seen_from(boxes((-1, 0.6, 3, 0.8)), Pose(-3))
    assert {"turn_left", "turn_right"} & possible(OPTIONS, grid, Pose(), ROBOT.footprint) == {
        "turn_right"
    }


def test_a_choice_moves_nothing_until_it_is_validated():
    protocol = ready()
    assert pick(protocol, "validate") is None
    assert pick(protocol, "go_4m_left30", probability=0.991) is None
    assert (protocol.offer.state, protocol.offer.pending) == (
        State.WAITING_VALIDATION,
        "go_4m_left30",
    )
    command = pick(protocol, "validate", probability=0.999)
    assert (command.sequence, command.confidence) == (1, 0.991)
    assert command.goal.near(Pose(2 * math.sqrt(3), 2, math.pi / 6), 1e-9, 1e-9)
    assert (protocol.offer.state, protocol.offer.flashing) == (State.MOVING, True)
    assert pick(protocol, "validate") is None


def test_a_new_choice_replaces_the_pending_one():
    assert pick(ready(), "go_2m_ahead", "turn_right", "validate").goal == Pose(0, 0, -math.pi / 2)


@pytest.mark.parametrize("icon", ["erase", "stop"])
def test_erase_and_stop_drop_the_pending_choice(icon):
    protocol = ready()
    assert pick(protocol, "go_2m_ahead", icon, "validate") is None
    assert (protocol.offer.state, protocol.offer.pending) == (State.WAITING_COMMAND, "")


def test_stop_cancels_a_mission():
    protocol = ready()
    command = pick(protocol, "go_2m_ahead", "validate", "stop")
    assert (command.sequence, command.option.verb, command.goal) == (2, "stop", None)
    protocol.mission_ended("cancelled")
    assert (protocol.offer.state, protocol.offer.reason) == (State.WAITING_COMMAND, "stopped")


def test_a_failed_mission_returns_to_waiting_with_its_reason():
    protocol = ready()
    pick(protocol, "go_2m_ahead", "validate")
    protocol.mission_ended("the way is blocked")
    protocol.observe(OPEN, Pose(0.5), 1)
    offer = protocol.offer
    assert (offer.state, offer.reason) == (State.WAITING_COMMAND, "the way is blocked")
    assert offer.mission_failed


@pytest.mark.parametrize(
    ("grid", "chair", "now_s", "reason"),
    [
        (WALLED, Pose(), 0.1, "no longer free"),
        (OPEN, Pose(yaw=0.3), 0.1, "was moved"),
        (OPEN, Pose(), 91, "not validated in time"),
    ],
)
def test_a_choice_that_no_longer_holds_cannot_be_validated(grid, chair, now_s, reason):
    protocol = ready()
    pick(protocol, "go_4m_ahead")
    protocol.observe(grid, chair, now_s)
    assert pick(protocol, "validate") is None
    assert reason in protocol.offer.reason


def test_the_offer_follows_a_lasting_change_of_the_map_but_not_a_flicker():
    protocol = ready()
    trial = protocol.offer.trial
    for now_s in range(10):
        protocol.observe(WALLED if now_s % 2 else OPEN, Pose(), now_s)
    assert protocol.offer.trial == trial
    protocol.observe(WALLED, Pose(), 11)
    assert "go_4m_ahead" not in protocol.offer.offered


def test_a_pause_outlasts_a_halt_and_a_wake_that_is_not_validated_in_time():
    protocol = ready()
    pick(protocol, "pause", "wake")
    protocol.halt("a fault")
    protocol.observe(OPEN, Pose(), 1)
    pick(protocol, "validate", "wake")
    protocol.observe(WALLED, Pose(), 80)
    assert (protocol.offer.state, protocol.offer.pending) == (State.PAUSED, "wake")
    protocol.observe(WALLED, Pose(), 91)
    pick(protocol, "validate")
    assert (protocol.offer.state, protocol.offer.pending) == (State.PAUSED, "")
    assert pick(protocol, "wake", "validate") is None
    assert protocol.offer.state is State.WAITING_COMMAND
    assert "go_4m_ahead" not in protocol.offer.offered, "the map changed during the pause"


MOVES = ["go_2m_ahead", "turn_left"]
EVENTS = [*MOVES, "validate", "validate", "erase", "stop", "nonsense", "late", "halt", "map", "end"]
EVENTS += ["pause", "wake", "nothing_1", "fail", "pushed", "timeout", "early"]


@pytest.mark.parametrize("settings", [{}, {"brake": False}, {"validate_by": "sound"}])
@given(events=st.lists(st.sampled_from(EVENTS), max_size=25))
@example(events=["pause", "turn_left", "validate", "wake", "validate", "validate"])
@example(events=["turn_left", "pushed", "validate", "turn_left", "timeout", "validate"])
@example(events=["turn_left", "halt", "map", "validate"])
@example(events=["turn_left", "late", "validate", "end", "validate"])
def test_in_any_order_of_events_only_a_validated_choice_moves_the_chair(settings, events):
    protocol, standing, sequence, chair = ready(**settings), None, 0, Pose()
    for event in events:
        command, waiting = None, event in protocol.offer.offered
        if event == "halt":
            protocol.halt("a fault")
        elif event in ("map", "pushed", "timeout"):
            chair = Pose(yaw=chair.yaw + 0.1 * (event == "pushed"))
            protocol.observe(OPEN, chair, 1000 * (event == "timeout"))
        elif event in ("end", "fail"):
            protocol.mission_ended("no way" * (event == "fail"))
        elif event in ("late", "early"):
            trial = protocol.offer.trial + (1 if event == "early" else -1)
            command = protocol.select(trial, "validate", 1, 0)
        else:
            command = pick(protocol, event)
        moved = command.option.name if command and command.goal else None
        assert moved == (standing if event == "validate" else None)
        if command:
            sequence += 1
            assert command.sequence == sequence
        if event in ("validate", "erase", "halt", "pushed", "timeout") or (
            event == "stop" and waiting
        ):
            standing = None
        elif event in MOVES and waiting:
            standing = event

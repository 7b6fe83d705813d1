"""What the protocol makes of the navigator's reach, and the call for help."""

import math
from dataclasses import replace

import numpy as np
import pytest

from bci_nodes.paradigms.wheelchair.home_options import home_layout
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout
from bci_nodes.paradigms.wheelchair.machine import DEAD_END as WARNING
from bci_nodes.paradigms.wheelchair.machine import NO_MOVE, WheelchairProtocol
from bci_nodes.paradigms.wheelchair.screen import RiderScreen
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from bci_nodes.stimuli.offer import State
from p300_core.geometry import Pose
from p300_core.grid import Grid
from p300_core.reach import DEAD_END, DIRECT, REACHABLE, Reach
from support import ROBOT, boxes, display_settings, seen_from

MAP, CHAIR = seen_from(boxes()), Pose(1, 2, math.pi / 2)


def places(flags):
    return Grid(np.full((201, 201), flags, np.int8), 0.1, (-10.05, -10.05))


REACH = Reach(
    CHAIR,
    places(REACHABLE | DIRECT),
    (math.pi / 4, math.pi),
    doorways=(Pose(0, -3),),
    far_places=(Pose(3, 3),),
    back=Pose(-1.2, 0, 0.1),
)


def ready(reach=REACH, **settings):
    protocol = WheelchairProtocol(WheelchairSettings(**settings), ROBOT.footprint, 0)
    protocol.observe(MAP, CHAIR, 0, reach)
    return protocol


def pick(protocol, *names):
    return [protocol.select(protocol.offer.trial, name, 0.99, 0) for name in names][-1]


def test_the_reach_decides_what_is_offered_although_the_map_shows_open_floor():
    offered = set(ready(replace(REACH, places=places(REACHABLE))).offer.offered)
    assert offered == {
        *("turn_left45", "turn_round", "back_out", "place_1", "doorway_2", "help", "pause")
    }


@pytest.mark.parametrize(
    ("name", "verb", "goal"),
    [
        ("doorway_2", "go_to", Pose(4, 2, math.pi / 2)),
        ("go_1m_ahead", "go_to", Pose(1, 3, math.pi / 2)),
        ("back_out", "backward", Pose(1, 0.8, math.pi / 2 + 0.1)),
        ("turn_round", "turn", Pose(1, 2, -math.pi / 2)),
    ],
)
def test_each_new_move_has_its_goal(name, verb, goal):
    command = pick(ready(), name, "validate")
    assert command.option.verb == verb
    assert command.goal.near(goal, 1e-9, 1e-9)


def test_after_a_mission_it_waits_for_the_new_reach_and_offers_the_way_back():
    protocol = ready()
    assert "go_back" not in protocol.offer.offered
    there = pick(protocol, "go_4m_ahead", "validate").goal
    protocol.observe(MAP, there, 10, REACH)
    protocol.mission_ended("")
    assert protocol.offer.state is State.MOVING
    protocol.observe(MAP, there, 10.5, replace(REACH, chair=there))
    assert (protocol.offer.state, protocol.offer.reason) == (State.WAITING_COMMAND, "")
    assert pick(protocol, "go_back", "validate").goal.distance_to(CHAIR) < 1e-9


def test_a_reach_that_never_comes_leaves_help_and_no_move():
    protocol = ready()
    there = pick(protocol, "go_4m_ahead", "validate").goal
    protocol.observe(MAP, there, 10, REACH)
    protocol.mission_ended("")
    protocol.observe(MAP, there, 14, REACH)
    assert set(protocol.offer.offered) == {"help", "pause"}


def test_other_ways_over_the_same_floor_do_not_restart_the_selection():
    protocol = ready()
    offer = protocol.offer
    for now_s in (1, 5):
        protocol.observe(MAP, CHAIR, now_s, replace(REACH, far_places=(Pose(-4, 1),)))
    assert protocol.offer is offer


def test_a_doorway_that_has_shut_cannot_be_validated():
    protocol = ready()
    pick(protocol, "doorway_2")
    protocol.observe(MAP, CHAIR, 1, replace(REACH, places=places(0)))
    assert pick(protocol, "validate") is None
    assert protocol.offer.reason == "that way is no longer free"


def test_a_dead_end_is_warned_of_before_it_is_validated():
    protocol = ready(replace(REACH, places=places(REACHABLE | DIRECT | DEAD_END)))
    pick(protocol, "go_2m_ahead")
    assert protocol.offer.reason == WARNING


def test_with_no_move_it_says_so_at_once():
    offer = ready(Reach(CHAIR, places(0))).offer
    assert (offer.reason, set(offer.offered)) == (NO_MOVE, {"help", "pause"})


def test_with_no_move_a_failed_mission_keeps_its_cause():
    protocol = ready()
    pick(protocol, "go_2m_ahead", "validate")
    protocol.observe(MAP, CHAIR, 1, Reach(CHAIR, places(0)))
    protocol.mission_ended("the way is blocked")
    assert protocol.offer.reason == f"the way is blocked; {NO_MOVE}"


@pytest.mark.parametrize("state", [State.WAITING_COMMAND, State.PAUSED, State.HALTED])
def test_help_needs_validation_moves_nothing_and_leaves_the_state_as_it_was(state):
    protocol = ready()
    if state is State.PAUSED:
        pick(protocol, "pause")
    if state is State.HALTED:
        protocol.halt("the laser is blind", can_call=True)
    assert pick(protocol, "validate", "help") is None
    command = pick(protocol, "validate")
    assert (command.sequence, command.option.verb, command.goal) == (1, "help", None)
    assert protocol.offer.state is state
    assert protocol.offer.reason.startswith("help has been called")
    assert pick(protocol, "validate") is None


def test_a_halt_offers_nothing_that_moves_and_withdraws_help_with_the_eeg():
    protocol = ready()
    pick(protocol, "go_2m_ahead")
    protocol.halt("the laser is blind", can_call=True)
    assert {o.verb for o in protocol.offer.options} == {"help", "validate", "nothing"}
    assert pick(protocol, "validate") is None
    protocol.halt("the laser is blind")
    assert (protocol.offer.flashing, protocol.offer.offered) == (False, ())


def test_the_papers_screen_can_be_kept():
    offer = ready(grid_only=True).offer
    assert offer.groups == layout(PolarGrid(), "pause").groups


@pytest.mark.parametrize(
    "grid", [PolarGrid(), PolarGrid(ranges_m=(0.5, 3), bearings_deg=(0,)), PolarGrid(ranges_m=(9,))]
)
def test_every_option_has_two_groups_and_a_place_on_the_screen_of_its_own(grid):
    screen = home_layout(grid)
    names = [option.name for option in screen.options]
    crossings = {tuple(g for g, lit in enumerate(screen.groups) if name in lit) for name in names}
    assert len(crossings) == len(names)
    assert {len(crossing) for crossing in crossings} == {2}
    assert len(screen.groups) <= 12, "so that a speller's recording can play the rider"
    centres = RiderScreen(display_settings(), screen.options).centres
    spots = np.array([centres[name] for name in names])
    apart = np.linalg.norm(spots[:, None] - spots, axis=-1) + 1e3 * np.eye(len(names))
    assert apart.min() > 50, "a flash covers no neighbour"

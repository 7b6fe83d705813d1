"""The wheelchair's brake, and its validation by sound."""

from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from bci_nodes.decoding.brake import Brake
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.responses import Response
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.epochs import Epoch
from bci_nodes.paradigms.wheelchair.machine import WheelchairProtocol
from bci_nodes.paradigms.wheelchair.screen import RiderScreen
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from bci_nodes.stimuli.offer import State
from bci_nodes.stimuli.schedule import Timing
from p300_core.geometry import Pose
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain
from support import ROBOT, display_settings, room, seen_from

GRID = seen_from(room(-3, -9, 12, 9))


def after(*names, **settings):
    protocol = WheelchairProtocol(WheelchairSettings(**settings), ROBOT.footprint, 1)
    protocol.observe(GRID, Pose(), 0)
    return protocol, [protocol.select(protocol.offer.trial, name, 1, 0) for name in names]


@pytest.mark.parametrize("move", ["go_4m_ahead", "turn_left"])
def test_stop_flashes_alone_among_six_icons_that_do_nothing(move):
    protocol, _ = after(move, "validate")
    offer = protocol.offer
    assert (offer.flashing, offer.pending) == (True, move)
    assert sorted(map(len, offer.groups)) == [1] * 7
    for name in {option.name for option in offer.options} - {"stop"}:
        assert protocol.select(offer.trial, name, 1, 1) is None
    assert protocol.offer is offer
    screen = RiderScreen(display_settings(), offer.options)
    assert screen.centres["stop"][0] == pytest.approx(1280 * 5.5 / 7)
    assert protocol.select(offer.trial, "stop", 1, 2).option.verb == "stop"
    assert not protocol.offer.flashing


def test_with_the_brake_off_nothing_flashes_but_a_switch_still_stops():
    protocol, _ = after("go_4m_ahead", "validate", brake=False)
    assert (protocol.offer.flashing, protocol.offer.offered) == (False, ("stop",))
    assert protocol.select(protocol.offer.trial, "stop", 1, 2).option.verb == "stop"


@pytest.mark.parametrize("stopping", [Stopping(), Stopping(rule="fixed", sequences=2)])
def test_attending_stops_and_riding_does_not_whatever_the_stopping_rule(synthetic_model, stopping):
    offer = after("go_4m_ahead", "validate")[0].offer
    brain = SyntheticBrain(np.random.default_rng(0), 0)
    seat = Seat(brain, OnlineDecoder(synthetic_model, stopping), Timing(), 0)
    trials = (replace(offer, trial=trial) for trial in count(10))
    riding = [seat.select(next(trials), wanted, 20) for wanted in (None, "nothing_2") * 3]
    assert sum(map(bool, riding)) <= 1
    assert all(seat.select(next(trials), "stop", 12).option == "stop" for _ in range(3))


def test_a_mission_begins_between_even_odds_and_a_stop_that_was_long_ignored(synthetic_model):
    brake = Brake(synthetic_model, Stopping(), [("stop",)], np.ones(1))
    at_first = brake.evidence.posterior()[0]
    for flash, ratio in enumerate((-9.0, 0.0), 1):
        brake.weigh(flash, ("stop",), Response("", np.full(1, ratio)))
    assert brake.evidence.posterior()[0] < at_first < 0.3


def test_scores_that_are_high_for_every_flash_are_no_wish_to_stop(synthetic_model):
    first_sample = SimpleNamespace(decision_function=lambda X: X[:, 0, 0])
    model = replace(synthetic_model, estimator=first_sample, stages=())
    telling = (1.5 - model.evidence_offset) / model.evidence_slope
    high, low = (
        Epoch(np.full((1, 1), score), model.gate.typical) for score in (telling, -2 * telling)
    )
    groups = [("other",)] * 6 + [("stop",)]
    for other, stops in ((high, False), (low, True)):
        brake = Brake(model, Stopping(), groups)
        made = [brake.add(lit, high if "stop" in lit else other) for lit in groups * 10]
        assert any(made) == stops


def test_no_single_flash_can_brake(synthetic_model):
    odds = np.exp(synthetic_model.evidence(1e9))
    assert odds / (1 + odds) < Stopping().brake_confidence


def test_by_sound_only_validate_moves_the_chair():
    protocol, commands = after("go_4m_ahead", "hiss", "stop", "turn_left", validate_by="sound")
    offer = protocol.offer
    assert (offer.audible, offer.pending, any(commands)) == (True, "go_4m_ahead", False)
    assert set(offer.offered) == {"validate", "erase", "buzz", "knock", "hiss"}
    assert protocol.select(offer.trial, "validate", 1, 1).goal == Pose(4, 0, 0)
    assert (protocol.offer.state, protocol.offer.audible) == (State.MOVING, False)

    protocol, commands = after("go_4m_ahead", "erase", "validate", validate_by="sound")
    assert (protocol.offer.audible, any(commands)) == (False, False)

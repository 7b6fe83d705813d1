from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.frame import Frame
from bci_nodes.paradigms.stoplight.machine import LIGHTS, RoadCalibration, StoplightProtocol
from bci_nodes.paradigms.stoplight.road import RoadScene
from bci_nodes.paradigms.stoplight.screen import RoadScreen
from bci_nodes.paradigms.stoplight.settings import StoplightSettings
from bci_nodes.stimuli.guided_calibration import Course
from bci_nodes.stimuli.offer import Flash, State
from p300_sim.paradigms.contract import simulation_of
from p300_sim.paradigms.stoplight.rider import road_run
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import RATE_HZ, SyntheticBrain
from support import display_settings, timing_of


@pytest.fixture(scope="module")
def model():
    return calibrate(road_run(0), "fusion").model


def drive(brakes_at, lights=40):
    """Each offer with its time, where a P3 is found 1 s after the lights in `brakes_at`."""
    protocol = StoplightProtocol(StoplightSettings(lights=lights), np.random.default_rng(0), 1)
    offers, commands = [(0, protocol.offer)], []
    for now_s in np.arange(0, 30 * lights, 0.05):
        protocol.tick(now_s)
        since_s, offer = offers[-1]
        if offer.flashing and offer.pending in brakes_at and now_s - since_s >= 1:
            commands.append(protocol.select(offer.trial, offer.pending, 0.9, now_s))
        if protocol.offer is not offer:
            offers.append((now_s, protocol.offer))
    assert protocol.offer.state is State.FINISHED
    return [(t, o, RoadScene.from_text(o.scene)) for t, o in offers if o.scene], commands


def test_each_light_says_slow_and_at_30_m_stop_or_go():
    changes = [scene for _, offer, scene in drive(())[0] if offer.flashing]
    assert [scene.light for scene in changes[::2]] == ["slow"] * 40
    assert 12 < [scene.light for scene in changes[1::2]].count("stop") < 28
    assert all(29.3 < scene.line_m - scene.car.position_m <= 30 for scene in changes[1::2])


def test_a_p3_stops_the_car_short_of_the_line_until_it_may_go_and_is_ignored_at_go():
    offers, commands = drive(("stop", "go"))
    braking = [scene for _, _, scene in offers if scene.car.acceleration_m_s2 < 0]
    assert len(braking) == len(list(filter(None, commands))) > 12
    assert all(1.9 < scene.line_m - scene.car.after(60).position_m < 2.1 for scene in braking)
    assert not any(scene.light == "stop" and not scene.car.speed_m_s for _, _, scene in offers)


def test_a_false_p3_only_delays_the_drive():
    offers, commands = drive(("slow", "stop"), 10)
    assert [command.sequence for command in commands] == list(range(1, len(commands) + 1))
    assert offers[-1][0] > 1.3 * drive((), 10)[0][-1][0]


@pytest.mark.parametrize(("attends", "least", "most"), [("stop", 0.7, 1), (None, 0, 0.3)])
def test_only_the_eeg_makes_a_stop_light_brake(model, attends, least, most):
    brain = SyntheticBrain(np.random.default_rng(1), 0, simulation_of("stoplight").physiology)
    seat = Seat(brain, OnlineDecoder(model, Stopping()), timing_of("stoplight"), 0)
    taken = {"slow": [], "stop": []}
    for _, offer, _ in drive((), 50)[0]:
        if offer.flashing and offer.pending in taken:
            decision = seat.select(offer, attends, 2)
            assert not seat.select(offer, attends, 2), "one flash, one judgement"
            taken[decision.stimulus].append(decision.option != "nothing")
    assert least <= np.mean(taken["stop"]) <= most
    assert np.mean(taken["slow"]) < 0.2


def test_a_flash_that_overtakes_its_offer_is_judged_and_a_gap_never_brakes(model):
    offer = next(offer for _, offer, _ in drive((), 1)[0] if offer.flashing)
    decoder = OnlineDecoder(model, Stopping())
    decoder.add_flash(Flash(offer.trial, 1.0, ("stop",)))
    decoder.offer(offer)
    decision = decoder.add_frame(Frame(0, RATE_HZ, model.labels, np.full((600, 6), np.nan)), 2.4)
    assert (decision.stimulus, decision.option) == ("stop", "nothing")


def test_the_calibration_marks_stop_lights_as_targets_and_brakes_by_itself():
    random = np.random.default_rng(0)
    guide = RoadCalibration(Course(most_targets=3, good_auc=1), LIGHTS, random, 1)
    brain, marks, trial, speeds = SyntheticBrain(random, 0), [], 0, []
    for now_s in np.arange(1, 150, 0.1):
        start_s, samples = brain.until(now_s)
        guide.add_frame(Frame(start_s, RATE_HZ, brain.labels, samples), now_s)
        guide.tick(now_s)
        if (offer := guide.offer).trial != trial and offer.state is State.CALIBRATING:
            speeds.append(RoadScene.from_text(offer.scene).car.speed_m_s)
            if offer.flashing:
                marks.append(guide.add_flash(Flash(offer.trial, now_s, offer.groups[0]), now_s))
        trial = offer.trial
    assert guide.over
    assert set(marks) == {(1, False, 1), (2, True, 1), None}
    assert marks.count((2, True, 1)) == 3
    assert [speed for speed, _ in groupby(speeds)].count(0) == 3


@pytest.mark.parametrize(
    ("colours", "lamp"), [("usual", (48, 59, 255)), ("swapped", (10, 214, 255))]
)
def test_the_stop_lamp_is_lit_in_its_colour_from_the_first_frame(colours, lamp):
    offer = next(o for _, o, _ in drive((), 9)[0] if o.pending == "stop")
    screen = RoadScreen(display_settings(stoplight={"colours": colours}))
    assert (screen.picture(offer, (), 0) == lamp).all(axis=2).sum() > 300
    assert not (screen.picture(replace(offer, state=State.HALTED), (), 0) == lamp).all(axis=2).any()

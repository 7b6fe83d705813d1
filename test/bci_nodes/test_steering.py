from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from bci_nodes.decoding.artefacts import ArtefactGate
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.selector import Selector
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.epochs import Epoch
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout
from bci_nodes.stimuli.offer import Belief, Offer, State
from bci_nodes.stimuli.schedule import RandomSchedule, Timing
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain

SCREEN = layout(PolarGrid())
NAMES = tuple(option.name for option in SCREEN.options)
OFFER = Offer(1, State.WAITING_COMMAND, SCREEN.options, SCREEN.groups, NAMES, flashing=True)
VALIDATION = replace(OFFER, state=State.WAITING_VALIDATION, offered=NAMES[10:])
EVEN = Belief(1, dict.fromkeys(NAMES, 0.025))
SURE = Belief(1, dict.fromkeys(NAMES, 1e-4) | {"turn_left": 0.9})


def flashes(offer, belief, count=600, refresh_hz=60, **timing):
    """Their onsets, and what they light."""
    schedule = RandomSchedule(Timing(**timing), refresh_hz, np.random.default_rng(0))
    if belief:
        schedule.hear(belief)
    frames = enumerate(schedule.frames(offer))
    return list(islice(((n / refresh_hz, lit) for n, (lit, begins) in frames if begins), count))


def intervals_s(shown, name):
    return np.diff([onset_s for onset_s, lit in shown if name in lit])


@pytest.mark.parametrize("belief", [EVEN, SURE, Belief(1, {})], ids=["even", "sure", "empty"])
@pytest.mark.parametrize("timing", [{}, {"flash_s": 0.05, "gap_s": 0.05}, {"gap_s": 0.6}])
def test_every_option_rests_stays_rare_and_is_never_forgotten(belief, timing):
    shown = flashes(OFFER, belief, **timing)
    plain = flashes(OFFER, None, **timing)
    assert [onset_s for onset_s, _ in shown] == [onset_s for onset_s, _ in plain]
    assert max(len(lit) for _, lit in shown) <= 5
    slot_s = shown[1][0] - shown[0][0]
    for name in NAMES:
        gaps_s = intervals_s(shown, name)
        assert gaps_s.min() > max(0.5, 3 * slot_s) - 1e-6
        assert gaps_s.max() < 17.5 * slot_s, "the longest wait in rows and columns is 17 slots"


def test_the_favourite_flashes_alone_sooner_and_unpredictably():
    shown = flashes(OFFER, SURE)
    assert {lit for _, lit in shown if "turn_left" in lit} == {("turn_left",)}
    gaps_s = intervals_s(shown, "turn_left")
    assert gaps_s.mean() < 0.85 * intervals_s(flashes(OFFER, None), "turn_left").mean()
    assert max(Counter(gaps_s.round(2)).values()) < 0.72 * len(gaps_s)


@pytest.mark.parametrize(
    ("offer", "belief", "timing"),
    [
        (VALIDATION, SURE, {"steered": False}),
        (VALIDATION, replace(SURE, trial=0), {}),
        (replace(OFFER, state=State.PAUSED), SURE, {}),
        (replace(OFFER, state=State.CALIBRATING), SURE, {}),
        (replace(OFFER, offered=("turn_left", "erase", "turn_right")), SURE, {}),
    ],
    ids=["turned off", "another trial's belief", "paused", "calibrating", "few options"],
)
def test_otherwise_the_screen_keeps_its_rows_columns_and_pause(offer, belief, timing):
    shown = flashes(offer, belief, 90, **timing)
    assert shown[0][0] == 1.5
    assert Counter(lit for _, lit in shown) == Counter([*map(offer.lit_by, range(9))] * 10)


def test_only_a_steered_validation_begins_sooner():
    assert [flashes(offer, EVEN, 1)[0][0] for offer in (OFFER, VALIDATION)] == [1.5, 0.6]
    assert flashes(VALIDATION, EVEN, 1, validation_pause_share=0)[0][0] == 0.5


def test_fixed_stopping_gives_the_screen_nothing_to_steer_by(synthetic_model):
    for rule, steers in (("fixed", False), ("dynamic", True)):
        decoder = OnlineDecoder(synthetic_model, Stopping(rule=rule))
        decoder.offer(OFFER)
        assert (decoder.belief is not None) == steers


class Given:
    def decision_function(self, X):
        return X[:, 0, 0]


def false_selections(steered, slots):
    """Of a resting rider with scores like the synthetic one's. So low a confidence gives some."""
    sizes, random = np.ones((3, 1)), np.random.default_rng(0)
    model = Model("lda", ("Cz",), 100, None, ArtefactGate(("Cz",), sizes), Given(), 1, 0, 0.9, True)
    schedule, fired = RandomSchedule(Timing(steered=steered), 5, random), 0
    lax = Stopping(confidence=0.85, validation_confidence=0.95)
    while slots > 0:
        selector = Selector(model, lax, VALIDATION.offered, SCREEN.groups, ["validate"])
        schedule.hear(EVEN)
        for lit in (lit for lit, begins in schedule.frames(VALIDATION) if begins):
            slots -= 1
            decision = selector.add(lit, Epoch(random.normal(-1.2, 1.7, (1, 1)), sizes))
            if decision or slots <= 0:
                fired += decision is not None
                break
            beliefs = zip(VALIDATION.offered, selector.evidence.posterior(), strict=False)
            schedule.hear(Belief(1, dict(beliefs)))
    return fired


def test_steering_selects_no_more_for_a_resting_rider_than_rows_and_columns():
    plain, steered = (false_selections(steered, 6000) for steered in (False, True))
    assert 0 < steered <= plain


def test_steering_takes_a_third_off_a_validation(synthetic_model):
    def mean_s(steered):
        brain = SyntheticBrain(np.random.default_rng(0), 0)
        seat = Seat(brain, OnlineDecoder(synthetic_model, Stopping()), Timing(steered=steered), 0)
        for trial in range(12):
            assert (
                seat.select(replace(VALIDATION, trial=trial), "validate", 60).option == "validate"
            )
        return seat.now_s / 12

    assert mean_s(True) < 2 / 3 * mean_s(False)

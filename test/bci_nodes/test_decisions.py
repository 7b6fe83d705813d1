import math
from dataclasses import replace
from itertools import cycle, islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_nodes.decoding.artefacts import ArtefactGate
from bci_nodes.decoding.evidence import Evidence
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.selector import Selector
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.epochs import Epoch
from bci_nodes.eeg.frame import Frame
from bci_nodes.stimuli.offer import Flash, Offer, State
from p300_core.errors import InputError

GROUPS = [("a", "b"), ("c", "d"), ("a", "c"), ("b", "d")]
USUAL = np.ones((3, 1))


class Peak:
    def decision_function(self, X):
        return X.max(axis=(1, 2))


def selector(offered="abcd", weighty="", decoder="lda", **stopping):
    """Its log-likelihood ratio is an epoch's largest sample."""
    gate = ArtefactGate(("Cz",), USUAL)
    model = Model(decoder, ("Cz",), 100, None, gate, Peak(), 1, 0, 0.9, True)
    return Selector(model, Stopping(**stopping), offered, GROUPS, weighty)


def epoch(*samples, sizes=USUAL):
    return Epoch(np.array([samples], float), sizes)


def wish(selector, option, hit=2, miss=-3, sizes=USUAL):
    flashes = ((g, epoch(hit if option in g else miss, sizes=sizes)) for g in GROUPS * 100)
    return next(filter(None, (selector.add(*flash) for flash in flashes)), None)


def test_the_posterior_is_bayes_rule_with_an_idle_hypothesis():
    evidence = Evidence("abc")
    evidence.add(np.array([True, True, False]), math.log(4))
    evidence.add(np.array([True, False, True]), math.log(0.5))
    np.testing.assert_allclose(evidence.posterior(), np.array([2, 4, 0.5, 3]) / 9.5)


def test_dynamic_stopping_decides_once_sure_and_never_for_what_is_not_offered():
    decision = wish(selector(), "d")
    assert (decision.option, decision.flashes) == ("d", 8)
    assert decision.probability >= 0.995
    assert wish(selector("abc"), "d") is None


@pytest.mark.parametrize("confidence", [0.9, 0.99999])
def test_a_confidence_that_changes_in_mid_trial_holds_at_once(confidence):
    changed = selector()
    for group in GROUPS:
        assert not changed.add(group, epoch(0))
    changed.require(Stopping(confidence=confidence))
    flashes = wish(changed, "d").flashes - len(GROUPS)
    assert flashes == wish(selector(confidence=confidence), "d").flashes
    assert flashes != wish(selector(), "d").flashes


def test_validating_needs_more_certainty_than_choosing():
    decision = wish(selector(weighty="d"), "d")
    assert (decision.option, decision.flashes) == ("d", 11)
    assert decision.probability >= 0.9995


def test_no_single_flash_decides():
    assert selector("a").add("a", epoch(1000)) is None


@given(st.lists(st.floats(-4, 0), min_size=1, max_size=20), st.integers(0, 400))
def test_after_any_rest_a_wish_is_heard_as_soon_as_without_it(ratios, flashes):
    rested = selector()
    for group, ratio in islice(zip(cycle(GROUPS), cycle(ratios)), flashes):
        assert rested.add(group, epoch(ratio)) is None
    assert wish(rested, "d").flashes - flashes <= wish(selector(), "d").flashes


def test_at_rest_the_belief_is_that_the_rider_is_idle():
    resting = selector()
    assert wish(resting, "nothing") is None
    assert resting.evidence.posterior()[-1] > 0.9


@pytest.mark.parametrize("rule", ["dynamic", "fixed"])
@pytest.mark.parametrize("sizes", [[1, 5, 1], [1, 1, 5], [0, 0, 0]], ids=["blink", "jaw", "flat"])
def test_artefacts_decide_nothing_however_like_a_target(rule, sizes):
    assert wish(selector(rule=rule), "d", hit=100, sizes=np.array(sizes)[:, None]) is None


def test_noisier_eeg_counts_for_less():
    assert wish(selector(), "d", sizes=2.5 * USUAL).flashes > 3 * wish(selector(), "d").flashes


def test_evidence_from_before_a_long_artefact_is_forgotten():
    spoilt = selector("a")
    spoilt.add("a", epoch(4))
    for group in GROUPS * 3:
        spoilt.add(group, None)
    assert spoilt.add("a", epoch(4)) is None
    assert spoilt.add("a", epoch(4)).flashes == 15


def test_fixed_stopping_takes_the_best_score_after_whole_sequences():
    decision = wish(selector(rule="fixed", sequences=3), "c", hit=-0.9, miss=-1)
    assert (decision.option, decision.flashes) == ("c", 12)


@pytest.mark.parametrize(("decoder", "chosen"), [("lda", "a"), ("nearest", "d")])
def test_the_drone_papers_decoder_averages_epochs_before_it_scores(decoder, chosen):
    fixed = selector("ad", decoder=decoder, rule="fixed", sequences=1)
    epochs = [epoch(3, -3), epoch(1, 0), epoch(-3, 3), epoch(1, 0)]
    assert list(map(fixed.add, GROUPS, epochs))[-1].option == chosen


def online(model, block, change=lambda frame: frame, delay_s=0.0, copies=1, trial=1):
    """Streams a block of the 6 x 6 speller in small frames."""
    options = [f"{column}+{row}" for column in range(1, 7) for row in range(7, 13)]
    groups = tuple(tuple(o for o in options if str(c) in o.split("+")) for c in range(1, 13))
    decoder, decisions = OnlineDecoder(model, Stopping()), []
    decoder.offer(Offer(1, State.WAITING_COMMAND, (), groups, tuple(options), flashing=True))
    codes = dict(zip(block.onsets, block.codes, strict=True))
    for first in range(0, block.onsets[-1] + 240, 7):
        for onset in codes.keys() & range(first, first + 7):
            for _ in range(copies):
                decoder.add_flash(Flash(trial, onset / 240, groups[codes[onset] - 1]))
        frame = Frame(first / 240, 240, model.labels, block.samples[first : first + 7])
        decisions.append(decoder.add_frame(change(frame), frame.end_s + delay_s))
    return [(d.option, d.flashes) for d in decisions if d]


def test_a_ride_decides_exactly_as_evaluate_does(real_model, real_letter, real_outcome):
    assert online(real_model, real_letter.blocks[0]) == [real_outcome]


def test_doubled_flashes_and_another_channel_order_change_nothing(
    real_model, real_letter, real_outcome
):
    def reordered(frame):
        return replace(frame, labels=frame.labels[::-1], samples_uv=frame.samples_uv[:, ::-1])

    assert online(real_model, real_letter.blocks[0], reordered, copies=2) == [real_outcome]


@pytest.mark.parametrize(
    "fault",
    [
        {"delay_s": 2.0},
        {"trial": 0},
        {"change": lambda frame: replace(frame, samples_uv=frame.samples_uv * 1000)},
        {"change": lambda frame: replace(frame, samples_uv=frame.samples_uv * 0)},
        {"change": lambda f: replace(f, samples_uv=f.samples_uv * np.repeat([1, np.nan], 32))},
    ],
    ids=["stale EEG", "an earlier trial's flashes", "the wrong scale", "flat EEG", "half NaN"],
)
def test_bad_input_decides_nothing(real_model, real_letter, fault):
    assert online(real_model, real_letter.blocks[0], **fault) == []


def test_another_rate_is_refused(real_model, real_test):
    with pytest.raises(InputError, match=r"256 Hz.*trained at 240 Hz"):
        online(real_model, real_test.blocks[0], lambda frame: replace(frame, rate_hz=256))

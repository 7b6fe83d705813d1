"""Early evidence, lost electrodes, late responses, other people's EEG and a cap that is wrong."""

import json
from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np
import pytest
from pyriemann.tangentspace import tangent_space

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.evaluation import screen_of, tally
from bci_nodes.decoding.evidence import Evidence
from bci_nodes.decoding.fusion.estimator import _tangent_space
from bci_nodes.decoding.model_file import save_model
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.player import Player
from bci_nodes.decoding.responses import Response
from bci_nodes.decoding.selector import Selector
from bci_nodes.decoding.spatial import mender
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout
from bci_nodes.reading import read_labelled
from bci_nodes.stimuli.offer import Offer, State
from bci_nodes.stimuli.schedule import Timing
from p300_sim.riders.attention import Attention
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import LABELS, SyntheticBrain
from p300_tools.cli import main
from support import data

SCREEN = layout(PolarGrid())
OFFERED = ("go_4m_ahead", "go_2m_ahead", "turn_left", "turn_right", "validate", "erase")
CZ = LABELS.index("Cz")


@cache
def seven(sitting, run):
    file = data(f"eeg/seven-commands/{sitting}/run{run}.mat")
    return read_labelled([file], ReadOptions(rate_hz=256))


@cache
def model_of(sitting):
    return calibrate(seven(sitting, 1), "fusion").model


def played(model, recording, change=lambda samples: samples):
    blocks = tuple(replace(block, samples=change(block.samples)) for block in recording.blocks)
    player = Player(model, Stopping(), replace(recording, blocks=blocks))
    return tally(list(player.outcomes(screen_of(recording)))), player.decoder


def assert_all_right(result):
    assert result["selections"] == {"right": 7, "wrong": 0, "undecided": 0}
    assert (result["idle"]["fired"], result["halted_blocks"]) == (0, 0)


def test_stages_save_a_second_over_the_whole_epoch():
    model = model_of("A1")
    whole, _ = played(replace(model, stages=(), covariance=None), seven("A1", 2))
    staged, _ = played(model, seven("A1", 2))
    assert_all_right(staged)
    assert staged["mean_decision_s"] < whole["mean_decision_s"] - 0.9
    assert whole["mean_decision_s"] == pytest.approx(
        (whole["mean_flashes"] - 1) * 0.219 + 0.8, abs=0.03
    )


@pytest.mark.parametrize("samples", [-16, 16])
def test_a_response_that_is_62_ms_off_is_decided_and_its_latency_learnt(samples):
    result, decoder = played(model_of("A1"), seven("A1", 2), lambda s: np.roll(s, samples, 0))
    assert_all_right(result)
    assert decoder.latency_s == pytest.approx(samples / 256, abs=0.02)


@pytest.mark.parametrize(("electrode", "value"), [(3, 0.0), (7, np.nan)])
def test_real_commands_are_right_without_an_electrode(electrode, value):
    result, decoder = played(
        model_of("A1"), seven("A1", 2), lambda s: np.where(np.arange(8) == electrode, value, s)
    )
    assert_all_right(result)
    assert decoder.electrodes.lost == (electrode,)


@pytest.mark.parametrize("order", [np.roll(range(8), 3), [0, 1, 2, 7, 4, 5, 6, 3]])
def test_electrodes_in_another_order_halt_it_before_any_selection(order):
    result, decoder = played(model_of("A1"), seven("A1", 2), lambda s: s[:, order])
    assert (result["selections"]["undecided"], result["idle"]["fired"]) == (7, 0)
    assert decoder.misfit.endswith("seem swapped")


def test_a_response_so_late_that_it_seems_the_next_flashs_halts_it():
    result, _ = played(model_of("A1"), seven("A1", 2), lambda s: np.roll(s, 38, 0))
    assert result["selections"]["wrong"] <= 1
    assert result["halted_blocks"] >= 3


def test_the_model_of_another_day_is_not_halted():
    assert_all_right(played(model_of("A1"), seven("A2", 2))[0])


def test_other_people_make_three_commands_enough(tmp_path, capsys):
    short = seven("I", 1)
    short = replace(short, blocks=tuple(b for b in short.blocks if b.targets.any())[:3])
    others = [seven(sitting, 1) for sitting in ("A1", "C", "H")]
    save_model(calibrate(short, "fusion", others=others).model, tmp_path / "m")
    test = ["--test", str(data("eeg/seven-commands/I/run2.mat")), "--rate", "256", "--json"]
    assert main(["evaluate", "--model", str(tmp_path / "m"), *test]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["selections"] == {"right": 7, "wrong": 0, "undecided": 0}
    assert 2 < result["mean_decision_s"] < 10
    assert main(["evaluate", test[1], "--model", str(tmp_path / "m"), *test]) == 2
    assert "it is trained already" in capsys.readouterr().err


def test_mending_gives_the_discriminant_that_training_without_the_electrodes_would():
    random = np.random.default_rng(0)
    covariance, response = np.cov(random.normal(size=(6, 40))), random.normal(size=6)
    weights, kept = np.linalg.solve(covariance, response), [0, 2, 3, 5]
    again = np.linalg.solve(covariance[np.ix_(kept, kept)], response[kept])
    mended = weights @ mender(covariance, (1, 4))
    np.testing.assert_allclose(mended, np.insert(again, [1, 3], 0), atol=1e-3)


def test_the_tangent_space_is_pyriemanns():
    halves = np.random.default_rng(0).normal(size=(5, 6, 20))
    reference, *covariances = halves @ halves.swapaxes(-1, -2)
    ours, theirs = (f(np.array(covariances), reference) for f in (_tangent_space, tangent_space))
    np.testing.assert_allclose(ours, theirs, atol=1e-9)


def test_a_later_stage_replaces_the_earlier_and_an_artefact_withdraws_it():
    lit, both = np.array([True, False]), np.array([0.5, 0.5])
    staged, plain = Evidence("ab", (), both), Evidence("ab", (), both)
    staged.add(lit, np.array([5, np.nan]), flash=1, final=False)
    staged.add(~lit, np.array([6, 6]), flash=2, final=False)
    assert staged.posterior()[0] == pytest.approx((np.exp(5) + 1) / (np.exp(5) + 5 + 2 * np.exp(6)))
    staged.add(lit, np.array([1, 2]), flash=1)
    staged.add(lit & False, np.full(2, np.nan), flash=2)
    plain.add(lit, np.array([1, 2]))
    np.testing.assert_allclose(staged.posterior(), plain.posterior())


@pytest.mark.parametrize("options", ["a", "ab", "abcdefg", "abcdefghijklmnopqrst"])
@pytest.mark.parametrize("prior", [1.0, 5.0])
def test_no_single_flash_decides_although_all_others_are_ruled_out(synthetic_model, options, prior):
    priors = [prior, *[1.0] * (len(options) - 1)]
    selector = Selector(synthetic_model, Stopping(), options, options, (), priors, np.ones(1))
    none, huge = (Response("", np.full(1, ratio), usual=-9) for ratio in (-1e9, 1e9))
    assert not selector.weigh(1, options[1:], none)
    assert not selector.weigh(2, "a", huge)
    assert selector.weigh(3, "a", huge).option == "a"


class Wearer:
    """Nothing flashes, as in a halt."""

    def __init__(self, model):
        self.decoder, self.now_s = OnlineDecoder(model, Stopping()), 0.0
        self._brain = SyntheticBrain(np.random.default_rng(0), 0)

    def wait(self, duration_s, change=lambda samples: samples):
        """The faults meanwhile."""
        faults = set()
        for _ in range(round(duration_s * 10)):
            self.now_s += 0.1
            start_s, samples = self._brain.until(self.now_s)
            self.decoder.add_frame(Frame(start_s, 256.0, LABELS, change(samples) + 6e4), self.now_s)
            faults.add(self.decoder.fault(self.now_s))
        return faults - {""}


@pytest.mark.parametrize(
    ("fault", "within_s"),
    [
        (lambda wave: 0 * wave - 6e4, 2),
        (lambda wave: np.nan * wave, 2),
        (lambda wave: 187_500 * np.sign(wave), 2),
        (lambda wave: 9 * wave, 6),
    ],
    ids=["flat", "not a number", "railed", "noisy"],
)
def test_an_electrode_is_dropped_without_a_halt_and_taken_back(synthetic_model, fault, within_s):
    wearer, cz = Wearer(synthetic_model), np.arange(len(LABELS)) == CZ
    assert not wearer.wait(5)
    assert not wearer.wait(within_s, lambda s: np.where(cz, fault(s), s))
    assert wearer.decoder.electrodes.notice.startswith("decoding without Cz: a flash tells")
    assert not wearer.wait(10)
    assert not wearer.decoder.electrodes.notice


def test_a_tense_jaw_is_not_taken_for_a_loose_electrode(synthetic_model):
    wearer, spread = Wearer(synthetic_model), {"T8": 9, "C4": 2.5}
    wearer.wait(10, lambda samples: samples * [spread.get(label, 1) for label in LABELS])
    assert not wearer.decoder.electrodes.lost


def test_too_many_lost_or_an_old_model_halts(synthetic_model):
    assert Wearer(synthetic_model).wait(4, lambda s: s * (np.arange(16) < 9))
    old = replace(synthetic_model, stages=(), covariance=None)
    assert Wearer(old).wait(4, lambda s: s * (np.arange(16) != CZ)) == {"electrode Cz is flat"}


def test_a_change_in_mid_ride_halts_it_until_it_is_undone(synthetic_model):
    wearer = Wearer(synthetic_model)
    assert not wearer.wait(120)
    (fault,) = wearer.wait(8, lambda samples: np.roll(samples, 1, axis=1))
    assert "does not fit the model" in fault
    wearer.wait(12)
    assert not wearer.wait(5)


def test_only_a_validated_selection_teaches_the_latency(synthetic_model):
    brain, decoder = (
        SyntheticBrain(np.random.default_rng(0), 0),
        OnlineDecoder(synthetic_model, Stopping()),
    )
    see, trials = brain.see, count()
    brain.see = lambda flash, *rest: see(replace(flash, onset_s=flash.onset_s + 0.06), *rest)
    seat = Seat(brain, decoder, Timing(), 0)
    for wish, pending in (
        ("turn_left", ""),
        ("erase", "turn_left"),
        ("turn_right", ""),
        ("validate", "turn_right"),
    ):
        assert decoder.latency_s == pytest.approx(0)
        offer = Offer(
            next(trials),
            State.WAITING_COMMAND,
            SCREEN.options,
            SCREEN.groups,
            OFFERED,
            True,
            pending,
        )
        assert seat.select(offer, wish, 60).option == wish
    assert decoder.latency_s == pytest.approx(0.06, abs=0.02)


def test_the_synthetic_rider_needs_a_moment_recovers_slowly_and_lapses():
    attention = Attention(np.random.default_rng(0), 0)
    attention.want(1, "turn_left", 0)
    assert [attention.gain(s) for s in (0.1, 4, 4.18, 4.58, 6)] == pytest.approx(
        [0, 1, 0.45, 0.75, 1]
    )
    assert 0.01 < np.mean([attention.gain(s) == 0 for s in range(10, 10_000)]) < 0.06

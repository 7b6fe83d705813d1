from itertools import groupby

import numpy as np
import pytest

from bci_nodes.eeg.calibration_log import CalibrationLog
from bci_nodes.eeg.frame import Frame
from bci_nodes.paradigms.drone.layout import FIRST_STAGE
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout
from bci_nodes.reading import read_recording
from bci_nodes.stimuli.guided_calibration import Course, GuidedCalibration
from bci_nodes.stimuli.offer import Flash, State
from bci_nodes.stimuli.schedule import RandomSchedule, Timing
from bci_nodes.training import LiveTraining, Training
from p300_core.errors import InputError
from p300_sim.riders.synthetic import LABELS, RATE_HZ, SyntheticBrain
from support import ROOT, write_mat

FIRST = Frame(0, RATE_HZ, LABELS, np.empty((0, 16)))


class Sitting:
    """The calibrator's cores with the synthetic rider. `amplifier` may change or lose a frame."""

    def __init__(self, path, amplifier=lambda frame: frame, attentive=True, **course):
        course = Course(**course)
        guide = GuidedCalibration(course, layout(PolarGrid()), np.random.default_rng(0), 0)
        schedule = RandomSchedule(Timing(), 60, np.random.default_rng(1))
        brain, trainer = (
            SyntheticBrain(np.random.default_rng(2), 0),
            LiveTraining(Training(), FIRST),
        )
        log = CalibrationLog(path, FIRST, [(r, c) for r in range(1, 5) for c in range(5, 10)])
        self.offers, self.flashes, self.frames, self.guide = [], [], [], guide
        try:
            for tick in range(60 * 600):
                now_s, offer = tick / 60, guide.offer
                if offer not in self.offers[-1:]:
                    self.offers.append(offer)
                    frames = schedule.frames(offer)
                lit, begins = next(frames)
                if begins:
                    flash = Flash(offer.trial, now_s, lit)
                    brain.see(flash, offer.cue if attentive else None)
                    log.add_flash(now_s, *guide.add_flash(flash, now_s))
                    self.flashes.append((now_s, offer.cue in lit))
                if tick % 6 == 5:
                    start_s, samples = brain.until(now_s)
                    if frame := amplifier(Frame(start_s, RATE_HZ, LABELS, samples)):
                        self.frames.append(frame)
                        log.add_frame(frame)
                        guide.add_frame(frame, now_s)
                    guide.tick(now_s)
                if guide.awaits_verdict:
                    log.flush()
                    guide.judge(trainer.good_enough(path, course.good_auc), now_s)
                if guide.over:
                    break
        finally:
            log.close()

    @property
    def states(self):
        return [state.value for state, _ in groupby(offer.state for offer in self.offers)]


def test_it_checks_then_cues_and_ends_early_with_a_faithful_recording(tmp_path):
    sitting = Sitting(tmp_path / "a.csv")
    assert sitting.states == ["halted", "checking", "calibrating", "finished"]
    cued = [offer for offer in sitting.offers if offer.flashing]
    assert 2 <= len(cued) == len({offer.cue for offer in cued}) < 20
    assert [offer.progress for offer in cued] == [n / 20 for n in range(len(cued))]

    recording = read_recording(tmp_path / "a.csv")
    onsets_s, targets = np.transpose(sitting.flashes)
    assert (recording.labels, recording.rate_hz, len(recording.options)) == (LABELS, RATE_HZ, 20)
    assert [len(block.onsets) for block in recording.blocks] == [90] * len(cued)
    assert all(block.target_codes in recording.options for block in recording.blocks)
    stored = np.concatenate([[block.onsets, block.targets] for block in recording.blocks], axis=1)
    np.testing.assert_allclose(stored, [onsets_s * RATE_HZ, targets], atol=0.51)
    sent = np.concatenate([frame.samples_uv for frame in sitting.frames])
    np.testing.assert_allclose(recording.blocks[0].samples, sent, rtol=1e-7)
    assert (tmp_path / "a.csv").stat().st_mode & 0o077 == 0


def test_without_a_response_it_goes_on_to_the_last_target(tmp_path):
    sitting = Sitting(tmp_path / "a.csv", attentive=False, most_targets=4, good_auc=0.6)
    assert (sitting.guide.targets_done, sitting.states[-1]) == (4, "finished")


def flat(channels, until_s=np.inf):
    def amplifier(frame):
        frame.samples_uv[:, channels] *= frame.start_s > until_s
        return frame

    return amplifier


@pytest.mark.parametrize(("mended_s", "first_flash_s", "fault"), [(10, 16, ""), (99, 24, "flat")])
def test_the_check_waits_for_an_electrode_but_not_for_ever(
    tmp_path, mended_s, first_flash_s, fault
):
    sitting = Sitting(
        tmp_path / "a.csv", flat(7, mended_s), most_targets=1, sequences=2, check_s=20
    )
    faults = [e.fault for offer in sitting.offers for e in offer.electrodes if e.label == "Cz"]
    assert (faults[0], faults[-1]) == ("flat", fault)
    assert sitting.flashes[0][0] == pytest.approx(first_flash_s, abs=1.5)


def test_with_most_electrodes_dead_it_gives_up(tmp_path):
    with pytest.raises(InputError, match="most electrodes are faulty: Fp1 is flat"):
        Sitting(tmp_path / "a.csv", flat(slice(9)), check_s=5)


def test_when_the_eeg_stops_it_halts_and_then_cues_again_and_keeps_the_gap(tmp_path):
    def amplifier(frame):
        return None if 9 < frame.start_s < 14 else frame

    sitting = Sitting(tmp_path / "a.csv", amplifier, most_targets=1, sequences=4)
    assert sitting.states[2:] == ["calibrating", "halted", "calibrating", "finished"]
    recording = read_recording(tmp_path / "a.csv")
    missing_s = np.isnan(recording.blocks[0].samples[:, 0]).sum() / RATE_HZ
    assert missing_s == pytest.approx(5, abs=0.11)
    assert recording.blocks[-1].onsets[-1] == pytest.approx(sitting.flashes[-1][0] * RATE_HZ, abs=1)


def test_a_run_that_is_never_closed_keeps_all_but_its_last_second(tmp_path):
    log = CalibrationLog(tmp_path / "a.csv", FIRST, [(1,), (2,)])
    log.add_flash(1.0, 2, True, 1)
    for first in range(0, 2560, 8):
        samples = np.random.default_rng(first).normal(size=(8, 16))
        log.add_frame(Frame(first / RATE_HZ, RATE_HZ, LABELS, samples))
    (block,) = read_recording(tmp_path / "a.csv").blocks
    log.close()
    assert len(block.samples) >= 9 * RATE_HZ
    assert (block.onsets.tolist(), block.codes.tolist()) == ([256], [2])


def test_a_recording_is_never_overwritten(tmp_path):
    (tmp_path / "a.csv").write_text("precious")
    with pytest.raises(InputError, match="cannot be written"):
        CalibrationLog(tmp_path / "a.csv", FIRST, [])
    assert (tmp_path / "a.csv").read_text() == "precious"


def test_what_could_never_train_is_refused_before_the_first_cue(tmp_path, short_recording):
    with pytest.raises(InputError, match="the EEG stream: the nearest decoder needs POz"):
        LiveTraining(Training(decoder="nearest"), FIRST)
    earlier = [write_mat(tmp_path / "a.mat", short_recording)]
    with pytest.raises(InputError, match=r"a\.mat: 250 Hz, but the EEG stream has 256 Hz"):
        LiveTraining(Training(earlier=earlier, read_options={"rate_hz": 250}), FIRST)


def test_format_1_of_the_recording_still_opens():
    recording = read_recording(ROOT / "test/samples/format-1.csv")
    (block,) = recording.blocks
    assert (recording.labels, recording.rate_hz) == (("Cz", "Pz"), 100)
    assert recording.options == (frozenset([1]), frozenset([2]))
    assert [block.onsets.tolist(), block.codes.tolist()] == [[2, 22], [1, 2]]
    assert block.targets.tolist() == [False, True]
    np.testing.assert_array_equal(block.samples[22], [-2.5, 11])
    assert np.isnan(block.samples[10:20]).all()


def test_given_cues_come_in_turn_with_their_rests_and_no_trial_fit():
    course = Course(cues=("up", "pause"), most_targets=3, rests_after=(2,), sequences=2, good_auc=1)
    random = np.random.default_rng(0)
    guide, brain = GuidedCalibration(course, FIRST_STAGE, random, 1), SyntheticBrain(random, 0)
    cues = []
    for now_s in np.arange(1, 100, 0.125):
        start_s, samples = brain.until(now_s)
        guide.add_frame(Frame(start_s, RATE_HZ, LABELS, samples), now_s)
        guide.tick(now_s)
        guide.add_flash(Flash(guide.offer.trial, now_s, ("down",)), now_s)
        assert not guide.awaits_verdict
        cues += [guide.offer.cue] * (guide.offer.state is State.CALIBRATING)
    assert guide.over
    assert [cue for cue, _ in groupby(cues)] == ["up", "pause", "", "up"]
    assert cues.count("") == 60 / 0.125
    with pytest.raises(InputError, match=r"course.cues: unknown option 'upp'"):
        GuidedCalibration(Course(cues=("upp",)), FIRST_STAGE, random, 1)

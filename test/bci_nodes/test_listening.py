from itertools import islice, pairwise

import numpy as np
import pytest

from bci_nodes.display.settings import Sound
from bci_nodes.display.sounds import DESCRIPTIONS, RATE_HZ, waveform
from bci_nodes.display.speaker import Speaker
from bci_nodes.paradigms.listening.machine import OddballProtocol, YesNoProtocol
from bci_nodes.paradigms.listening.settings import AuditorySettings
from bci_nodes.stimuli.offer import State
from bci_nodes.stimuli.schedule import RandomSchedule
from p300_core.errors import InputError
from support import timing_of


def sounds(protocol, paradigm, duration_s):
    protocol.tick(0)
    schedule = RandomSchedule(timing_of(paradigm), 60, np.random.default_rng(0))
    frames = enumerate(islice(schedule.frames(protocol.offer), 60 * duration_s))
    return zip(*((at / 60, lit[0]) for at, (lit, begins) in frames if begins), strict=True)


def test_a_run_has_120_buzzes_and_30_chimes_one_a_second():
    times_s, names = sounds(OddballProtocol(AuditorySettings(), 1), "auditory", 200)
    assert (names.count("buzz"), names.count("chime"), len(names)) == (120, 30, 150)
    assert np.diff(times_s) == pytest.approx(1)
    assert ("chime", "chime") not in pairwise(names)


def test_no_answer_is_rarer_than_another_sound():
    _, names = sounds(YesNoProtocol(1), "yes-no", 200)
    assert [names[:400].count(name) for name in set(names)] == [80] * 5


def test_each_p300_is_a_command_and_the_runs_end_even_if_a_judgement_is_lost():
    protocol = OddballProtocol(AuditorySettings(runs=2, rest_s=10), 1)
    protocol.tick(0)
    made = [
        protocol.select(protocol.offer.trial, "nothing" if n % 50 else "chime", 0.8, n)
        for n in range(150)
    ]
    assert [(c.sequence, c.option.verb) for c in made if c] == [(n, "detect") for n in (1, 2, 3)]
    states = []
    for now_s in (150, 158, 160):
        protocol.tick(now_s)
        states.append(protocol.offer.state.value)
    assert states == ["paused", "paused", "waiting_command"]
    for number in range(149):
        protocol.select(protocol.offer.trial, "nothing", 0.8, 161 + number)
    protocol.tick(320)
    assert protocol.offer.state is State.FINISHED


def test_only_yes_and_no_are_answers():
    protocol = YesNoProtocol(1)
    protocol.tick(0)
    assert protocol.select(protocol.offer.trial, "hiss", 1, 1) is None
    assert protocol.select(protocol.offer.trial, "no", 1, 2).option.verb == "no"
    assert protocol.select(protocol.offer.trial, "yes", 1, 3) is None
    protocol.tick(4)
    assert (protocol.offer.flashing, protocol.offer.audible) == (True, True)


@pytest.mark.parametrize("name", DESCRIPTIONS)
def test_every_sound_is_as_loud_begins_at_once_and_ends_before_the_next(name):
    wave = waveform(name)
    assert np.sqrt(np.mean(wave**2)) == pytest.approx(0.14)
    assert np.abs(wave).max() < 1
    assert np.abs(wave[: RATE_HZ // 100]).max() > 0.5 * np.abs(wave).max()
    assert not wave[[0, -1]].any()
    assert len(wave) <= 0.3 * RATE_HZ


def test_a_stamp_allows_for_the_buffers_and_the_card_and_no_card_is_an_error(monkeypatch):
    monkeypatch.setenv("SDL_AUDIODRIVER", "dummy")
    speaker = Speaker(Sound(buffer_samples=1024, card_delay_s=0.1))
    speaker.close()
    assert speaker.delay_s == pytest.approx(0.132)
    monkeypatch.setenv("SDL_AUDIODRIVER", "absent")
    with pytest.raises(InputError, match="no sound can be played"):
        Speaker(Sound())

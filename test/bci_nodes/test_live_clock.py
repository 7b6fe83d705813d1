"""Stamps as amplifiers give them, against the times at which the samples were truly taken."""

import numpy as np
import pytest

from bci_nodes.eeg.epochs import EpochCutter, Preprocessing
from bci_nodes.eeg.sample_clock import SampleClock
from bci_nodes.eeg.time_base import LSL, UNIX, TimeBase
from p300_core.errors import InputError

RATE, CHUNK = 256, 8
PERIOD = 1 / RATE


def follow(stamps_s, arrivals_s, rate_hz=RATE):
    """The time that each sample is given, NaN while it is held; and where the gaps were told."""
    clock, times_s, gaps, first = SampleClock(rate_hz), np.full(len(stamps_s), np.nan), [], 0
    for end in np.flatnonzero(np.diff(arrivals_s, append=np.inf)) + 1:
        runs = clock.runs(stamps_s[first:end], arrivals_s[first:end], arrivals_s[end - 1])
        for (run, start_s), after_gap in zip(runs, clock.after_gap, strict=True):
            times_s[first:][run] = start_s + np.arange(run.stop - run.start) / rate_hz
            gaps += [first + run.start] * after_gap
        first += runs[-1][0].stop if runs else 0
    return times_s, gaps[1:]


def taken(seconds, true_hz=256.05, chunk=CHUNK):
    """When each sample was taken, and when the last of its chunk was."""
    true_s = 1000 + np.arange(int(seconds * RATE) // chunk * chunk) / true_hz
    return true_s, np.repeat(true_s[chunk - 1 :: chunk], chunk)


def delayed(ends_s, mean_s, chunk=CHUNK):
    delays_s = np.random.default_rng(0).exponential(mean_s, len(ends_s) // chunk)
    return np.maximum.accumulate(ends_s + np.repeat(delays_s, chunk))


def test_after_an_hour_of_bursts_at_a_rate_that_is_slightly_off_it_is_within_a_sample():
    true_s, ends_s = taken(3600, chunk=32)
    arrivals_s = delayed(ends_s, 0.005, 32)
    times_s, gaps = follow(arrivals_s, arrivals_s)
    assert gaps == []
    assert np.nanmax(np.abs(times_s - true_s)[10 * RATE :]) < PERIOD
    assert np.isnan(times_s).sum() < RATE


def stamped_on_arrival(true_s, ends_s):
    return delayed(ends_s, 0.008) - (ends_s - true_s)


def stepping_back(true_s, ends_s):
    return true_s - 0.2 * (np.arange(len(true_s)) % 1000 > 990)


def repeating(true_s, ends_s):
    return np.repeat(true_s[1::2], 2)


def each_jittered(true_s, ends_s):
    return true_s + np.random.default_rng(1).normal(0, 0.002, len(true_s))


@pytest.mark.parametrize("true_hz", [256.05, 255.95])
@pytest.mark.parametrize("stamp", [stamped_on_arrival, stepping_back, repeating, each_jittered])
def test_stamps_that_misbehave_make_no_gap_and_stay_within_a_sample(stamp, true_hz):
    true_s, ends_s = taken(60, true_hz)
    times_s, gaps = follow(stamp(true_s, ends_s), delayed(ends_s, 0.008))
    assert gaps == []
    assert np.nanmax(np.abs(times_s - true_s)[5 * RATE :]) < PERIOD


def test_a_stall_that_is_made_up_for_is_no_gap():
    true_s, ends_s = taken(20)
    arrivals_s = np.where((ends_s > 1010) & (ends_s < 1011), ends_s[ends_s >= 1011][0], ends_s)
    times_s, gaps = follow(arrivals_s, arrivals_s)
    assert gaps == []
    assert np.abs(times_s - true_s).max() < PERIOD


@pytest.mark.parametrize("true_hz", [250, 260])
def test_a_rate_that_is_far_off_is_followed_within_seconds(true_hz):
    true_s, ends_s = taken(40, true_hz)
    times_s, gaps = follow(true_s, ends_s)
    assert max(gaps, default=0) < 10 * RATE
    assert np.nanmax(np.abs(times_s - true_s)[15 * RATE :]) < PERIOD


@pytest.mark.parametrize(
    ("lost", "jitter_s"), [(1, 0), (8, 0), (512, 0), (24, 0.008), (512, 0.008)]
)
def test_lost_samples_are_a_gap_that_is_not_closed_up(lost, jitter_s):
    true_s, ends_s = taken(30)
    arrivals_s = delayed(ends_s, jitter_s)
    kept = np.r_[: 10 * RATE, 10 * RATE + lost : len(true_s)]
    times_s, gaps = follow((arrivals_s - ends_s + true_s)[kept], arrivals_s[kept])
    assert len(gaps) == 1
    assert abs(gaps[0] - 10 * RATE) <= (2 * CHUNK if jitter_s else 0)
    assert np.nanmax(np.abs(times_s - true_s[kept])[12 * RATE :]) < PERIOD


@pytest.mark.parametrize("together", [1, CHUNK])
@pytest.mark.parametrize("told", [True, False])
def test_when_nearly_half_never_arrive_no_epoch_is_cut(together, told):
    true_s, ends_s = taken(20)
    kept = np.repeat(np.random.default_rng(0).random(len(true_s) // together) > 0.45, together)
    times_s, gaps = follow(true_s[kept], ends_s[kept])
    cutter = EpochCutter(Preprocessing(1, 12, 0.8), RATE)
    for onset_s in np.arange(1001, 1018, 0.2):
        cutter.add_flash(onset_s, None)
    epochs = []
    for run in np.split(times_s, gaps):
        if np.isfinite(run[0]):
            cutter.add_samples(run[0], np.ones((len(run), 1)), after_gap=told)
            epochs += cutter.epochs()
    assert [epoch for _, epoch in epochs] == [None] * 85


OFFSETS = {LSL: 0.0, UNIX: -1.8e9}


@pytest.mark.parametrize(
    ("zero_s", "ticks", "said", "error_s"),
    [
        (0, 1, "seconds of LSL time", 0),
        (0, 1e3, "milliseconds of LSL time", 0),
        (1.8e9, 1, "seconds of Unix time", 0),
        (1.8e9, 1e3, "milliseconds of Unix time", 0),
        (1.8e9, 1e9, "nanoseconds of Unix time", 0),
        (1.7e9, 1, "seconds of unknown time", PERIOD),
        (-995, 1e3, "milliseconds of unknown time", PERIOD),
    ],
)
def test_stamps_on_any_clock_come_to_the_local_one(zero_s, ticks, said, error_s):
    true_s, ends_s = taken(20)
    stamps, arrivals_s = (true_s + zero_s) * ticks, delayed(ends_s, 0.01)
    base = TimeBase("cap", stamps[:RATE], arrivals_s[:RATE], OFFSETS)
    chunks = zip(np.split(stamps, 20), np.split(arrivals_s, 20), strict=True)
    local_s = np.concatenate([base.local_s(*chunk, OFFSETS) for chunk in chunks])
    assert str(base) == said
    assert np.abs(local_s - true_s).max() <= error_s + 1e-6


@pytest.mark.parametrize("zero_s", [0, 1.7e9])
def test_a_backlog_is_never_taken_for_a_clock_that_is_behind(zero_s):
    true_s, ends_s = taken(10)
    base = TimeBase("cap", true_s[:RATE] + zero_s, ends_s[:RATE], OFFSETS)
    base.local_s(true_s[:RATE] + zero_s, ends_s[:RATE], OFFSETS)
    local_s = base.local_s(true_s[RATE:] + zero_s, ends_s[RATE:] + 5, OFFSETS)
    assert np.abs(local_s - true_s[RATE:]).max() < 0.01


def test_a_jump_of_lsls_estimate_is_followed_slowly_and_makes_no_gap():
    true_s, ends_s = taken(20)
    base = TimeBase("cap", true_s[:RATE], ends_s[:RATE], OFFSETS)
    chunks = zip(true_s.reshape(-1, CHUNK), ends_s.reshape(-1, CHUNK), strict=True)
    local_s = [base.local_s(t, ends, {LSL: 0.004 * (t[0] > 1005)}) for t, ends in chunks]
    times_s, gaps = follow(np.concatenate(local_s), ends_s)
    assert gaps == []
    assert times_s[-1] - true_s[-1] == pytest.approx(0.004, abs=1e-4)


def test_stamps_that_stand_still_are_refused():
    with pytest.raises(InputError, match="cap: its time stamps do not advance"):
        TimeBase("cap", np.full(9, 7.0), np.linspace(1000, 1001, 9), OFFSETS)

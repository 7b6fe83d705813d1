"""Dropped frames, the photodiode's patch, and the delay that it measures."""

import numpy as np
import pytest
from scipy import signal

from bci_nodes.display.frame_count import FrameCount
from bci_nodes.display.screen_delay import measure_delay
from bci_nodes.display.settings import Photodiode
from p300_core.errors import InputError

RANDOM = np.random.default_rng(0)
STAMPS_S = np.cumsum(RANDOM.uniform(0.6, 0.7, 50))
DELAYS_S = RANDOM.normal(0.034, 0.004, 50)
TIMES_S = np.arange(0, 36, 0.001)
SINCE_S = TIMES_S[:, None] - STAMPS_S - DELAYS_S
LIGHT = ((SINCE_S >= 0) & (SINCE_S < 0.1)).sum(axis=1)
NOISE = RANDOM.normal(size=len(TIMES_S))


def test_missed_frames_are_counted_and_a_flash_after_one_is_late():
    count = FrameCount(60)
    for frame, begins in ((0, False), (1.2, True), (2, False), (5, True), (7, False)):
        count.flipped(100 + frame / 60, begins)
    assert (count.shown, count.dropped, count.late_flashes, count.dropping) == (5, 3, 1, False)
    for step, dropping in ((2, True), (1, False)):
        for frame in range(0, 700, step):
            count.flipped(101 + 12 * (2 - step) + frame / 60, False)
        assert count.dropping == dropping


def test_the_patch_lies_in_its_corner():
    assert Photodiode(size=0.1).square(1000, 500) == (950, 450, 50, 50)
    assert Photodiode(size=0.1, corner="top_left").square(1000, 500) == (0, 0, 50, 50)


@pytest.mark.parametrize(
    "channel",
    [
        100 * LIGHT + NOISE,
        6e4 - 100 * LIGHT + NOISE,
        signal.lfilter(*signal.butter(1, 2, "high", fs=1000), 100 * LIGHT) + NOISE,
        LIGHT,
        np.where((TIMES_S > 10) & (TIMES_S < 12), np.nan, 100 * LIGHT + NOISE),
    ],
    ids=["rising", "falling", "without DC", "a trigger", "with a gap"],
)
def test_delay_and_jitter_are_found(channel):
    found = measure_delay(TIMES_S, channel, STAMPS_S, "photo")
    assert found.delay_s == pytest.approx(np.median(DELAYS_S), abs=0.001)
    assert found.jitter_s == pytest.approx(DELAYS_S.std(), abs=0.0005)


@pytest.mark.parametrize("channel", [NOISE, 0 * NOISE, np.cumsum(NOISE), np.sin(314 * TIMES_S)])
def test_a_channel_that_does_not_see_the_patch_gives_no_figure(channel):
    with pytest.raises(InputError, match=r"photo: it shows \d+ of 50 flashes"):
        measure_delay(TIMES_S, channel, STAMPS_S, "photo")

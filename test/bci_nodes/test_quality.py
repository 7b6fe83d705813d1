"""What an electrode's fault is called, whenever it begins."""

import numpy as np
import pytest

from bci_nodes.eeg.quality import electrode_faults

RATE = 64
WINDOW = 3 * RATE
OFFSET_UV = 60_000.0
RANDOM = np.random.default_rng(0)
EEG = RANDOM.normal(0, 10, (2 * WINDOW, 5))
DITHER = RANDOM.integers(2, size=2 * WINDOW) * 0.02235
TIME_S = np.arange(WINDOW) / RATE


def names(before, after):
    """Of the first electrode's fault, for each count of samples since `after` took over."""
    wave = np.concatenate([before, after])
    samples = np.column_stack([wave, EEG[:, 1:]])
    return [electrode_faults([samples[n : n + WINDOW]], RATE)[0] for n in range(WINDOW + 1)]


LIVE = EEG[:WINDOW, 0]
FLAT = {
    "at zero": (LIVE, np.zeros(WINDOW)),
    "at zero, from one side": (np.abs(LIVE), np.zeros(WINDOW)),
    "at its last value": (LIVE, np.full(WINDOW, LIVE[-1])),
    "at its last value, a peak": (np.append(LIVE[1:], 45), np.full(WINDOW, 45)),
    "at its last value, with an offset": (LIVE + OFFSET_UV, np.full(WINDOW, LIVE[-1] + OFFSET_UV)),
    "at zero, from an offset": (LIVE + OFFSET_UV, np.zeros(WINDOW)),
    "at an offset": (LIVE, np.full(WINDOW, -OFFSET_UV)),
    "but for its last bit": (LIVE + OFFSET_UV, DITHER[:WINDOW]),
}


@pytest.mark.parametrize("how", FLAT)
def test_an_electrode_that_goes_flat_is_never_called_railed(how):
    said = names(*FLAT[how])
    assert "railed" not in said
    first = said.index("flat")
    assert 0 < first <= RATE
    if "offset" in how:  # The step alone is noise, which would let the ride go on.
        assert set(said[first:]) == {"flat"}
    assert said[-1] == "flat"


@pytest.mark.parametrize("how", FLAT)
def test_nor_is_it_when_it_comes_back(how):
    live, flat = FLAT[how]
    said = names(np.concatenate([live[RATE:], flat[:RATE]]), live)
    assert "railed" not in said
    assert (said[0], said[-1]) == ("flat", "")


def swing(rate_hz):
    return np.sin(2 * np.pi * rate_hz * TIME_S + 0.1)


RAILED = {
    "from rail to rail": 187_500 * np.sign(swing(4.5)),
    "mains": (3e5 * swing(50)).clip(-187_500, 187_500),
    "a slow swing": (1e6 * swing(0.4)).clip(-187_500, 187_500),
    "too much gain": (100 * EEG[WINDOW:, 0]).clip(-200, 200),
    "one rail": (EEG[WINDOW:, 0] + 60).clip(max=55),
}


@pytest.mark.parametrize("how", RAILED)
def test_an_electrode_is_called_railed_once_a_quarter_of_a_second_is_clipped(how):
    wave = RAILED[how]
    said = names(LIVE, wave)
    clipped = np.cumsum(np.abs(wave) == np.abs(wave).max())
    due = np.argmax(clipped > RATE / 4) + 1
    assert set(said[due : RATE + 1]) == {"railed"}
    assert said[-1] == "railed"

"""`latency`, with a photodiode that watches a virtual screen and reports 0.12 s late over LSL."""

import sys

import pytest

from bci_nodes.paradigms.settings import DisplaySettings
from p300_tools.running.parameters import read_parameters

pytestmark = pytest.mark.light

PHOTODIODE = """
import time, numpy as np, pylsl
screen = np.memmap("Xvfb_screen0", np.uint8, "r")[-4 * 640 * 360 :].reshape(360, 640, 4)
info = pylsl.StreamInfo("cap", "EEG", 2, 200, pylsl.cf_float32, "cap")
info.set_channel_labels(["Cz", "Photo"])
outlet, start_s, light = pylsl.StreamOutlet(info), pylsl.local_clock(), [0.0] * 24
for count in range(100_000):
    time.sleep(max(start_s + count / 200 - pylsl.local_clock(), 0))
    light.append(float(screen[-10, -10, 1]))
    outlet.push_sample([0, 900 - light.pop(0) + np.random.normal()], start_s + count / 200)
"""


def test_the_delay_is_measured_and_stored_beside_the_users_settings(lab):
    lab.screen(640, 360)
    lab.start(sys.executable, "-c", PHOTODIODE)
    settings = "display: {ros__parameters: {width_px: 640, height_px: 360}}"
    (lab.folder / "screen.yaml").write_text(settings)
    words = ("--channel", "photo", "--flashes", 10, "--params", "screen.yaml")
    result = lab.p300_nav("latency", *words).result()
    assert result["seen"] >= 8
    assert 0.07 < result["delay_s"] < 0.25, "the virtual screen has a delay of its own"
    stored = read_parameters(lab.folder / "screen.yaml").get(DisplaySettings)
    assert (stored.screen_delay_s, stored.width_px) == (result["delay_s"], 640)
    assert (lab.folder / "screen.1.yaml").read_text() == settings

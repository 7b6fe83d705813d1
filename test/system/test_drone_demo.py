"""From EEG over LSL to the servos' pulses, with both windows open."""

import sys

import numpy as np
import pytest
from sensor_msgs.msg import Image

from p300_nav.msg import Command

WIDTH, HEIGHT = 1366, 768
NODES = {"eeg", "recorder", "display", "panel", "decoder", "protocol", "bridge", "rider"}
PRESS_SPACE = """
import numpy
from bci_nodes.display.window import Window, pygame
window = Window("test", (64, 48), 0, 0)
pygame.event.post(pygame.event.Event(pygame.KEYDOWN, key=pygame.K_SPACE))
for _ in range(2):
    window.present(numpy.zeros((48, 64, 3), "u1"))
    print(window.pressed)
"""


def test_a_simulated_rider_raises_the_model_and_sees_faces_round_the_camera(lab, board):
    pixels = lab.screen(WIDTH, HEIGHT)
    (lab.folder / "green.ppm").write_bytes(b"P6 1 1 255 \x00\xff\x00")
    (lab.folder / "look.yaml").write_text(
        "display: {ros__parameters: {drone: {face: green.ppm, centre: camera}}}"
    )
    camera = lab.node.create_publisher(Image, "drone/image_raw", 1)
    red = Image(height=1, width=1, step=3, encoding="rgb8", data=[255, 0, 0])
    lab.node.create_timer(0.2, lambda: camera.publish(red))
    commands = lab.record(Command, "bci/command")
    words = ("--paradigm", "drone", "--port", board.port, "--params", "look.yaml")
    demo = lab.p300_nav("demo", *words, "--missions", 1)

    lab.until(lambda: np.sum(pixels() == 0x00FF00) > 2_500)
    assert set(demo.nodes()) == NODES
    lab.until(lambda: pixels()[HEIGHT // 2, 373] == 0xFF0000)
    lab.until(lambda: np.sum(pixels()[80:400, 746:] == 0xFFB020) > 500)  # The model's pointer.
    lab.until(lambda: demo.ended, 300)
    result = demo.result()
    assert (result["success"], result["missions"], result["wrong_missions"]) == (True, 1, 0)
    assert (commands[0].paradigm, commands[0].verb, commands[0].magnitude) == ("drone", "up", 2)
    assert any(period.near((1700, 1700, 1700, 1700, 1500)) for period in board.periods)
    assert "flashes last 33.3 ms" in demo.err


@pytest.mark.light
def test_a_window_reports_the_space_bar(lab):
    lab.screen(640, 480)
    program = lab.start(sys.executable, "-c", PRESS_SPACE)
    assert program.process.wait(60) == 0, program.err
    assert program.out.split() == ["['space']", "[]"]

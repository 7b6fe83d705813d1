"""What the firmware guards by itself, whatever the host says. It runs in simavr."""

import shutil
import struct
import subprocess
import time

import pytest
import serial

from drone_bridge.frames import Frame, FrameParser
from support import ROOT, missing
from uno import ARDUINO, REST, Uno

pytestmark = pytest.mark.light

CONFIGURE, AIM, GREETING, ACKNOWLEDGEMENT = 0x01, 0x02, 0x81, 0x82


class Host:
    def __init__(self, board, line):
        self._board, self._line, self._parser = board, line, FrameParser()
        self.heard = []

    def until(self, condition, saying=b""):
        deadline_s = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline_s
            self._line.write(saying() if callable(saying) else saying)
            time.sleep(0.04)
            self.heard += self._parser.feed(self._line.read(4096))

    def wait(self, duration_s, saying=b""):
        end_s = self._board.now_s + duration_s
        self.until(lambda: self._board.now_s > end_s, saying)

    @property
    def acknowledged(self):
        return {frame.sequence for frame in self.heard if frame.kind == ACKNOWLEDGEMENT}


def setup(sequence, least, rest, most, slew=20_000):
    return Frame(CONFIGURE, sequence, struct.pack("<16H", *[least, rest, most] * 5, slew)).encode()


def aim(sequence, *widths_us):
    return Frame(AIM, sequence, struct.pack("<5H", *widths_us)).encode()


@pytest.fixture
def host(board):
    with serial.Serial(str(board.port), timeout=0) as line:
        host = Host(board, line)
        host.until(lambda: any(event == "opened" for _, event in board.events))
        line.reset_input_buffer()
        host.heard.clear()
        board.order("reset 0")
        host.until(lambda: host.heard)
        yield host


def test_it_keeps_to_its_limits_and_remembers_its_rest_over_a_reset(board, host):
    assert host.heard[0] == Frame(GREETING, 0, b"\x01")
    host.wait(0.3, aim(1, *[2000] * 5) + setup(2, 400, 1500, 2000) + setup(3, 1000, 900, 2000))
    assert not host.acknowledged, "neither an aim before a setup, nor a senseless setup"
    assert all(period.near(REST) for period in board.periods)

    host.until(lambda: 65530 in host.acknowledged, setup(65530, 1200, 1400, 1700))
    numbers = (number % 65536 for number in range(65531, 10**6))
    limited = (1200, 1700, 1200, 1700, 1555)
    host.until(
        lambda: board.holds(limited, periods=25),
        lambda: aim(next(numbers), 0, 65535, 1199, 1701, 1555),
    )
    assert 1 in host.acknowledged, "the numbers wrap round"

    since_s = board.now_s
    host.until(lambda: board.holds((1400,) * 5), aim(65531, *[1700] * 5))
    assert not any(period.widths_us[0] > 1410 for period in board.since(since_s)), "an old aim"

    reset_s = board.order("reset 0")
    host.wait(0.3)
    assert all(period.near((1400,) * 5) for period in board.since(reset_s))
    gaps_s = [
        b.time_s - a.time_s for a, b in zip(board.periods[-6:], board.periods[-5:], strict=False)
    ]
    assert gaps_s == pytest.approx([0.02] * 5, abs=5e-5)


@pytest.mark.alone
def test_make_upload_gets_it_through_an_arduino_bootloader(firmware, tmp_path):
    """Debian's build of the Uno's Optiboot overflows the flash. This one has the same protocol."""
    if not shutil.which("avrdude"):
        missing("avrdude")
    board = Uno(
        firmware, tmp_path / "tty", ARDUINO / "bootloaders/atmega/ATmegaBOOT_168_atmega328.hex"
    )
    try:
        assert not board.periods
        words = ["make", "-C", ROOT, "upload", f"PORT={board.port}", f"FIRMWARE={firmware}"]
        uploaded = subprocess.run(words, capture_output=True, text=True, timeout=120)
        assert uploaded.returncode == 0, uploaded.stderr
        deadline_s = time.monotonic() + 30
        while not board.holds(REST):
            assert time.monotonic() < deadline_s
            time.sleep(0.05)
    finally:
        board.close()


def test_a_busy_line_does_not_move_the_edges_of_the_pulses(board, host):
    host.until(lambda: 1 in host.acknowledged, setup(1, 1000, 1500, 2000))
    numbers = iter(range(2, 10**4))
    host.wait(2, lambda: b"".join(aim(next(numbers), *REST) for _ in range(8)))
    assert len(host.acknowledged) > 50
    assert [period for period in board.periods if not period.near(REST)] == []

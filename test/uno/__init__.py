"""The firmware's own binary, running in simavr. `board.c` says what the board can be told."""

import shutil
import subprocess
import threading
from dataclasses import dataclass
from pathlib import Path

from support import ROOT, missing

FIRMWARE = ROOT / "drone_bridge/firmware"
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
PINS = (2, 3, 4, 5, 6)
REST = (1500,) * 5
TOLERANCE_US = 3
"""One step of a command is 50 or more."""


def build(folder):
    """Leaves firmware.hex and the board's program in `folder`."""
    if not (shutil.which("avr-g++") and ARDUINO.is_dir()):
        missing("arduino-core-avr")
    if not Path("/usr/include/simavr").is_dir():
        missing("libsimavr-dev")
    made = subprocess.run(
        ["make", "-s", "-C", FIRMWARE, f"BUILD={folder}"], capture_output=True, text=True
    )
    assert made.returncode == 0, made.stderr
    assert "warning:" not in made.stderr.replace("make: warning:", ""), made.stderr
    source = Path(__file__).with_name("board.c")
    subprocess.run(
        ["cc", "-O2", "-I/usr/include/simavr", "-o", folder / "board", source, "-lsimavr"],
        check=True,
    )
    return folder


@dataclass(frozen=True)
class Period:
    """One pulse on each of the five pins."""

    time_s: float
    widths_us: tuple

    def near(self, widths_us):
        pairs = zip(self.widths_us, widths_us, strict=True)
        return all(abs(mine - other) <= TOLERANCE_US for mine, other in pairs)


class Uno:
    """Its times are the board's own, so a busy machine does not change them."""

    def __init__(self, built, port, program=None):
        self.port, self.periods, self.events = port, [], []
        self._process = subprocess.Popen(
            [built / "board", program or built / "firmware.hex", port],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self._heard = threading.Condition()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        self._await("ready", 0)

    def order(self, words):
        """Returns the time at which it was obeyed."""
        seen = len(self.events)
        print(words, file=self._process.stdin, flush=True)
        return self._await(words, seen)

    def since(self, time_s):
        return [period for period in self.periods[:] if period.time_s > time_s]

    def holds(self, widths_us, since_s=0.0, periods=5):
        latest = self.periods[-periods:]
        return len(latest) == periods and all(
            period.time_s > since_s and period.near(widths_us) for period in latest
        )

    @property
    def now_s(self):
        return self.periods[-1].time_s if self.periods else 0.0

    def close(self):
        self._process.stdin.close()
        status = self._process.wait(20)
        self._reader.join()
        self._process.stdout.close()
        assert status == 0, self.events

    def _await(self, words, seen):
        def times():
            return [time_s for time_s, event in self.events[seen:] if event == words]

        with self._heard:
            assert self._heard.wait_for(times, 30), self.events
        return times()[0]

    def _read(self):
        widths = {}
        for line in self._process.stdout:
            stamp, _, event = line.strip().partition(" ")
            if not stamp.replace(".", "").isdigit():  # simavr's own remarks
                continue
            if event.startswith("pulse"):
                _, pin, width = event.split()
                widths[int(pin)] = float(width)
                if int(pin) == PINS[-1]:
                    if len(widths) == len(PINS):
                        self.periods.append(
                            Period(float(stamp) / 1e6, tuple(map(widths.get, PINS)))
                        )
                    widths = {}
                continue
            with self._heard:
                self.events.append((float(stamp) / 1e6, event))
                self._heard.notify_all()

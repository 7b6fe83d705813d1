"""An OpenBCI Cyton and its dongle on a pseudo-terminal, by OpenBCI's data format and SDK pages."""

import os
import select
import struct
import threading
import time
import tty
from contextlib import suppress

import numpy as np

RATE_HZ, MICROVOLTS_PER_COUNT = 250, 4.5e6 / 24 / (2**23 - 1)
ANSWERS = {
    b"v": b"OpenBCI V3 8-16 channel\nADS1299 Device ID: 0x3E\nFirmware: v3.1.1\n$$$",
    b"d": b"updating channel settings to default$$$",
    b"/2": b"Board mode set to analog$$$",
}
SWITCHED_OFF = b"Failure: Communications timeout - Device failed to poll host$$$"


class Cyton:
    """`port` is a link, which is gone while it is unplugged, as a device's file is."""

    def __init__(self, port, lost_share=0.0):
        self.port, self.lost_share, self.switched_on = port, lost_share, True
        self._random, self._lock, self._ends = np.random.default_rng(0), threading.Lock(), None
        self._streaming = self._analog = self._closed = False
        self._number, self._heard = 0, b""
        self.plug_in()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def plug_in(self):
        with self._lock:
            self._ends = ours, theirs = os.openpty()
            tty.setraw(theirs)
            os.set_blocking(ours, False)
            self.port.symlink_to(os.ttyname(theirs))

    def unplug(self):
        with self._lock:
            self.port.unlink(missing_ok=True)
            for end in self._ends or ():
                os.close(end)
            self._ends, self._streaming = None, False

    def close(self):
        self._closed = True
        self._listener.join()
        self.unplug()

    def measure(self, samples_uv, analog=(0, 0, 0)):
        """Sends the next samples, of shape (sample, 8), if it has been told to stream."""
        packets = b""
        for counts in np.round(samples_uv / MICROVOLTS_PER_COUNT).astype(int).tolist():
            self._number = (self._number + 1) % 256
            if self._random.random() >= self.lost_share:
                packets += bytes([0xA0, self._number])
                packets += b"".join(count.to_bytes(3, "big", signed=True) for count in counts)
                ending = (*analog, 0xC1) if self._analog else (0, 0, 0, 0xC0)
                packets += struct.pack(">3hB", *ending)
        with self._lock:
            if self._streaming and self.switched_on:
                self._send(packets)

    def _send(self, data):
        with suppress(BlockingIOError):
            os.write(self._ends[0], data)

    def _listen(self):
        while not self._closed:
            time.sleep(0.02)
            with self._lock:
                while self._ends and select.select(self._ends[:1], [], [], 0)[0]:
                    self._heard += os.read(self._ends[0], 1)
                    if self._heard != b"/":
                        self._obey(self._heard)
                        self._heard = b""

    def _obey(self, command):
        if not self.switched_on:
            self._send(SWITCHED_OFF)
            return
        self._streaming = command == b"b"
        self._analog = self._analog or command == b"/2"
        self._send(ANSWERS.get(command, b""))

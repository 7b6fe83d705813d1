"""The host's side of the talk with the firmware. It handles bytes, and knows no port.

The line runs at 115,200 baud, 8N1. A frame is a kind (1 byte), a sequence number (2), a payload (up
to 32) and the CRC-32 of those (4, as in zlib). Numbers are little-endian. It is sent in SLIP (RFC
1055), with an end mark on both sides. The kinds, and their payloads:

    0x81  greeting, from the board every 0.1 s until it is configured: the protocol's version, 1.
    0x01  configure, from the host: each servo's least, resting and greatest pulse in µs, then
          the slew rate in µs/s (all 16 bits).
    0x02  aim, from the host every 40 ms: five pulses in µs.
    0x82  acknowledgement, from the board, numbered as the frame that it obeyed: the five present
          pulses; a byte that says whether a reading follows; acceleration and turn rate in x, y
          and z (signed 16 bits, ±2 g and ±250°/s).

An aim counts only if its number is later than the last, so a late or doubled one moves nothing.
After 0.4 s of silence, the board ignores aims until it is configured again.
"""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass

from drone_bridge.frames import Frame, FrameParser
from drone_bridge.imu import Reading
from drone_bridge.settings import BridgeSettings
from p300_core.errors import InputError

VERSION = 1
CONFIGURE, AIM, GREETING, ACKNOWLEDGEMENT = 0x01, 0x02, 0x81, 0x82
_SETUP, _AIM, _ANSWER = struct.Struct("<16H"), struct.Struct("<5H"), struct.Struct("<5H?6h")
_SEQUENCES = 2**16
_SILENCE_S = 0.4
_CONFIGURE_AGAIN_S = 0.3
"""Storing a new setup keeps the board from listening for 0.12 s."""


@dataclass(frozen=True)
class Answer:
    widths_us: tuple[int, ...]
    """What the pins give now."""
    reading: Reading | None


class Link:
    """Says nothing until the board greets, then configures it, and only then aims its servos.

    Each aim is whole and absolute, so a lost one is not sent again, and a doubled one is harmless.
    """

    def __init__(self, settings: BridgeSettings) -> None:
        ranges = (us for s in settings.servos for us in (s.min_us, s.rest_us, s.max_us))
        self._setup = _SETUP.pack(*ranges, settings.slew_us_s)
        self._port = settings.port
        self._parser = FrameParser()
        self._sent = self._acknowledged = 0
        self._greeted = False
        self._configured_s = self._heard_s = -math.inf
        self.ready = False
        self.losses = 0
        """How often it has ceased to be ready."""

    @property
    def spoilt_frames(self) -> int:
        return self._parser.spoilt

    def receive(self, received: bytes, now_s: float) -> list[Answer]:
        if self.ready and now_s - self._heard_s > _SILENCE_S:
            self.drop()
        answers = []
        for frame in self._parser.feed(received):
            if frame.kind == GREETING:
                self._on_greeting(frame)
            elif frame.kind == ACKNOWLEDGEMENT and self._is_awaited(frame):
                self.ready, self._acknowledged, self._heard_s = True, frame.sequence, now_s
                values = _ANSWER.unpack(frame.payload)
                reading = Reading.from_counts(values[6:]) if values[5] else None
                answers.append(Answer(values[:5], reading))
        return answers

    def send(self, widths_us: Sequence[int], now_s: float) -> bytes:
        if self.ready:
            return self._frame(AIM, _AIM.pack(*widths_us))
        if self._greeted and now_s - self._configured_s >= _CONFIGURE_AGAIN_S:
            self._greeted, self._configured_s = False, now_s
            return self._frame(CONFIGURE, self._setup)
        return b""

    def drop(self) -> None:
        """From now on, an acknowledgement of what was sent before counts for nothing."""
        self.losses += self.ready
        self.ready = self._greeted = False
        self._acknowledged = self._sent

    def _on_greeting(self, frame: Frame) -> None:
        if frame.payload[:1] != bytes([VERSION]):
            raise InputError(
                f"{self._port}: the firmware is of another release; upload this one's"
                " with make upload"
            )
        if self.ready:  # It was reset, or it has missed us.
            self.drop()
        self._greeted = True

    def _is_awaited(self, frame: Frame) -> bool:
        ahead, unanswered = (
            (n - self._acknowledged) % _SEQUENCES for n in (frame.sequence, self._sent)
        )
        return 0 < ahead <= unanswered and len(frame.payload) == _ANSWER.size

    def _frame(self, kind: int, payload: bytes) -> bytes:
        self._sent = (self._sent + 1) % _SEQUENCES
        return Frame(kind, self._sent, payload).encode()

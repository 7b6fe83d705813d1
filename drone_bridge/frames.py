"""Frames on the serial line: kind, sequence number, payload and CRC-32, in SLIP (RFC 1055)."""

import re
import struct
import zlib
from dataclasses import dataclass

MOST_PAYLOAD = 32
_END, _ESCAPE, _ESCAPED_END, _ESCAPED_ESCAPE = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"
_BAD_ESCAPE = re.compile(b"\xdb(?![\xdc\xdd])")
_HEAD, _CHECK = struct.Struct("<BH"), struct.Struct("<I")
_LEAST_BODY = _HEAD.size + _CHECK.size
_MOST_BODY = _LEAST_BODY + MOST_PAYLOAD


@dataclass(frozen=True)
class Frame:
    kind: int
    sequence: int
    payload: bytes

    def encode(self) -> bytes:
        """The leading end mark cuts off any noise before the frame."""
        body = _HEAD.pack(self.kind, self.sequence) + self.payload
        body += _CHECK.pack(zlib.crc32(body))
        return _END + body.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END) + _END


class FrameParser:
    def __init__(self) -> None:
        self._unfinished = b""
        self.spoilt = 0
        """How many stretches between two end marks were no sound frame."""

    def feed(self, received: bytes) -> list[Frame]:
        *finished, rest = (self._unfinished + received).split(_END)
        self._unfinished = rest[: 2 * _MOST_BODY + 1]  # Just too long for any frame.
        frames = [_unpack(stretch) for stretch in finished if stretch]
        self.spoilt += frames.count(None)
        return [frame for frame in frames if frame]


def _unpack(stretch: bytes) -> Frame | None:
    body = stretch.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)
    if _BAD_ESCAPE.search(stretch) or not _LEAST_BODY <= len(body) <= _MOST_BODY:
        return None
    content, check = body[: -_CHECK.size], body[-_CHECK.size :]
    if _CHECK.pack(zlib.crc32(content)) != check:
        return None
    kind, sequence = _HEAD.unpack_from(content)
    return Frame(kind, sequence, content[_HEAD.size :])

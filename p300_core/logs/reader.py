"""Reads a log by the message definitions that are in it, so later messages cannot break it."""

import logging
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

from mcap.records import Attachment, Channel, Chunk, DataEnd, McapRecord, Message, Metadata, Schema
from mcap.stream_reader import StreamReader, breakup_chunk
from mcap.writer import MCAP0_MAGIC
from mcap_ros2.decoder import DecoderFactory

from p300_core import limits
from p300_core.errors import InputError
from p300_core.files import check_size, read_bytes
from p300_core.logs import ABOUT, FORMAT

_log = logging.getLogger(__name__)

_LARGEST_CHUNK = 64 * limits.MIB
_IN_BULK = {
    b"\nint8[] data\n": b"\nuint8[] data\n",
    b"\nfloat32[] samples_uv\n": b"\nuint32 values\n",
}
"""The library reads these number by number. A map's cells come as bytes instead, and an EegFrame
gives how many float32 `values` its bytes end with."""


@dataclass(frozen=True)
class Entry:
    received_s: float
    content: bytes
    decode: Callable[[bytes], Any]


@dataclass(frozen=True)
class Log:
    """Topics have the names of the ROS interface, whatever the ride's namespace was."""

    path: Path
    about: dict[str, str] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    entries: dict[str, list[Entry]] = field(default_factory=lambda: defaultdict(list))
    start_s: float = 0.0
    end_s: float = 0.0
    closed: bool = False
    """Whether the recorder ended in good order, and all of it could be read."""

    def messages(self, topic: str) -> Iterator[tuple[float, Any]]:
        """Each with the time at which it was received."""
        return ((entry.received_s, entry.decode(entry.content)) for entry in self.entries[topic])


def stamp_s(message: Any) -> float:
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def read_log(path: Path, topics: Collection[str]) -> Log:
    """Of a file that is cut short or damaged, what comes before that place."""
    if read_bytes(path, len(MCAP0_MAGIC)) != MCAP0_MAGIC:
        raise InputError(f"{path}: not a log: it is no MCAP file")
    check_size(path, limits.RECORDING_BYTES)
    gatherer = _Gatherer(Log(path), topics)
    with path.open("rb") as file:
        try:
            for record in _records(file):
                gatherer.take(record)
            damaged = False
        except MemoryError:
            raise InputError(f"{path}: too large for this machine's memory, or damaged") from None
        except Exception:  # The libraries report damage in a dozen ways.
            damaged = True
    log = replace(gatherer.log, closed=gatherer.indexed and not damaged)
    _check_format(log, damaged)
    if damaged:
        _log.warning(
            "%s: it is cut short or damaged; its first %.1f s are read",
            *(path, log.end_s - log.start_s),
        )
    return log


def _records(file: BinaryIO) -> Iterator[McapRecord]:
    reader = StreamReader(file, emit_chunks=True, record_size_limit=2 * limits.MODEL_BYTES)
    for record in reader.records:
        if not isinstance(record, Chunk):
            yield record
        elif record.uncompressed_size > _LARGEST_CHUNK:
            raise ValueError("no chunk of ours is so large")
        else:
            yield from breakup_chunk(record, validate_crc=True)


def _check_format(log: Log, damaged: bool) -> None:
    version = log.about.get("format", "")
    if not version.isdecimal():
        cause = "its beginning is damaged" if damaged else "p300_nav did not record it"
        raise InputError(f"{log.path}: not a log: {cause}")
    if len(version) > 9 or int(version) > FORMAT:
        raise InputError(
            f"{log.path}: it has log format {version:.20}, and this version reads up to {FORMAT};"
            " update p300_nav"
        )


class _Gatherer:
    def __init__(self, log: Log, topics: Collection[str]) -> None:
        self._log, self._topics = log, topics
        self._decoders = DecoderFactory()
        self._schemas: dict[int, Schema] = {}
        self._wanted: dict[int, tuple[str, Callable[[bytes], Any]]] = {}
        self._times_s: tuple[float, float] | None = None
        self._past_data = self.indexed = False

    @property
    def log(self) -> Log:
        start_s, end_s = self._times_s or (0.0, 0.0)
        return replace(self._log, start_s=start_s, end_s=end_s)

    def take(self, record: McapRecord) -> None:
        if self._past_data:
            self.indexed |= isinstance(record, Channel)
        elif isinstance(record, Message):
            time_s = record.log_time / 1e9
            self._times_s = (self._times_s[0] if self._times_s else time_s, time_s)
            if record.channel_id in self._wanted:
                topic, decode = self._wanted[record.channel_id]
                self._log.entries[topic].append(Entry(time_s, record.data, decode))
        elif isinstance(record, Schema):
            for slow, quick in _IN_BULK.items():
                record.data = record.data.replace(slow, quick)
            self._schemas[record.id] = record
        elif isinstance(record, Channel) and (topic := record.topic.lstrip("/")) in self._topics:
            schema = self._schemas[record.schema_id]
            if decoder := self._decoders.decoder_for(record.message_encoding, schema):
                self._wanted[record.id] = (topic, decoder)
        elif isinstance(record, Metadata) and record.name == ABOUT:
            self._log.about.update(record.metadata)
        elif isinstance(record, Attachment):
            self._log.files[record.name] = record.data
        self._past_data |= isinstance(record, DataEnd)

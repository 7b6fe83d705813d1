"""Writes a log so that it is a whole MCAP file after every flush."""

import contextlib
import io
import os
from collections.abc import Mapping
from pathlib import Path

import yaml
from mcap.data_stream import RecordBuilder
from mcap.records import DataEnd, Footer
from mcap.writer import MCAP0_MAGIC, Writer

from p300_core.errors import InputError
from p300_core.logs import ABOUT, FORMAT


def _ending() -> bytes:
    """That of a file without an index."""
    records = RecordBuilder()
    DataEnd(0).write(records)
    Footer(0, 0, 0).write(records)
    return records.end() + MCAP0_MAGIC


def _offered_qos(latched: bool) -> str:
    """What `ros2 bag play` is to publish with. It needs every key, and sets its own depth.

    The policies are rmw's numbers, not their names: Humble's rosbag2 reads only those, and later
    ones tell the form from `history`, whether or not the file has rosbag2's own metadata.
    """
    keep_last = reliable = automatic = transient_local = 1
    volatile, limits = 2, ("deadline", "lifespan", "liveliness_lease_duration")
    profile = {
        "history": keep_last,
        "depth": 10,
        "reliability": reliable,
        "durability": transient_local if latched else volatile,
        "liveliness": automatic,
        **{limit: {"sec": 0, "nsec": 0} for limit in limits},  # Zero stands for none.
        "avoid_ros_namespace_conventions": False,
    }
    return yaml.safe_dump([profile], sort_keys=False)


class _SealedFile(io.BytesIO):
    """Gathers bytes. `commit` puts them where the file's ending was, and a new ending after them.

    Most readers refuse a file that lacks its ending, and a killed writer cannot add one.
    """

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._file = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        self._kept = 0

    def tell(self) -> int:
        return self._kept + super().tell()

    def commit(self, ending: bytes) -> None:
        content = self.getvalue()
        try:
            self._put(content + ending)
            os.fdatasync(self._file)
        except OSError:  # The old ending fits where it was, even on a full disk.
            with contextlib.suppress(OSError):
                os.ftruncate(self._file, self._kept + len(_ending()))
                self._put(_ending())
            raise
        self._kept += len(content)
        self.seek(0)
        self.truncate()

    def release(self) -> None:
        os.close(self._file)

    def _put(self, content: bytes) -> None:
        done = 0
        while done < len(content):
            done += os.pwrite(self._file, content[done:], self._kept + done)


class LogWriter:
    """Never overwrites. Nothing reaches the disk until `flush`. An error ends it."""

    def __init__(self, path: Path, about: Mapping[str, str], files: Mapping[str, bytes]) -> None:
        self._path, self._open = path, False
        try:
            self._file = _SealedFile(path)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        self._open = True
        self._writer = Writer(self._file)
        self._writer.start("ros2")
        self._writer.add_metadata(ABOUT, {"format": str(FORMAT), **about})
        for name, content in files.items():
            self._writer.add_attachment(0, 0, name, "text/plain", content)
        self._schemas: dict[str, int] = {}
        self._channels: dict[str, int] = {}
        self.flush()

    @property
    def size(self) -> int:
        return self._file.tell()

    def declare(self, topic: str, kind: str, definition: str, latched: bool = False) -> None:
        if kind not in self._schemas:
            self._schemas[kind] = self._writer.register_schema(kind, "ros2msg", definition.encode())
        offered = {"offered_qos_profiles": _offered_qos(latched)}
        self._channels[topic] = self._writer.register_channel(
            topic, "cdr", self._schemas[kind], offered
        )

    def add(self, topic: str, message: bytes, received_ns: int, sent_ns: int) -> None:
        self._writer.add_message(self._channels[topic], received_ns, message, sent_ns)

    def flush(self) -> None:
        if self._open:
            self._writer.flush()
            self._commit(_ending())

    def close(self) -> None:
        """Adds the index."""
        self.flush()
        if self._open:
            self._writer.finish()
            self._commit(b"")
            self._release()

    def _commit(self, ending: bytes) -> None:
        try:
            self._file.commit(ending)
        except OSError as error:
            self._release()
            raise InputError(
                f"{self._path}: cannot be written: {error.strerror}; what it holds so far is kept"
            ) from None

    def _release(self) -> None:
        self._open = False
        self._file.release()

"""The file of named places, followed as it changes, and how often each is used."""

import logging
from collections import Counter
from contextlib import suppress
from pathlib import Path

from pydantic import NonNegativeInt

from p300_core.errors import InputError
from p300_core.notes import Note
from p300_core.places import Place, read_places
from p300_core.settings import Versioned

_log = logging.getLogger(__name__)


class Uses(Versioned):
    uses: dict[str, NonNegativeInt]


class PlaceBook:
    """A file that is bad at the start is refused. One that goes bad later changes nothing."""

    def __init__(self, path: Path | None) -> None:
        self.path, self._stamp = path, (0, 0)
        self._note = path and Note(Uses, "uses", path)
        self._places = read_places(path) if path else ()

    @property
    def places(self) -> tuple[Place, ...]:
        with suppress(OSError):
            if self.path and (stamp := _stamp(self.path)) != self._stamp:
                self._stamp = stamp
                try:
                    self._places = read_places(self.path)
                except InputError as error:
                    _log.warning("%s; the earlier places stay", error)
        return self._places

    def read_uses(self) -> Counter[str]:
        noted = self._note and self._note.read()
        return Counter(noted.uses if noted else {})

    def write_uses(self, uses: Counter[str]) -> None:
        if self._note:
            self._note.write(Uses(uses=uses))


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size

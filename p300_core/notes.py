"""What a node remembers of a home from one ride to the next. Losing it does no harm."""

import hashlib
import logging
from pathlib import Path
from typing import Generic, TypeVar

from p300_core.errors import InputError
from p300_core.files import data_folder, read_text
from p300_core.settings import Versioned, from_json

V = TypeVar("V", bound=Versioned)
_log = logging.getLogger(__name__)


class Note(Generic[V]):
    """One JSON file in the user's data folder, for each file that it is `about`."""

    def __init__(self, model: type[V], kind: str, about: Path) -> None:
        digest = hashlib.sha256(bytes(about.resolve())).hexdigest()[:8]
        self.path = data_folder() / "homes" / f"{about.stem[:40]}-{digest}.{kind}.json"
        self._model, self._failed = model, False

    def read(self) -> V | None:
        try:
            return from_json(self._model, read_text(self.path), str(self.path))
        except InputError as error:
            if self.path.exists():
                _log.warning("%s; starting without it", error)
            return None

    def write(self, value: V) -> None:
        draft = self.path.with_suffix(".draft")
        try:
            draft.parent.mkdir(0o700, parents=True, exist_ok=True)
            draft.write_text(value.model_dump_json() + "\n", encoding="utf-8")
            draft.replace(self.path)
        except OSError as error:
            if not self._failed:
                _log.warning("%s: cannot be written: %s", self.path, error.strerror)
            self._failed = True

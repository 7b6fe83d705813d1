"""Writing users' files, so that nothing is lost."""

import itertools
import logging
import os
import tempfile
from pathlib import Path

from p300_core.errors import InputError

_log = logging.getLogger(__name__)


def unused_name(path: Path) -> Path:
    """`path` if it is free, or else the first free one of `name.1.ext`, `name.2.ext` and so on."""
    numbered = (path.with_name(f"{path.stem}.{n}{path.suffix}") for n in itertools.count(1))
    return next(name for name in itertools.chain([path], numbered) if not os.path.lexists(name))


def check_writable(path: Path) -> None:
    """For before a long job, so that its result is not lost to a mistyped name."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a directory")
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}")
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def check_beside(path: Path, source: Path) -> None:
    """For a file that is made from `source`, and must not take its name."""
    check_writable(path)
    if path.exists() and path.samefile(source):
        raise InputError(f"{path}: that is the file to be read; choose another name")


def write_keeping_earlier(path: Path, content: str | bytes, *, private: bool = True) -> None:
    """Writes it whole or not at all. An earlier file gets a numbered name.

    A private file is for its owner alone.
    """
    if path.is_dir():
        raise InputError(f"{path}: is a directory")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, "draft")
            draft.touch(0o600 if private else 0o666)
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                _log.warning("%s: the earlier file is now %s", path, path.rename(unused_name(path)))
            draft.rename(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None

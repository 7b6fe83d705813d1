"""Reading what users saved, and finding what the package ships."""

import codecs
import os
import re
from pathlib import Path
from typing import BinaryIO

from p300_core import limits
from p300_core.errors import InputError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def check_size(path: Path, most: int, size: int | None = None) -> None:
    if (path.stat().st_size if size is None else size) > most:
        limit = f"{most / 2**30:g} GiB" if most >= 2**30 else f"{most / limits.MIB:g} MiB"
        raise InputError(f"{path}: the file is too large; the limit for its kind is {limit}")


def read_bytes(path: Path, limit: int = -1, most: int = limits.RECORDING_BYTES) -> bytes:
    """The whole file, if it has no more than `most` bytes; or its first `limit` bytes."""
    try:
        # A pipe would lose what was read of it, and a device might never end.
        if path.is_char_device() or (limit >= 0 and path.is_fifo()):
            raise InputError(f"{path}: not a regular file")
        if limit < 0:
            check_size(path, most)
        with path.open("rb") as file:
            content = _read_pipe(path, file, most) if path.is_fifo() else file.read(limit)
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
    except ValueError:
        raise InputError(f"{str(path)!r}: not a file name") from None
    if not content:
        raise InputError(f"{path}: the file is empty")
    return content


def _read_pipe(path: Path, pipe: BinaryIO, most: int) -> bytes:
    content = bytearray()
    while part := pipe.read(limits.MIB):
        content += part
        check_size(path, most, len(content))
    return bytes(content)


def read_text(path: Path, most: int = limits.SETTINGS_BYTES) -> str:
    """Reads UTF-8, or the encoding that a byte-order mark announces."""
    content = read_bytes(path, most=most)
    encoding = next((name for marks, name in _MARKS if content.startswith(marks)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not UTF-8 text; save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path}: this is not UTF-8 text; save it as UTF-8")
    return text


def read_any_text(path: Path, most: int = limits.TABLE_BYTES) -> str:
    """As `read_text`, for files of numbers, where a wrong guess at a code page changes no value.

    Also reads UTF-16 without a mark, and Windows-1252, and drops the zeros that a crash leaves.
    """
    return decode_any_text(path, read_bytes(path, most=most))


def decode_any_text(path: Path, content: bytes, first_line: int = 1) -> str:
    """What `read_any_text` makes of the part of a file that begins at `first_line`."""
    encoding = next((name for marks, name in _MARKS if content.startswith(marks)), None)
    even, odd = (content[first:400:2].count(0) for first in (0, 1))
    if encoding is None and abs(even - odd) > len(content[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8-sig", "replace" if encoding else "strict")
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if control := re.search("[\0-\x08]", text):
        line = text.count("\n", 0, control.start()) + first_line
        raise InputError(
            f"{path}: not text (line {line} holds a control character), nor another known format"
        )
    return text


def find_beside(path: Path, name: str) -> Path | None:
    """The file `name` in the folder of `path`, in any case, as Windows would find it."""
    try:
        found = [file for file in path.parent.iterdir() if file.name.lower() == name.lower()]
    except OSError:
        found = [path.parent / name]
    found.sort(key=lambda file: file.name != name)
    return next((file for file in found if file.is_file()), None)


def share_folder() -> Path:
    """The folder that holds config/ and worlds/, in a checkout or an installation."""
    here = Path(__file__).resolve()
    for folder in (here.parents[1], *(parent / "share/p300_nav" for parent in here.parents)):
        if (folder / "package.xml").is_file() and (folder / "worlds").is_dir():
            return folder
    raise InputError("share/p300_nav is missing from this installation; install it again")


def data_folder() -> Path:
    """Where the user's logs and notes go."""
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share", "p300_nav")


def built_in_or_path(name: str, folder: str, suffix: str) -> Path:
    """Resolves the name of a built-in world or robot; anything else must be a file."""
    files = (share_folder() / folder).glob(f"*{suffix}")
    built_in = {file.stem: file for file in files if "." not in file.stem}
    if name in built_in:
        return built_in[name]
    if not Path(name).exists():
        raise InputError(f"{name}: no such file, and not one of {', '.join(sorted(built_in))}")
    return Path(name)

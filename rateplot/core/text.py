"""Reading a user's text file, whichever program saved it."""

import codecs
import sys
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

from rateplot.core.errors import InputError

T = TypeVar("T")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


STANDARD_INPUT = Path("-")
PIPED: dict[Path, bytes] = {}
"""What has been read from pipes, which can be read only once. A worker process is given a copy."""
PARSED: dict[Hashable, Any] = {}
"""The arrays in the latest data files. A worker process is given these too, and so does not read the files again."""
_MOST_PARSED = 24


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with plain line ends and no byte-order mark."""
    return decoded(read_bytes(path, limit), path)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if _is_a_pipe(path):
            return _piped(path, limit)
        if path.stat().st_size > limit:
            raise too_large(path, limit)
        with path.open("rb") as file:
            return _read_in_steps(file, path, limit)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except ValueError as error:
        raise error if isinstance(error, InputError) else InputError(f"{path!r} is no file name") from None


def _is_a_pipe(path: Path) -> bool:
    return path == STANDARD_INPUT or path in PIPED or path.is_fifo()


def _piped(path: Path, limit: int) -> bytes:
    if path not in PIPED:
        if path != STANDARD_INPUT:
            with path.open("rb") as file:
                PIPED[path] = _read_in_steps(file, path, limit)
        elif sys.stdin is None:
            raise InputError("-: there is no standard input to read")
        else:
            PIPED[path] = _read_in_steps(sys.stdin.buffer, path, limit)
    return PIPED[path]


def _read_in_steps(file: IO[bytes], path: Path, limit: int) -> bytes:
    """A pipe or a device has no size to ask for."""
    chunks, size = [], 0
    while chunk := file.read(1 << 24):
        chunks.append(chunk)
        if (size := size + len(chunk)) > limit:
            raise too_large(path, limit)
    return b"".join(chunks)


def file_version(path: Path) -> Hashable:
    """A value that changes whenever the file is saved or replaced; None for a pipe, or if there is no such file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    if _is_a_pipe(path):
        return None
    return status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size


def parsed_once(key: Hashable, parse: Callable[[], T]) -> T:
    """The key must change with the file's version."""
    if (found := PARSED.get(key)) is None:
        PARSED[key] = found = parse()
        for old in list(PARSED)[:-_MOST_PARSED]:
            PARSED.pop(old, None)
    return found


def too_large(path: Path, limit: int) -> InputError:
    return InputError(f"{path}: the file is larger than the limit of {limit / 2**20:g} MiB")


def decoded(data: bytes, path: Path) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf", b"\x89PNG", b"\x1f\x8b")):
        raise InputError(
            f"{path}: this is a document, picture, archive or workbook that is not read; save it as text or .xlsx"
        )
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:200]:
        encodings = ["utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding).replace("\ufeff", "").rstrip("\x1a\0")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    raise InputError(f"{path}: this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


class Reading(NamedTuple):
    """What to tell the user about a file."""

    summary: str
    warnings: tuple[str, ...] = ()

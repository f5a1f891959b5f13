"""Reading a user's text file, whichever program saved it."""

import codecs
import sys
from collections.abc import Hashable
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from rateplot.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


STANDARD_INPUT = Path("-")


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with plain line ends and no byte-order mark."""
    return decoded(read_bytes(path, limit), path)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path == STANDARD_INPUT:
            return _standard_input(sys.stdin, limit)
        if path.stat().st_size > limit:
            raise too_large(path, limit)
        with path.open("rb") as file:
            return _read_in_steps(file, path, limit)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except ValueError as error:
        raise error if isinstance(error, InputError) else InputError(f"{path!r} is no file name") from None


@lru_cache(maxsize=1)
def _standard_input(stream: Any, limit: int) -> bytes:
    """A pipe can be read only once."""
    if stream is None:
        raise InputError("-: there is no standard input to read")
    return _read_in_steps(stream.buffer, STANDARD_INPUT, limit)


def _read_in_steps(file: IO[bytes], path: Path, limit: int) -> bytes:
    """A pipe or a device has no size to ask for."""
    chunks, size = [], 0
    while chunk := file.read(1 << 24):
        chunks.append(chunk)
        if (size := size + len(chunk)) > limit:
            raise too_large(path, limit)
    return b"".join(chunks)


def file_version(path: Path) -> Hashable:
    """A value that changes whenever the file is saved or replaced; None if there is no such file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size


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

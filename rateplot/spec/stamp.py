"""What a picture says of its origin: rateplot's version, a digest of the resolved spec, and the `--set` values."""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rateplot import __version__
from rateplot.core.errors import InputError
from rateplot.core.records import Record
from rateplot.core.text import PIPED
from rateplot.curves.formula import Formula
from rateplot.spec.figure import Curve, Figure

_NOT_DRAWN = ("version", "params", "defaults", "panels", "curves", "data", "tolerance", "file")
"""These keys count only by what they resolve to, or change no picture."""
_DIGITS = 16
_CHUNK = 1 << 24
_STAMP = re.compile(rb"spec sha256:(\w{%d});((?: --set [ -:<-~]*;)*)" % _DIGITS)


def stamp_of(figure: Figure) -> str:
    """In ASCII, which every format keeps as it is."""
    settings = "".join(f" --set {name}={value};" for name, value in figure.settings)
    return f"rateplot {__version__}; spec sha256:{digest_of(figure)};{re.sub(r'[^ -~]', '?', settings)}"


def stamp_in(picture: bytes) -> tuple[str, str] | None:
    """The digest and the `--set` options."""
    found = _STAMP.search(picture)
    return (found[1].decode(), found[2].decode().replace(";", "").replace("\\", "").strip()) if found else None


def digest_of(figure: Figure) -> str:
    """Comments, spelling, the order of keys and the way a value is arrived at do not change it."""
    digest, families = hashlib.sha256(), list(dict.fromkeys(curve.place for curve in figure.curves))
    for panel in figure.panels:
        curves = [_of_a_curve(curve, families.index(curve.place)) for curve in panel.curves]
        data = [(each.label, each.style, each.x, each.y) for each in panel.data]
        digest.update(_canonical([figure.title, panel.caption, panel.page, curves, data]).encode())
    for path in dict.fromkeys(path for curve in figure.curves for path in curve.subject.files):
        for chunk in _chunks(path):
            # Git may change a text file's line ends.
            digest.update(chunk.replace(b"\r", b""))
    return digest.hexdigest()[:_DIGITS]


def _of_a_curve(curve: Curve, family: int) -> list[object]:
    subjects: list[object] = [curve.subject, curve.snr_db]
    if curve.recipe:
        values = curve.variable.first_values().tolist()
        subjects = [tuple(curve.at(value)) for value in (values[0], values[len(values) // 2], values[-1])]
    return [curve.id, curve.label, subjects, curve.style, curve.simulation, curve.member and (family, curve.member)]


def _canonical(value: object) -> str:
    """Keys at their defaults are left out, so that a new key in a later release changes nothing."""
    if isinstance(value, Record):
        fields = type(value).model_fields
        items = [(key, _canonical(item)) for key, item in value if key not in _NOT_DRAWN]
        own = [
            f"{key}={text}"
            for key, text in sorted(items)
            if text != _canonical(fields[key].get_default(call_default_factory=True, validated_data={}))
        ]
        return f"{getattr(value, 'kind', '')}({','.join(own)})"
    if isinstance(value, Formula):
        return _canonical((value.value, value.quantity.column, value.fading))
    if isinstance(value, list | tuple | np.ndarray):
        return f"[{','.join(map(_canonical, value))}]"
    # The last digits of a computed number differ between machines.
    return f"{value:.11g}" if isinstance(value, float | complex | int) else repr(str(value))


def _chunks(path: Path) -> Iterator[bytes]:
    if path in PIPED:
        yield PIPED[path]
        return
    try:
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                yield chunk
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None

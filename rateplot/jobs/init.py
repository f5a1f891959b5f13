"""Copies of the built-in specs to edit, with the schema beside them."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from rateplot.core.errors import InputError, OutputError, did_you_mean, quoted
from rateplot.jobs.files import write_together
from rateplot.spec.catalog import BUILT_IN, LOCAL, SCHEMA_NAME, specs_in
from rateplot.spec.keys.schema import json_schema


def copy_built_in(names: Sequence[str]) -> Iterator[tuple[Path, bool]]:
    """Each spec's path, and whether it is new. With no names, all are copied."""
    known, present = specs_in(BUILT_IN), specs_in(LOCAL)
    if unknown := set(names) - known.keys():
        name = min(unknown)
        raise InputError(f"there is no built-in spec {quoted(name)}{did_you_mean(name, known, listing='there are')}")
    for name in dict.fromkeys(names or known):
        target = present.get(name, LOCAL / known[name].name)
        try:
            exists = target.exists() or target.is_symlink()
        except OSError as error:
            raise OutputError(f"{target}: cannot be written: {error.strerror}") from None
        if not exists:
            write_together({target: known[name].read_bytes()})
        yield target, not exists


def provide_the_schema() -> None:
    """One from an earlier version would flag new keys, so it is replaced. Any other file of that name stays."""
    target, content = LOCAL / SCHEMA_NAME, f"{json.dumps(json_schema(), indent=2)}\n".encode()
    with suppress(OSError):
        if (present := target.read_bytes()) == content or b'"rateplot spec"' not in present:
            return
    write_together({target: content})

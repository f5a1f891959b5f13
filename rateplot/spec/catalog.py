"""Finding specs by name. This is light enough to run for `--help`."""

import re
from pathlib import Path

from rateplot.core.errors import InputError, did_you_mean, quoted

FORMATS = ("pdf", "png", "csv", "svg", "tex")
LOCAL = Path("specs")
SCHEMA_NAME = "rateplot.schema.json"
_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the specs inside the package; a checkout has them beside it.
BUILT_IN = _PACKAGE / "specs" if (_PACKAGE / "specs").is_dir() else _PACKAGE.parent / "specs"


def specs_in(folder: Path) -> dict[str, Path]:
    try:
        files = sorted(folder.iterdir(), key=lambda path: (path.suffix.lower() == ".yaml", path.name))
    except OSError:
        return {}
    # Editors leave hidden lock files and backups beside a spec.
    return {
        f.stem: f for f in files if f.suffix.lower() in (".yaml", ".yml") and not f.name.startswith((".", "~", "#"))
    }


def catalog() -> dict[str, Path]:
    """Every figure's spec file, in natural order. One in ./specs replaces the built-in one of its name."""
    found = specs_in(BUILT_IN) | specs_in(LOCAL)
    return {name: found[name] for name in sorted(found, key=lambda n: re.sub(r"\d+", lambda m: m[0].zfill(9), n))}


def locate(target: str | Path) -> Path:
    """The file for a figure's name or a path."""
    if isinstance(target, str) and target in (known := catalog()):
        return known[target]
    path = Path(target)
    if isinstance(target, str) and target != "-" and not path.suffix and len(path.parts) <= 1 and not _exists(path):
        hint = did_you_mean(target, known, listing="the figures are")
        raise InputError(f"{quoted(target)} is neither a figure nor a file{hint}")
    return path


def _exists(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def title_of(path: Path) -> str:
    """A page's own title, not a panel's, without validating the rest."""
    import yaml

    from rateplot.core.text import read_text

    try:
        events = iter(yaml.parse(read_text(path, 1 << 20), getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
        depth, is_a_key = 0, True
        for event in events:
            if depth == 1 and is_a_key and getattr(event, "value", "").lower() == "title":
                return " ".join("".join(filter(str.isprintable, getattr(next(events), "value", ""))).split())
            if depth == 1 and isinstance(event, yaml.NodeEvent):
                is_a_key = not is_a_key
            if isinstance(event, yaml.CollectionStartEvent):
                depth += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                depth -= 1
    except (InputError, yaml.YAMLError):
        return "(cannot be read; run `rateplot check`)"
    return ""

"""Places in a spec file, and errors that point at them as a compiler's do."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rateplot.core.errors import InputError

_MOST_PROBLEMS = 250
_LINE_WIDTH = 120


class Place(NamedTuple):
    """Lines and columns count from 0."""

    line: int = 0
    column: int = 0
    length: int = 1


@dataclass
class Source:
    """A spec's text, and the problems found in it so far."""

    name: str
    text: str
    problems: dict[tuple[Place, str], None] = field(default_factory=dict)
    warnings: dict[tuple[Place, str], None] = field(default_factory=dict)

    def warn(self, place: Place, text: str) -> None:
        self.warnings[place, text] = None

    def note(self, place: Place, cause: str) -> None:
        self.problems[place, cause] = None
        if len(self.problems) >= _MOST_PROBLEMS:
            raise InputError(f"{self.error()}; checking stops at that limit")

    def fail(self, place: Place, cause: str) -> InputError:
        """The error for a problem after which nothing more can be checked."""
        self.note(place, cause)
        return self.error()

    def error(self) -> InputError:
        problems, lines = sorted(self.problems), self.text.split("\n")
        blocks = [self._block(place, cause, lines) for place, cause in problems]
        if len(problems) > 1:
            blocks.append(f"{len(problems)} errors in {self.name}")
        return InputError("\n".join(blocks))

    def where(self, place: Place) -> str:
        return f"{self.name}:{place.line + 1}:{place.column + 1}"

    def _block(self, place: Place, cause: str, lines: list[str]) -> str:
        line = lines[place.line] if place.line < len(lines) else ""
        start = max(0, place.column - _LINE_WIDTH // 2) if len(line) > _LINE_WIDTH else 0
        shown = "".join(c if c.isprintable() else " " for c in line[start : start + _LINE_WIDTH])
        indent, number = place.column - start, f"{place.line + 1:>4}"
        marks = " " * indent + "^" * max(1, min(place.length, len(shown) - indent))
        return f"{self.where(place)}: error: {cause}\n{number} | {shown}\n{' ' * len(number)} | {marks}"

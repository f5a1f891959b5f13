"""Places in a spec file, and errors that point at them as a compiler's do."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from rateplot.core.errors import Code, InputError, Problem, error_of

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
    problems: dict[tuple[Place, Problem], None] = field(default_factory=dict)
    _warnings: dict[tuple[Place, Problem], None] = field(default_factory=dict)

    def warn(self, place: Place, text: str, curve: str = "", code: Code = Code.OTHER) -> None:
        self._warnings[place, Problem(text, self.where(place), curve, code)] = None

    def note(self, place: Place, text: str, curve: str = "", code: Code = Code.OTHER) -> None:
        self.problems[place, Problem(text, self.where(place), curve, code)] = None
        if len(self.problems) >= _MOST_PROBLEMS:
            raise self.error("; checking stops at that limit")

    def fail(self, place: Place, cause: str) -> InputError:
        """The error for a problem after which nothing more can be checked."""
        self.note(place, cause)
        return self.error()

    def error(self, ending: str = "") -> InputError:
        lines = self.text.split("\n")
        found = [each._replace(excerpt=_excerpt(place, lines)) for place, each in _in_order(self.problems)]
        summary = [Problem(f"{len(found)} errors in {self.name}{ending}")] if len(found) > 1 else []
        return error_of(InputError, *found, *summary)

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return tuple(problem for _, problem in _in_order(self._warnings))

    def where(self, place: Place) -> str:
        return f"{self.name}:{place.line + 1}:{place.column + 1}"


def _in_order(problems: Iterable[tuple[Place, Problem]]) -> list[tuple[Place, Problem]]:
    return sorted(problems, key=lambda found: (found[0], found[1].cause))


def _excerpt(place: Place, lines: list[str]) -> str:
    line = lines[place.line] if place.line < len(lines) else ""
    start = max(0, place.column - _LINE_WIDTH // 2) if len(line) > _LINE_WIDTH else 0
    shown = "".join(c if c.isprintable() else " " for c in line[start : start + _LINE_WIDTH])
    indent, number = place.column - start, f"{place.line + 1:>4}"
    marks = " " * indent + "^" * max(1, min(place.length, len(shown) - indent))
    return f"\n{number} | {shown}\n{' ' * len(number)} | {marks}"

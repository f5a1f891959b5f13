"""The errors that rateplot raises on purpose. Their messages are written for users."""

import sys
import warnings
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple, TypeVar

E = TypeVar("E", bound="RateplotError")


class Code(Enum):
    """The problems that other code has to recognise."""

    OTHER = auto()
    NOT_A_WHOLE_NUMBER = auto()
    NO_LINE = auto()


class Problem(NamedTuple):
    """An error or a warning."""

    text: str
    place: str = ""
    """A file, perhaps with a line and a column."""
    curve: str = ""
    code: Code = Code.OTHER
    excerpt: str = ""
    """The line of the file, with the place marked."""

    @property
    def cause(self) -> str:
        # The text of NO_LINE goes on from the curve's name, as its verb.
        colon = "" if self.code is Code.NO_LINE else ":"
        return f"curve {quoted(self.curve)}{colon} {self.text}" if self.curve else self.text

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause

    def as_an_error(self) -> str:
        return f"{self.place}: error: {self.cause}{self.excerpt}" if self.place else self.cause


class RateplotError(Exception):
    """The base of every error that rateplot raises on purpose. Its message is written for users.

    Examples
    --------
    >>> issubclass(InputError, RateplotError), issubclass(ComputationError, RateplotError)
    (True, True)
    """

    _problems: tuple[Problem, ...] = ()


class InputError(RateplotError, ValueError):
    """A spec, a data file or an argument is wrong. The commands exit with status 2.

    Examples
    --------
    >>> import rateplot
    >>> rateplot.Scenario(fading={"kind": "nakagami", "m": 0}, csir="full", rate="mi")
    Traceback (most recent call last):
    rateplot.core.errors.InputError: fading.m: must be between 0.5 and 1000, not 0
    """


class ComputationError(RateplotError):
    """A search or an integral did not reach its accuracy. The commands exit with status 1.

    Examples
    --------
    >>> import rateplot
    >>> rateplot.Scenario(fading="rayleigh", csir="none", rate="capacity").rates(-100)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    rateplot.core.errors.ComputationError: at SNR -100 dB, ...
    """


class OutputError(RateplotError):
    """A file could not be written. The commands exit with status 1."""


class RateplotWarning(UserWarning):
    """The input was understood, but perhaps not as it was meant."""


class NotConvergedError(ComputationError):
    """A batched solver failed in one row, which its caller can turn into an SNR."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


def error_of(kind: type[E], *problems: Problem) -> E:
    error = kind("\n".join(problem.as_an_error() for problem in problems))
    error._problems = problems
    return error


def problems_of(error: RateplotError) -> tuple[Problem, ...]:
    return error._problems or (Problem(str(error)),)


def did_you_mean(word: str, choices: Iterable[str], *, listing: str = "") -> str:
    """A suggestion to append to a message, or else the choices under the name `listing`.

    >>> did_you_mean("raleigh", ["none", "rayleigh"])
    "; did you mean 'rayleigh'?"
    """
    from difflib import get_close_matches

    by_lower = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(word.lower()[:60], by_lower, n=1, cutoff=0.65):
        return f"; did you mean '{by_lower[close[0]]}'?"
    return f"; {listing}: {', '.join(list(by_lower.values())[:30])}" if listing and by_lower else ""


def quoted(text: object, limit: int = 60) -> str:
    """A user's text, shortened and without control characters, for use in a message."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: limit + 1])
    return f"'{shown[:limit]}...'" if len(shown) > limit else f"'{shown}'"


def in_full(number: float) -> str:
    """A user's number with all of its digits, so that it shows how it differs from a limit.

    >>> in_full(1e9), in_full(1e9 + 1), in_full(0.1)
    ('1e+09', '1000000001', '0.1')
    """
    return f"{number:g}" if float(f"{number:g}") == number else repr(float(number)).removesuffix(".0")


def warn(problems: Iterable[Problem | str]) -> None:
    """As Python warnings, which point at the user's own line."""
    depth, frame = 2, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("rateplot."):
        depth, frame = depth + 1, frame.f_back
    for problem in problems:
        warnings.warn(str(problem), RateplotWarning, stacklevel=depth)


def readable(name: str) -> str:
    """A file's name as text. Bytes that are not UTF-8, and control characters, become replacement characters."""
    return "".join(c if c.isprintable() or (c.isspace() and c > "\x9f") else "\ufffd" for c in name)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" if count == 1 else f"{count:,} {thing}s"

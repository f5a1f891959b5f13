"""Arithmetic expressions, as specs write numbers. They are parsed, never given to `eval`."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError, did_you_mean, quoted
from rateplot.core.hints import range_meant

MAX_LENGTH = 500
MAX_DEPTH = 30
VARIABLES = ("P", "P_hat")

Tree: TypeAlias = float | str | tuple[Any, ...]
"""A number, a variable, or an operation's name followed by its operands."""

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": np.sqrt,
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "exp": np.exp,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "gamma": special.gamma,
    "besseli": special.iv,
    "besselk": special.kv,
    "erf": special.erf,
    "erfc": special.erfc,
    "Q": lambda x: special.ndtr(-x),
    "Qinv": lambda probability: -special.ndtri(probability),
}
_BY_LOWER_CASE = {name.lower(): name for name in _FUNCTIONS}
OPERATIONS: dict[str, Callable[..., Any]] = {
    **_FUNCTIONS,
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
_LOG_BASES = {"log": math.e, "log2": 2, "log10": 10}
_CONSTANTS = {"pi": math.pi}
RESERVED = (*VARIABLES, "sqrt", "log", "exp", "min", "max", "optimal")
"""No param may have these names. Specs that use the other built-in names for their own params keep their meaning."""
BUILT_IN_NAMES = (*RESERVED, *_FUNCTIONS, *_CONSTANTS)

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_PLAIN = re.compile(rf"[+-]?{_NUMBER}")
_TOKEN = re.compile(rf"{_NUMBER}|[A-Za-z_]\w*|\S")
_AS_TYPED = str.maketrans({"−": "-", "–": "-", "‑": "-", "×": "*", "·": "*", "÷": "/", "²": "^2"})


@dataclass(frozen=True)
class Expression:
    """An expression in some variables, such as the power P."""

    text: str = field(compare=False)
    tree: Tree = field(repr=False)

    def __call__(self, variables: Mapping[str, FloatArray]) -> FloatArray:
        with np.errstate(all="ignore"):
            return _evaluate(self.tree, variables)

    @cached_property
    def terms(self) -> int:
        return len(_leaves(self.tree))

    def uses(self, variable: str) -> bool:
        return variable in _leaves(self.tree)


def parse(text: str, params: Mapping[str, object] | None = None, hints: Sequence[str] = ("P",)) -> float | Expression:
    """The value of `text`, or an `Expression` if it depends on a variable. The `hints` are further variables.

    >>> parse("2^-1 + eps", {"eps": 0.25})
    0.75
    >>> parse("P^0.5 + 3")({"P": np.array([4.0])})
    array([5.])
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"this expression is longer than the limit of {MAX_LENGTH} characters")
    text = text.translate(_AS_TYPED).strip()
    if _PLAIN.fullmatch(text):
        return _finite(float(text), text)
    if re.fullmatch(r"[+-]?\d+(\.\d{3})*,\d+([eE][+-]?\d+)?", text):
        raise InputError(f"{quoted(text)} has a comma; write numbers with a decimal point, as in 0.1")
    if re.fullmatch(r"[-+\d. ]+(:|\.\.+)[-+\d.: ]+", text):
        raise InputError(f"{quoted(text)} is no number; write a range as {range_meant(text)}, and an axis in [ , ]")
    tree = _Parser(text, params or {}, hints).whole()
    return tree if isinstance(tree, float) else Expression(text, tree)


def _finite(value: float, text: str) -> float:
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} has no finite value")
    return value


def _evaluate(tree: Tree, variables: Mapping[str, FloatArray]) -> Any:
    if isinstance(tree, tuple) and tree[0] in _LOG_BASES and (small := _added_to_one(tree[1])) is not None:
        # log(1 + P) would lose six digits at -100 dB.
        return np.log1p(_evaluate(small, variables)) / math.log(_LOG_BASES[tree[0]])
    if isinstance(tree, tuple):
        return OPERATIONS[tree[0]](*(_evaluate(operand, variables) for operand in tree[1:]))
    return variables[tree] if isinstance(tree, str) else tree


def _added_to_one(tree: Tree) -> Tree | None:
    if not isinstance(tree, tuple) or tree[0] != "+" or 1.0 not in tree[1:]:
        return None
    return tree[2] if tree[1] == 1.0 else tree[1]


def _leaves(tree: Tree) -> list[Tree]:
    leaves: list[Tree] = []
    pending = [tree]
    while pending:
        if isinstance(item := pending.pop(), tuple):
            pending += item[1:]
        else:
            leaves.append(item)
    return leaves


class _Parser:
    """Recursive descent that folds constants as it goes."""

    def __init__(self, text: str, params: Mapping[str, object], hints: Sequence[str]) -> None:
        self.text, self.params, self.hints, self.depth = text, params, hints, 0
        self.tokens = ["", *reversed(_TOKEN.findall(text.replace("**", "^")))]

    def whole(self) -> Tree:
        tree = self.sum()
        if self.tokens[-1]:
            raise self.unexpected(self.tokens[-1])
        # Params may hold expressions, so that a short text can stand for a huge tree.
        if len(_leaves(tree)) > MAX_LENGTH // 4:
            raise InputError(f"this expression has more terms than the limit of {MAX_LENGTH // 4}")
        return tree

    def take(self, *tokens: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in tokens else ""

    def apply(self, operation: str, *operands: Tree) -> Tree:
        if all(isinstance(operand, float) for operand in operands):
            with np.errstate(all="ignore"):
                return _finite(float(OPERATIONS[operation](*operands)), self.text)
        tree = (operation, *operands)
        if _depth(tree) > 4 * MAX_DEPTH:
            raise InputError(f"this expression chains more operations than the limit of {4 * MAX_DEPTH}")
        return tree

    def sum(self) -> Tree:
        tree = self.product()
        while operation := self.take("+", "-"):
            tree = self.apply(operation, tree, self.product())
        return tree

    def product(self) -> Tree:
        tree = self.signed()
        while operation := self.take("*", "/"):
            tree = self.apply(operation, tree, self.signed())
        return tree

    def signed(self) -> Tree:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise InputError(f"this expression is nested deeper than the limit of {MAX_DEPTH}")
        if sign := self.take("+", "-"):
            tree = self.apply(sign, 0.0, self.signed())
        else:
            tree = self.atom()
            if self.take("^"):
                tree = self.apply("^", tree, self.signed())
        self.depth -= 1
        return tree

    def atom(self) -> Tree:
        token = self.tokens[-1]
        if _PLAIN.fullmatch(token):
            return _finite(float(self.tokens.pop()), self.text)
        if self.take("("):
            return self.closed(self.sum())
        if not token.isidentifier():
            raise self.unexpected(token)
        self.tokens.pop()
        return self.call(_BY_LOWER_CASE.get(token.lower(), token.lower())) if self.take("(") else self.name(token)

    def closed(self, tree: Tree) -> Tree:
        if not self.take(")"):
            raise self.unexpected(self.tokens[-1])
        return tree

    def call(self, function: str) -> Tree:
        if function not in _FUNCTIONS:
            # A logarithm to another base is no typing error for one of ours.
            hint = "; did you mean 'log'?" if function == "ln" else f"; there are: {', '.join(_FUNCTIONS)}"
            raise InputError(f"unknown function {quoted(function)}{hint}")
        operands = [self.sum()]
        while self.take(","):
            operands.append(self.sum())
        if function.startswith("bessel"):
            if len(operands) != 2:
                raise InputError(f"{function} takes the order, and then the argument")
        elif (len(operands) > 1) != (function in ("min", "max")):
            raise InputError(f"{function} takes {'one value' if len(operands) > 1 else 'two or more values'}")
        return self.closed(self.apply(function, *operands))

    def name(self, name: str) -> Tree:
        if name in VARIABLES or (name in self.hints and name != "optimal" and name not in self.params):
            return name
        value = self.params.get(name, name)
        if isinstance(value, str) and value in _CONSTANTS:
            return _CONSTANTS[value]
        if name not in self.params:
            hint = did_you_mean(name, [*self.params, *self.hints, *_CONSTANTS], listing="the names are")
            if "P" in self.hints and name.lower() in ("snr", "rho", "gamma", "snr_db"):
                hint = "; the linear SNR is called P"
            raise InputError(f"{quoted(name)} is no number and no known name{hint}")
        if isinstance(value, Expression):
            return value.tree
        if not isinstance(value, float):
            raise InputError(f"the param {quoted(name)} is no number, so it cannot be used here")
        return value

    def unexpected(self, token: str) -> InputError:
        if not token:
            return InputError(f"the expression {quoted(self.text)} ends too early")
        hint = {
            ",": "; write numbers with a decimal point, not a comma",
            "%": "; write a fraction, such as 0.1 for 10%",
            "db": "; a key that ends in _db takes the number without its unit, and any other 10^(x / 10) for x dB",
        }.get(token.lower(), "; is a '*' missing?" if token[0].isalpha() or token == "(" else "")
        return InputError(f"unexpected {quoted(token)} in {quoted(self.text)}{hint}")


def _depth(tree: Tree) -> int:
    return 1 + max(map(_depth, tree[1:])) if isinstance(tree, tuple) else 0

"""Arithmetic expressions, as specs write numbers. They are parsed, never given to `eval`."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError, did_you_mean, quoted
from rateplot.core.hints import range_meant
from rateplot.numerics.special import marcum_q, scaled_upper_gamma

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
    "E1": special.exp1,
    "marcum_q": lambda a, b: marcum_q(*np.atleast_1d(np.abs(a), np.abs(b))).reshape(np.broadcast(a, b).shape),
    "besseli": special.iv,
    "besselk": special.kv,
    "erf": special.erf,
    "erfc": special.erfc,
    "Q": lambda x: special.ndtr(-x),
    "Qinv": lambda probability: -special.ndtri(probability),
}
_BY_LOWER_CASE = {name.lower(): name for name in _FUNCTIONS}
_OF_TWO_VALUES = {
    "besseli": "the order, and then the argument",
    "besselk": "the order, and then the argument",
    "marcum_q": "two values, a and b",
}
MEAN, GAIN_VARIABLE = "mean", "G"
"""The operation that averages over the gain. It needs a law, so `curves/means.py` evaluates it."""
UPPER_GAMMA = "upper gamma"
_LARGEST_EXPONENT = 600.0
OPERATIONS: dict[str, Callable[..., Any]] = {
    **_FUNCTIONS,
    UPPER_GAMMA: lambda s, x: scaled_upper_gamma(s, x) * np.exp(-x),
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
BUILT_IN_NAMES = (*RESERVED, *_FUNCTIONS, "middle", *_CONSTANTS)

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

    def __str__(self) -> str:
        """With the values of its params in place of their names."""
        return _written(self.tree)

    @cached_property
    def terms(self) -> int:
        return len(_leaves(self.tree))

    @cached_property
    def has_a_mean(self) -> bool:
        return any(subtrees(self.tree, MEAN))

    def uses(self, variable: str) -> bool:
        return variable in _leaves(self.tree)


def subtrees(tree: Tree, *operations: str) -> Iterator[tuple[Tree, ...]]:
    """The operands of each use of these operations."""
    if isinstance(tree, tuple):
        if tree[0] in operations:
            yield tree[1:]
        for operand in tree[1:]:
            yield from subtrees(operand, *operations)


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
    if isinstance(tree, tuple) and tree[0] in "*/" and _has_a_tiny_factor(tree):
        factor, exponent = _factored(tree, variables)
        return factor * np.exp(exponent)
    if isinstance(tree, tuple):
        return OPERATIONS[tree[0]](*(_evaluate(operand, variables) for operand in tree[1:]))
    return variables[tree] if isinstance(tree, str) else tree


def _has_a_tiny_factor(tree: Tree) -> bool:
    """Whether it is a product with E1 or the incomplete gamma function, which fall as exp(-x)."""
    if not isinstance(tree, tuple):
        return False
    return tree[0] in ("E1", UPPER_GAMMA) or (tree[0] in "*/^" and any(map(_has_a_tiny_factor, tree[1:])))


def _factored(tree: Tree, variables: Mapping[str, FloatArray]) -> tuple[Any, Any]:
    """A value as factor * exp(exponent). In exp(x) * E1(x) the exponents then cancel exactly, however large x is."""
    match tree:
        case ("exp", x):
            return 1.0, _evaluate(x, variables)
        case ("E1", x):
            return _factored((UPPER_GAMMA, 0.0, x), variables)
        case (name, s, x) if name == UPPER_GAMMA:
            return scaled_upper_gamma(_evaluate(s, variables), x := _evaluate(x, variables)), -x
        case ("^", base, float(power)):
            factor, exponent = _factored(base, variables)
            return np.power(factor, power), exponent * power
        case ("*" | "/" as name, left, right):
            (factor, exponent), (other, its) = _factored(left, variables), _factored(right, variables)
            return OPERATIONS[name](factor, other), exponent + its if name == "*" else exponent - its
    return _evaluate(tree, variables), 0.0


def _written(tree: Tree, rank: int = 0) -> str:
    """`rank` is how tightly its surroundings bind: 1 for a sum's right side, up to 4 for a power's base."""
    match tree:
        case float():
            text, own = f"{tree:.12g}", 0 if tree < 0 else 4
        case ("-", 0.0, operand):
            text, own = f"-{_written(operand, 2)}", 0
        case ("+" | "-" as sign, left, right):
            text, own = f"{_written(left)} {sign} {_written(right, 1)}", 0
        case ("*" | "/" as sign, left, right):
            text, own = f"{_written(left, 1)} {sign} {_written(right, 2)}", 1
        case ("^", base, exponent):
            text, own = f"{_written(base, 4)}^{_written(exponent, 0 if isinstance(exponent, float) else 4)}", 3
        case (name, *operands):
            text, own = f"{name.replace(UPPER_GAMMA, 'gamma')}({', '.join(map(_written, operands))})", 4
        case _:
            text, own = str(tree), 4
    return f"({text})" if own < rank else text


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
        if isinstance(tree, tuple) and all(isinstance(leaf, float) for leaf in _leaves(tree)):
            return _finite(float(Expression(self.text, tree)({})), self.text)
        # Params may hold expressions, so that a short text can stand for a huge tree.
        if len(_leaves(tree)) > MAX_LENGTH // 4:
            raise InputError(f"this expression has more terms than the limit of {MAX_LENGTH // 4}")
        return tree

    def take(self, *tokens: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in tokens else ""

    def apply(self, operation: str, *operands: Tree) -> Tree:
        is_constant = all(isinstance(operand, float) for operand in operands)
        # A huge exp(x) is kept for the tiny E1(x) that it may be multiplied by.
        if is_constant and not (operation in ("exp", "E1", UPPER_GAMMA) and operands[-1] > _LARGEST_EXPONENT):  # type: ignore[operator]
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
        if function == "middle":
            return self.closed(self.middle())
        if function == MEAN:
            return self.closed(self.mean())
        if function not in _FUNCTIONS:
            # A logarithm to another base is no typing error for one of ours.
            hint = "; did you mean 'log'?" if function == "ln" else f"; there are: {', '.join(_FUNCTIONS)}"
            raise InputError(f"unknown function {quoted(function)}{hint}")
        operands = [self.sum()]
        while self.take(","):
            operands.append(self.sum())
        if function == "gamma" and len(operands) == 2:
            function = UPPER_GAMMA
        elif function in _OF_TWO_VALUES:
            if len(operands) != 2:
                raise InputError(f"{function} takes {_OF_TWO_VALUES[function]}")
        elif (len(operands) > 1) != (function in ("min", "max")):
            raise InputError(f"{function} takes {'one value' if len(operands) > 1 else 'two or more values'}")
        return self.closed(self.apply(function, *operands))

    def middle(self) -> Tree:
        """Of a list with an even number of values, the later of the two."""
        name = self.tokens.pop() if self.tokens[-1] in self.params else ""
        listed = value if isinstance(value := self.params.get(name), list) else [value]
        if not (listed and isinstance(middle := listed[len(listed) // 2], float)):
            raise InputError("middle takes the name of a param that is a list of numbers")
        return middle

    def mean(self) -> Tree:
        if GAIN_VARIABLE not in self.hints:
            raise InputError("mean(...) stands only in a `formula`")
        if GAIN_VARIABLE in self.params:
            raise InputError("within mean(...), G is the gain; give the param G another name")
        return operand if isinstance(operand := self.sum(), float) else (MEAN, operand)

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

"""A plan in plain words. Each kind speaks for itself, in the first paragraph of its docstring."""

import inspect
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rateplot.core.fields import OPTIMAL
from rateplot.core.records import Part, Record
from rateplot.core.tolerance import FINEST, as_typed
from rateplot.curves.explain.closed_forms import closed_form
from rateplot.curves.formula import Formula
from rateplot.curves.method import method_of, tolerance_of
from rateplot.paper.inputs import Gaussian
from rateplot.paper.plan import Plan
from rateplot.paper.power.base import Constant
from rateplot.paper.power.optimal import Optimal
from rateplot.paper.power.output_feedback import Probing
from rateplot.paper.rates import Capacity, MutualInformation

PAPER = "Kramer (2023)"
SYMBOLS = (
    "The channel is Y = H X + Z, with the noise Z ~ CN(0, 1) and the gain G = |H|^2. The transmitter sends "
    "X = sqrt(Q) U: a symbol U of unit energy, at a power Q that may follow what it knows. The mean of Q is the SNR P. "
    "The receiver sees Y = F U + Z, where F is the effective gain, and S_R is what it knows of the channel. Rates are "
    f"in bits, and log is natural. The paper is {PAPER}. Its equations are numbered as in the author's two-column "
    "version, and the journal's numbers may differ."
)
_WIDTH, _INDENT = 100, 15
_MOST_LISTED = 8


@dataclass(frozen=True)
class Explanation:
    """A field that does not apply is empty."""

    channel: str = ""
    receiver: str = ""
    transmitter: str = ""
    input: str = ""
    power: str = ""
    rate: str = ""
    computed_as: str = ""
    formula: str = ""
    """A `formula` curve takes it, with the `params`, the values in the `columns`, and the `fading` for means."""
    params: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    optimised: str = ""
    method: str = ""
    tolerance: float = FINEST
    paper: str = ""

    def rows(self) -> list[tuple[str, str]]:
        where = [f"{symbol} is the CSV column {column}" for symbol, column in self.columns.items()]
        where += [f"{symbol} = {expression}" for symbol, expression in self.params.items()]
        return [
            *((name.capitalize(), getattr(self, name)) for name in ("channel", "receiver", "transmitter", "input")),
            ("Power", self.power),
            ("Rate", self.rate),
            ("Computed as", self.computed_as),
            ("Formula", self.formula),
            *(("" if index else "  where", text) for index, text in enumerate(where)),
            ("Optimised", self.optimised),
            ("Method", self.method),
            ("Paper", self.paper),
        ]


def as_paragraphs(sections: Sequence[tuple[str, Sequence[tuple[str, str]]]]) -> str:
    """Each section is a heading, and named rows. A formula stays on one line, to be copied."""
    paragraphs = ["\n".join(_wrapped(SYMBOLS, _WIDTH))]
    for heading, rows in sections:
        lines = [heading] if heading else []
        for name, text in ((name, text) for name, text in rows if text):
            pieces = [text] if name.strip() in ("Formula", "where", "") else _wrapped(text, _WIDTH - _INDENT)
            lines.append(f"  {name}".ljust(_INDENT) + f"\n{' ' * _INDENT}".join(pieces))
        paragraphs.append("\n".join(lines))
    return "\n\n".join(paragraphs)


def _wrapped(text: str, width: int) -> list[str]:
    """No line ends within brackets or beside an operator, so that formulas stay whole."""
    depth, marked = 0, ""
    for character in re.sub(r" ([-+/=~<>]|>=) ", "\0\\1\0", text):
        depth += (character in "([") - (character in ")]")
        marked += "\0" if character == " " and depth > 0 else character
    lines = textwrap.wrap(marked, width, break_long_words=False, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def explanation_of(plan: Plan) -> Explanation:
    parts, form, tolerance = plan.parts, closed_form(plan), tolerance_of(plan)
    gain = f"The mean gain is {parts.gain_db:.12g} dB, and G is without that factor." if parts.gain_db else ""
    is_best = isinstance(parts.policy, Optimal) and not plan.power_is_constant
    # A policy that solves for one of its own parameters is described as it was written.
    policy = parts.policy if isinstance(plan.policy, type(parts.policy)) else plan.policy
    return Explanation(
        channel=_joined(in_words(parts.fading), in_words(parts.antennas), in_words(parts.block), gain),
        receiver=in_words(parts.csir),
        transmitter=in_words(plan.channel.csit),
        input=in_words(plan.input),
        power="" if plan.finds_its_input else _joined("The best for this rate." if is_best else "", in_words(policy)),
        rate=in_words(plan.rate),
        computed_as=_joined(*_substitutions(plan)),
        formula=form.expression if form else "",
        params=form.params if form else {},
        columns=form.columns if form else {},
        optimised=_optimised(plan, ["the input"] if plan.finds_its_input else ["the powers"] if is_best else []),
        method=f"{_first_paragraph(method_of(plan))} The tolerance is {as_typed(tolerance)} of the rate.",
        tolerance=tolerance,
        paper=_citations(plan, policy, form.equations if form else ""),
    )


def explanation_of_a_formula(formula: Formula) -> Explanation:
    value = formula.value
    return Explanation(
        channel=in_words(formula.fading),
        rate=f"A formula for the column {formula.quantity.column}.",
        formula=f"{value:.12g}" if isinstance(value, float) else str(value),
        method="Its means are taken by quadrature rules, which are refined until two agree." if formula.fading else "",
    )


def in_words(record: Record | None) -> str:
    """What it is, and the values of its parameters."""
    if record is None:
        return ""
    values = _values(record)
    return _joined(_first_paragraph(record), f"Here {values}." if values else "")


def _first_paragraph(thing: object) -> str:
    """A user's class without a docstring is named."""
    own = type(thing).__doc__ or f"{type(thing).__name__}."
    return " ".join(inspect.cleandoc(own).split("\n\n")[0].split())


def _values(record: Record) -> str:
    """Those that were written, and the numbers that were not. A policy's own tables have no description."""
    shown = {
        key: value
        for key, value in record
        if type(record).model_fields[key].description or getattr(record, "slot", "") != "power"
        if key in record.model_fields_set or (type(value) in (int, float) and math.isfinite(value))
    }
    return ", ".join(f"{key} = {text}" for key, value in shown.items() if (text := _written(value)))


def _written(value: object) -> str:
    if isinstance(value, Record):
        return f"{getattr(value, 'kind', '')} ({_values(value)})".removesuffix(" ()").strip()
    if isinstance(value, tuple):
        return f"[{', '.join([*map(_written, value[:_MOST_LISTED]), *(['...'] if len(value) > _MOST_LISTED else [])])}]"
    if isinstance(value, float | complex):
        return f"{value:.12g}"
    return "" if value is None else str(value)


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _substitutions(plan: Plan) -> Iterator[str]:
    """Where the plan computes something else than was written, since the two are the same."""
    parts, is_scalar = plan.parts, plan.method == "quadrature" and not isinstance(plan.policy, Probing)
    if type(plan.channel.csit) is not type(parts.csit):
        yield f"On this channel, `csit: {parts.csit.kind}` is the same as `{plan.channel.csit.kind}`."
    if plan.input_is_gaussian and not isinstance(parts.input, Gaussian):
        yield f"This `{parts.input.kind}` is a Gaussian input."
    if plan.power_is_constant and parts.power and not isinstance(parts.power, Constant) and plan.receiver_knows_gain:
        yield f"The transmitter has nothing to adapt to, so `power: {parts.power.kind}` is constant."
    if not (plan.receiver_knows_gain and plan.rate.is_tight and is_scalar):
        return
    if isinstance(plan.rate, Capacity):
        yield "The receiver knows F, so Gaussian symbols are best, and this is E[log2(1 + |F|^2)]."
    elif isinstance(plan.rate, MutualInformation):
        yield "The receiver knows F, so this is E[log2(1 + |F|^2)]." if plan.input_is_gaussian else ""
    else:
        formula = ", E[log2(1 + |F|^2)]" if plan.input_is_gaussian else ""
        yield f"The receiver knows F, so this rate equals the mutual information{formula}."


def _optimised(plan: Plan, more: list[str]) -> str:
    names = [f"`{part.slot}.{key}`" for part, key, value in plan.parts.numbers() if value == OPTIMAL] + more
    return f"Anew at each SNR: {', '.join(names)}." if names else "Nothing."


def _citations(plan: Plan, policy: Part, equations: str) -> str:
    """Of the formula, the rate and the policy, as far as the paper has them."""
    found = [f"Sec. {section} treats this side information."] if (section := _section(plan)) else []
    found += [f"The formula follows from {equations}."] if equations else []
    for name, part in (("rate", plan.rate), ("policy", None if plan.power_is_constant else policy)):
        if cited := re.search(rf"{re.escape(PAPER)}, (.*)\.$", " ".join(((part and type(part).__doc__) or "").split())):
            found.append(f"For the {name}, see {cited[1]}.")
    return _joined(*found)


def _section(plan: Plan) -> str:
    """By the classes of the paper's Table I. It has none for an unfaded channel, or for several antennas."""
    channel = plan.channel
    if channel.is_unfaded or plan.parts.antennas or plan.method not in ("quadrature", "best input"):
        return ""
    if channel.early or isinstance(plan.policy, Probing):
        return "IX"
    if channel.receiver_sees_fading:
        return "VI-C" if channel.csit_is_fed_back or channel.has_full_csit else "VI-D"
    if channel.has_full_csit:
        return "VI-E"
    if channel.has_no_csir and channel.has_no_csit:
        return "VI-B"
    return "VI-F" if channel.csit_is_fed_back else ""

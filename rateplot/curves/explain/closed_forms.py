"""The closed forms of Kramer (2023), as expressions that a `formula` curve takes. They compute nothing in the package.

In Rayleigh fading, the gains above a threshold t are G + t, with the probability exp(-t). So no mean needs a condition.
"""

import re
from dataclasses import dataclass, field

from rateplot.core.fields import OPTIMAL
from rateplot.core.records import Part
from rateplot.core.results import Result
from rateplot.core.setting import CUTOFF
from rateplot.paper.cell_rates import TwoCellGmi
from rateplot.paper.channel import Channel
from rateplot.paper.csir import EstimateOfGivenError, Flipped, FullCsir
from rateplot.paper.csit import Quantized, SameAsCsir
from rateplot.paper.fading.discrete import OnOff
from rateplot.paper.fading.rayleigh import Rayleigh
from rateplot.paper.plan import Plan
from rateplot.paper.power.base import EARLY_POWER, LEVEL, Levels
from rateplot.paper.power.multiplier import Multiplier, Waterfilling
from rateplot.paper.power.optimal import MmsePrecoding
from rateplot.paper.power.output_feedback import Probing
from rateplot.paper.power.truncated import Tci, Tcp, Tmmse, Truncated
from rateplot.paper.rates import Capacity, ForwardGmi


@dataclass
class ClosedForm:
    """A rate in bits."""

    plan: Plan
    expression: str = ""
    equations: str = ""
    """Where the paper has it, if it does."""
    params: dict[str, str] = field(default_factory=dict)
    """The expression for each of its symbols, in an order that a spec's `params` take."""
    columns: dict[str, str] = field(default_factory=dict)
    """The CSV column of each symbol that is searched or solved for."""

    def number(self, symbol: str, part: Part, key: str) -> None:
        if (value := getattr(part, key)) == OPTIMAL:
            self.columns[symbol] = part.result(key).column
        else:
            self.params[symbol] = f"{value:.12g}" if isinstance(value, float) else str(value).replace("P_hat", "Phat")

    def power(self, symbol: str = "P", result: Result | None = None) -> str:
        """A power as it arrives, which `gain_db` changes. Without a `result`, it is the mean power."""
        if result:
            self.columns[symbol] = result.column
        return f"(gain * {symbol})" if "gain" in self.params else symbol

    def levels(self) -> tuple[str, str]:
        """Of the transmitter's two states."""
        if self.plan.power_is_constant:
            return self.power(), self.power()
        return self.power("P0", LEVEL[0]), self.power("P1", LEVEL[1])


Found = tuple[str, str] | None
"""An expression, and the paper's equations."""


def closed_form(plan: Plan) -> ClosedForm | None:
    is_scalar = plan.method == "quadrature" and type(plan.channel) is Channel
    if not (is_scalar and plan.input_is_gaussian) or isinstance(plan.policy, Probing):
        return None
    gain = {"gain": f"10^({plan.parts.gain_db:.12g} / 10)"} if plan.parts.gain_db else {}
    form, found = ClosedForm(plan, params=gain), None
    if isinstance(plan.formula, Capacity):
        found = _with_a_known_gain(form)
    elif isinstance(plan.formula, ForwardGmi) and not plan.channel.early:
        found = _gmi(form)
    elif isinstance(plan.formula, TwoCellGmi):
        found = _two_cell_gmi(form)
    if not found:
        return None
    form.expression, form.equations = found
    # A case that was tried and did not fit may have left its symbols.
    used = set(re.findall(r"\w+", " ".join([form.expression, *form.params.values()])))
    form.params = {symbol: text for symbol, text in form.params.items() if symbol in used}
    form.columns = {symbol: column for symbol, column in form.columns.items() if symbol in used}
    return form


def _is_on_off(plan: Plan) -> bool:
    return isinstance(plan.channel.fading, OnOff)


def _is_rayleigh(plan: Plan) -> bool:
    return isinstance(plan.channel.fading, Rayleigh)


def _has_one_bit(form: ClosedForm) -> bool:
    """Whether the CSIT is one bit that cuts the law in two. If so, its symbols are defined."""
    plan, csit = form.plan, form.plan.channel.csit
    if not (isinstance(csit, Quantized) and csit.bits == 1 and plan.channel.receiver_sees_fading):
        return False
    if _is_rayleigh(plan):
        form.number("Delta", csit, "step")
    elif not (_is_on_off(plan) and isinstance(csit.step, float) and 0 < csit.step <= 2):
        return False
    if csit.error != 0:
        form.number("eps", csit, "error")
    return True


def _has_a_threshold(form: ClosedForm) -> bool:
    """Whether a truncated policy acts on Rayleigh fading. If so, its threshold is defined."""
    plan, policy = form.plan, form.plan.policy
    if not (isinstance(policy, Truncated) and _is_rayleigh(plan)) or plan.channel.early:
        return False
    form.number("t", policy, "threshold")
    return not (isinstance(policy, Tci) and policy.threshold == 0)


def _ergodic(plan: Plan, power: str) -> tuple[str, str]:
    if plan.channel.is_unfaded:
        return f"log2(1 + {power})", "(36)"
    if _is_on_off(plan):
        return f"log2(1 + 2 * {power}) / 2", "(73)"
    if _is_rayleigh(plan):
        return f"exp(1 / {power}) * E1(1 / {power}) / log(2)", "(269)"
    return f"mean(log2(1 + G * {power}))", "(175)"


def _with_a_known_gain(form: ClosedForm) -> Found:
    plan, channel = form.plan, form.plan.channel
    if plan.power_is_constant:
        return _ergodic(plan, form.power())
    if isinstance(plan.policy, Tci) and _has_a_threshold(form):
        return f"exp(-t) * log2(1 + {form.power()} / E1(t))", "(306)"
    if channel.has_full_csit and isinstance(plan.policy, Multiplier) and not channel.early:
        if _is_on_off(plan):
            return f"log2(1 + 4 * {form.power()}) / 2", "(247)"
        form.columns["lambda"] = CUTOFF.column
        return ("E1(lambda) / log(2)", "(270)") if _is_rayleigh(plan) else ("mean(log2(max(G / lambda, 1)))", "(182)")
    if not (isinstance(plan.policy, Multiplier | Levels) and channel.early < 1 and _has_one_bit(form)):
        return None
    expression, equations = _after_one_bit(form)
    if not channel.early:
        return expression, equations
    before = form.power("Pe", EARLY_POWER) if isinstance(plan.policy, Multiplier) else form.power()
    form.params["early"] = f"{round(channel.early * channel.block_length)} / {channel.block_length}"
    return f"early * mean(log2(1 + G * {before})) + (1 - early) * ({expression})", "(365)" if _is_rayleigh(plan) else ""


def _after_one_bit(form: ClosedForm) -> tuple[str, str]:
    (low, high), is_exact = form.levels(), "eps" not in form.params
    if _is_on_off(form.plan):
        if is_exact:
            return f"log2(1 + 2 * {high}) / 2", "(249)"
        return f"(eps * log2(1 + 2 * {low}) + (1 - eps) * log2(1 + 2 * {high})) / 2", "(249) and (250)"
    above = f"exp(-Delta) * mean(log2(1 + (G + Delta) * {high}) - log2(1 + (G + Delta) * {low}))"
    if is_exact:
        return f"mean(log2(1 + G * {low})) + {above}", "(178), (183) and (184)"
    return f"mean((1 - eps) * log2(1 + G * {low}) + eps * log2(1 + G * {high})) + (1 - 2 * eps) * {above}", "(277)"


def _gmi(form: ClosedForm) -> Found:
    plan, channel, csir = form.plan, form.plan.channel, form.plan.channel.csir
    if channel.has_no_csir and isinstance(plan.policy, MmsePrecoding):
        return f"-log2(mean(1 / (1 + G * {form.power()})))", ""
    if (channel.has_no_csir or csir.knows_silence(channel)) and _has_a_threshold(form):
        return _truncated_gmi(form)
    if plan.power_is_constant and (moments := channel.gaussian_at_constant_power):
        return f"log2(1 + {moments[0]:.12g} * {form.power()} / (1 + {moments[1]:.12g} * {form.power()}))", "(174)"
    if channel.has_no_csir and _power_when_on(plan) == 1:
        return f"log2(1 + {form.power()} / (2 + {form.power()}))", "(78)"
    if channel.has_no_csir and _power_when_on(plan) == 2:
        return f"log2(1 + {form.power()} / (1 + {form.power()}))", "(258)"
    if _has_a_shared_guess(form):
        low, high = form.levels()
        terms = (
            f"log2(1 + 2 * {on}^2 * {q} / (1 + 2 * eps * (1 - eps) * {q}))"
            for on, q in (("eps", low), ("(1 - eps)", high))
        )
        return f"({' + '.join(terms)}) / 2", "(263)"
    if isinstance(csir, EstimateOfGivenError) and _is_rayleigh(plan) and csir.error != 1:
        form.number("eps", csir, "error")
        return _gmi_of_an_estimate(form)
    return _gmi_of_a_noisy_bit(form) if isinstance(csir, FullCsir) and _has_one_bit(form) else None


def _power_when_on(plan: Plan) -> int | None:
    """Over P, in on-off fading. It is 2 if nothing is sent while the channel is off."""
    if _is_on_off(plan) and plan.power_is_constant:
        return 1
    is_silent_when_off = plan.channel.has_full_csit and isinstance(plan.policy, Levels) and plan.policy.ratios[0] == 0
    return 2 if _is_on_off(plan) and is_silent_when_off else None


def _has_a_shared_guess(form: ClosedForm) -> bool:
    """Whether the CSIR is flipped, and the power follows nothing else. If so, its error is defined."""
    channel = form.plan.channel
    if not (
        isinstance(channel.csir, Flipped) and (form.plan.power_is_constant or isinstance(channel.csit, SameAsCsir))
    ):
        return False
    form.number("eps", channel.csir, "error")
    return True


def _truncated_gmi(form: ClosedForm) -> tuple[str, str]:
    plan, power, has_no_csir = form.plan, form.power(), form.plan.channel.has_no_csir
    if isinstance(plan.policy, Tci):
        return f"log2(1 + {power} / (exp(2 * t) * E1(t) + {power} * (exp(t) - 1)))", "(293)"
    if isinstance(plan.policy, Tmmse):
        form.number("beta", plan.parts.policy, "beta")
        filtered = "(G + t) / (beta + G + t)"
        form.params |= {"a": f"mean({filtered})", "b": f"mean(({filtered})^2)", "c": f"mean({filtered}^2)"}
        equations = "(312) to (314)" if has_no_csir else "(315) to (317)"
    elif isinstance(plan.policy, Tcp):
        form.params |= {"a": "exp(t) * gamma(3/2, t)", "b": "t + 1", "c": "1"}
        equations = "(289)" if has_no_csir else "(304)"
    else:
        form.params |= {"a": "t + 1", "b": "t^2 + 2 * t + 2", "c": "t + 1"}
        equations = "(289)" if has_no_csir else "(305)"
    if has_no_csir:
        return f"log2(1 + {power} * exp(-t) * a^2 / (c + {power} * (b - exp(-t) * a^2)))", equations
    return f"exp(-t) * log2(1 + {power} * a^2 / (exp(-t) * c + {power} * (b - a^2)))", equations


def _gmi_of_an_estimate(form: ClosedForm) -> Found:
    plan = form.plan
    if plan.power_is_constant:
        return f"mean(log2(1 + (1 - eps) * G * {form.power()} / (1 + eps * {form.power()})))", "(237)"
    if not isinstance(plan.channel.csit, SameAsCsir):
        return None
    form.columns["lambda"] = CUTOFF.column
    form.params |= {"c": "lambda / (1 - eps)", "r": "eps / (1 - eps)"}
    if isinstance(plan.policy, Waterfilling):
        return "exp(-c) * mean(log2(1 + G / (c + r * G / (G + c))))", "(319) and (181)"
    root = "(1 + sqrt(1 + 4 * r * (G + c + r) / (c * (G + c))))"
    return f"exp(-c) * mean(log2(4 * (G + c + r)^2 / (c * (G + c) * {root}^2)))", "(319) and (245)"


def _gmi_of_a_noisy_bit(form: ClosedForm) -> tuple[str, str]:
    low, high = form.levels()
    form.params["v"] = f"eps * (1 - eps) * (sqrt({high}) - sqrt({low}))^2"
    form.params["a1"] = f"(eps * sqrt({low}) + (1 - eps) * sqrt({high}))^2"
    if _is_on_off(form.plan):
        return "log2(1 + 2 * a1 / (1 + 2 * v)) / 2", "(195) and (196)"
    form.params["a0"] = f"((1 - eps) * sqrt({low}) + eps * sqrt({high}))^2"
    above = "exp(-Delta) * mean(log2(1 + (G + Delta) * (a1 + v)) - log2(1 + (G + Delta) * (a0 + v)))"
    return f"mean(log2(1 + G * a0 / (1 + G * v))) + {above}", "(285)"


def _two_cell_gmi(form: ClosedForm) -> Found:
    plan, has_no_csir = form.plan, form.plan.channel.has_no_csir

    def term(on: str, off: str, v: str) -> str:
        if_on = f"exp(-tR / {v}) * (log({v}) + tR * ({v} - 1) / {v}^2)"
        return f"{on} * {if_on} + {off} * exp(-tR) * (log({v}) - {v} + 1 / {v} - tR * ({v} - 1) / {v})"

    if has_no_csir and isinstance(plan.policy, Tci) and _has_a_threshold(form):
        form.params |= {"Phat": "P / E1(t)", "v": f"1 + {form.power('Phat')}"}
        found = f"({term('exp(-t)', '(1 - exp(-t))', 'v')}) / log(2)", "(295)"
    elif has_no_csir and (times := _power_when_on(plan)):
        form.params["v"] = f"1 + {2 * times} * {form.power()}"
        found = f"({term('0.5', '0.5', 'v')}) / log(2)", "(80)" if plan.power_is_constant else "(259)"
    elif not plan.policy.truncates and _has_a_shared_guess(form):
        form.params |= {f"v{state}": f"1 + 2 * {level}" for state, level in enumerate(form.levels())}
        found = f"({term('eps', '(1 - eps)', 'v0')} + {term('(1 - eps)', 'eps', 'v1')}) / (2 * log(2))", "(265)"
    else:
        return None
    form.number("tR", plan.rate, "threshold")
    return found

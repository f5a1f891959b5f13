"""Attempts to beat `optimal` with fixed values.

The challengers share the rate's formula with the package, but not its axes. They are a dense set of values for each
parameter, with the others at their best; random designs; and a few generations of mutations of the best of these.
"""

from functools import partial

import numpy as np
from scipy.special import expit

from rateplot.core.results import by_result
from rateplot.core.setting import Setting
from rateplot.extensions.laws.tails import tails_of
from rateplot.extensions.mimo.channels import transmit_antennas
from rateplot.extensions.simulation.fading_draws import draw_fading
from rateplot.numerics.search import LineSearch, run_together

OPTIMAL = "optimal"
FIRST_POWERS = ("power_pilot", "power_first")


def has_many_levels(model):
    parts = model.plan.parts
    return (
        parts.policy.kind == OPTIMAL
        and parts.csit.kind == "quantized"
        and parts.csit.bits > 1
        and not parts.plan.channel.early
        and parts.input.kind == "gaussian"
    )


def values_of(name, parts, power, random, count):
    """Random values of a parameter, over all that it can be."""
    received = power * parts.plan.channel.mean_gain

    def decades(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    if name.endswith("ratio"):
        options = [random.normal(0, 2, count), random.choice([-1, 1], count) * decades(1e-6, 60)]
    elif name == "input_duty":
        options = [decades(1e-14, 1), decades(1e-3, 1), 1 - decades(1e-9, 1)]
    elif name == "input_shaping":
        options = [random.uniform(0, 3, count), decades(1e-4, 3)]
    elif name in FIRST_POWERS:
        energy = parts.block.length * power
        options = [energy * decades(1e-9, 1), np.minimum(power * decades(0.1, 10), energy)]
    elif name == "csir_symbols":
        options = [
            np.floor(
                np.exp(random.uniform(np.log(transmit_antennas(parts.plan.channel)), np.log(parts.block.length), count))
            )
        ]
    elif name in ("power_beta", "csir_boost"):
        options = [decades(1e-12, 1e12), decades(1e-2, 1e2), decades(1e-2, 1e2) / received]
    elif name == "rate_threshold" or parts.csit.kind == "output":
        options = [decades(1e-3, 100), random.uniform(0, 6, count)]
    else:
        gains = draw_fading(parts.plan.channel.fading, random, count)[0] * (1 + 1e-9)
        options = [gains, gains * decades(0.1, 30), decades(1e-10, 1e4), decades(0.01, 100) / received]
        options.append(gains * decades(0.01, 100) * min(received, 1))
        if name == "csit_step":
            options = [option / random.integers(1, 2**parts.csit.bits, count) for option in options]
    return np.stack(options)[random.integers(len(options), size=count), np.arange(count)]


def mutated(names, designs, parts, power, random):
    size = np.exp(random.uniform(np.log(1e-6), 0, (len(designs), 1)))
    noise = size * random.normal(size=designs.shape) * (random.random(designs.shape) < 0.7)
    ceilings = {"input_duty": 1, "input_shaping": 3} | dict.fromkeys(
        FIRST_POWERS, parts.plan.channel.block_length * power
    )
    columns = [
        x + step if name.endswith("ratio") else np.minimum(x * np.exp(step), ceilings.get(name, np.inf))
        for name, x, step in zip(names, designs.T, noise.T, strict=True)
    ]
    if "csir_symbols" in names:
        index = names.index("csir_symbols")
        columns[index] = np.clip(columns[index].round(), transmit_antennas(parts.plan.channel), parts.block.length - 1)
    return np.stack(columns, axis=1)


def evolved(rates, designs, mutate, count):
    """The best design after a few generations. A few runners-up breed too, as they may be on other peaks."""
    objectives = np.nan_to_num(rates(designs), nan=-np.inf)
    for _ in range(4):
        parents = np.argsort(-objectives)[[0, 0, 0, 1, 2, 5]]
        children = mutate(designs[np.resize(parents, count)])
        designs = np.vstack([designs, children])
        objectives = np.append(objectives, np.nan_to_num(rates(children), nan=-np.inf))
    return designs[objectives.argmax()]


def with_inner_optima(model, power, outer_values):
    """For fixed values of the outermost parameter, the design with the others at their best."""
    lines = [LineSearch(model.space.problem(power, 1e-9), (value,)) for value in outer_values]
    run_together([line.search() for line in lines], lambda x, _: model.attempt(np.full(len(x), power), x, -1))
    return np.nan_to_num(np.array([line.optimum().point for line in lines]), nan=1.0, posinf=np.inf, neginf=-np.inf)


def dense_thresholds(fading, count):
    """Evenly spread in the log odds of the law, more closely in its bulk, and in log G."""
    odds = np.linspace(-25, 25, count // 3)
    ends = np.maximum(tails_of(fading).quantile(np.array([1e-9, 1 - 1e-12])), 1e-12)
    by_gain = np.geomspace(*ends, count // 3)
    return np.concatenate([tails_of(fading).quantile(expit(odds)), tails_of(fading).quantile(expit(odds / 6)), by_gain])


def scan_challenger(model, power, found, random):
    """A dense scan of the outermost threshold, with the other parameters at their best."""
    first, *inner = model.space.parameters
    trials = np.prod([len(axis.grid) + 8 for axis in model.space.typical(power)[0][1:]])
    values = dense_thresholds(model.channel.fading, int(np.clip(8e6 / (100 + model.trial_work) / trials, 30, 3000)))
    values = values / random.choice(first.cuts, len(values))
    designs = with_inner_optima(model, power, values.tolist()) if inner else values[:, None]
    best = designs[[np.nan_to_num(rates_of(model, power, designs), nan=-np.inf).argmax()]]
    return {first.result.column: best[0, 0]}, [rates_of(model, power, best, refinement)[0] for refinement in (1, 2)]


def rates_of(model, power, designs, refinement=None):
    usual = -1 if model.slow else 0
    return model.attempt(np.full(len(designs), power), designs, usual if refinement is None else refinement)


def design_challenger(model, power, found, random):
    parts, names = model.plan.parts, [parameter.result.column for parameter in model.space.parameters]
    trials = np.prod([len(axis.grid) + 8 for axis in model.space.typical(power)[0]])
    count = int(np.clip(2e6 / (100 + model.trial_work), 18, 2000))
    designs = np.stack([values_of(name, parts, power, random, count) for name in names], axis=1)
    if len(names) > 1:
        outer = designs[: int(np.clip(count / trials * 15, 2, 40)), 0]
        designs = np.vstack([designs, with_inner_optima(model, power, outer.tolist())])
    if known := [index for index, name in enumerate(names) if name in found.parameters]:
        near = designs[: count // 4].copy()
        near[:, known] = [found.parameters[names[index]][0] for index in known]
        designs = np.vstack([designs, mutated(names, near, parts, power, random)])

    rates = partial(rates_of, model, power)
    best = evolved(rates, designs, lambda parents: mutated(names, parents, parts, power, random), count // 6)
    return dict(zip(names, best.tolist(), strict=True)), [rates(best[None], refinement)[0] for refinement in (1, 2)]


def levels_challenger(model, power, found, random):
    """Other levels than those that the policy found, for the same step and threshold."""
    chosen = {name: column[:1] for name, column in found.parameters.items()}
    own = np.array([column[0] for name, column in chosen.items() if name.startswith("power_level_")])

    def rates(ratios, refinement=0):
        count = len(ratios)
        setting = Setting(
            np.full(count, power), refinement, by_result({name: value.repeat(count) for name, value in chosen.items()})
        )
        with np.errstate(all="ignore"):
            joint = model.channel.joint(setting)
            budget = model.budget(setting)
            levels = ratios * (budget.power / np.vecdot(joint.state_probability, ratios))[:, None]
            return budget.uses * model.rate.terms(joint.with_levels(levels), setting).nats

    def mutate(parents):
        size = np.exp(random.uniform(np.log(1e-4), 0, (len(parents), 1)))
        return parents * np.exp(size * random.normal(size=parents.shape))

    count = int(np.clip(3e6 / model.channel.size(0), 8, 1500))
    spread = random.exponential(size=(count, len(own))) ** random.uniform(0, 4, (count, 1))
    ratios = np.vstack([own + 1e-9 * power, spread * np.where(random.random(spread.shape) < 0.3, 1e-12, 1)])
    best = evolved(rates, ratios, mutate, count // 3)
    return {"levels": best.tolist()[:16]}, [rates(best[None], refinement)[0] for refinement in (2, 3)]


def challenges(model, power, found, random):
    """The best design of each challenger, and a rate in bits that it surely has."""
    challengers = [design_challenger] if len(model.space) else []
    if len(model.space) and len(model.space.parameters[0].cuts):
        challengers.append(scan_challenger)
    if has_many_levels(model):
        challengers.append(levels_challenger)
    for challenger in challengers:
        design, nats = challenger(model, power, found, random)
        coarse, fine = np.array(nats) / np.log(2)
        yield design, fine - abs(fine - coarse)

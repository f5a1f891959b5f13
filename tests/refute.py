"""Attempts to beat `optimal` with fixed values, in random scenarios.

The tests run a sample. `make refute` runs 2,000 on all cores, and `make refute SEEDS="100 200"` those from 100 to 199.

The challengers share the rate's formula with the package, but not its axes. They are a dense set of values for each
parameter, with the others at their best; random designs; and a few generations of mutations of the best of these.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import rateplot
from rateplot.core.setting import Setting
from rateplot.curves.model import Model
from rateplot.numerics.search import Line, run_together

OPTIMAL = "optimal"
FIRST_POWERS = ("power_pilot", "power_first")
USUAL_WORK, MOST_WORK = 6e5, 2e7
"""The slower a scenario is beyond the usual, the more often it is drawn again; beyond the most, always."""


class Dice:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def one_of(self, *options):
        option = options[self.random.integers(len(options))]
        return option() if callable(option) else option

    def between(self, low, high):
        return float(f"{self.random.uniform(low, high):.4g}")

    def decades(self, low, high):
        return float(f"{np.exp(self.random.uniform(np.log(low), np.log(high))):.4g}")

    def open_or(self, value):
        return self.one_of(OPTIMAL, OPTIMAL, value)

    def error(self):
        return self.one_of(0, self.between(0, 0.3), self.between(0, 0.3), self.between(0, 1), self.decades(1e-6, 0.1))

    def threshold(self):
        return self.open_or(self.decades(0.05, 4))

    def discrete(self):
        count = self.one_of(2, 3, 3, 4, 6, 12, 40, 600)
        gains = self.random.lognormal(0, self.between(0.2, 2), count)
        gains[0] *= self.one_of(0, 1, 1)
        chances = self.random.dirichlet(np.full(count, self.one_of(0.5, 1, 100)))
        phase = self.one_of("fixed", "fixed", "uniform")
        return {"kind": "discrete", "gains": gains.tolist(), "probabilities": chances.tolist(), "phase": phase}

    def fading(self):
        return self.one_of(
            *["rayleigh"] * 3,
            "on-off",
            {"kind": "nakagami", "m": self.one_of(self.decades(0.5, 10), self.decades(0.5, 1000))},
            {"kind": "rice", "k": self.one_of(self.decades(0.1, 10), self.decades(0.1, 1e4))},
            {"kind": "lognormal", "sigma_db": self.one_of(self.between(2, 10), self.decades(0.1, 20))},
            *[self.discrete] * 2,
        )

    def csir(self):
        indicator = {"kind": "indicator", "threshold": self.threshold()}
        erring = {"kind": self.one_of("flipped", "estimate"), "error": self.error()}
        return self.one_of(
            "none", "none", "full", "full", "effective", "indicator", indicator, indicator, erring, erring
        )

    def rate(self):
        two_cells = {"kind": "gmi-k2", "threshold": self.open_or(self.decades(0.5, 20))}
        rings = {"kind": "gmi-cells", "edges": [self.decades(0.5, 20)], "model": self.one_of("optimal", "lmmse")}
        others = self.one_of("gmi-kinf", "hardening-bound", rings)
        return self.one_of(*["gmi"] * 5, "capacity", "capacity", "mi", "mi", "rgmi", two_cells, two_cells, others)

    def truncated(self):
        policy = {"kind": self.one_of("tcp", "tmf", "tci", "tmmse", "tmmse"), "threshold": self.threshold()}
        if policy["kind"] == "tmmse":
            policy["beta"] = self.open_or(self.decades(0.01, 10))
        return {"csit": "full", "power": policy}

    def quantized(self):
        bits = self.one_of(1, 1, 1, 1, 1, 2, 2, 3, self.one_of(4, 5, 6, 8))
        levels = {"kind": "levels", "ratios": self.random.exponential(size=2**bits).round(2).tolist()}
        return {
            "csit": {"kind": "quantized", "step": self.threshold(), "bits": bits, "error": self.error()},
            "power": self.one_of(*[OPTIMAL] * 5, "best-csir", "waterfilling", levels),
        }

    def output_feedback(self):
        return {
            "csir": "full",
            "csit": {"kind": "output", "threshold": self.open_or(self.one_of(self.between(0, 3), self.decades(1, 30)))},
            "power": self.one_of(OPTIMAL, {"kind": "pilot", "pilot": self.open_or(f"{self.between(0.1, 2)} * P")}),
            "block": {"length": self.one_of(2, 3, 10, 100, 10_000)},
            "rate": "mi",
            "input": "gaussian",
        }

    def pilots(self):
        length, tx = self.one_of(3, 20, 500, 100_000), self.one_of(1, 1, 1, 2)
        symbols = self.open_or(int(self.random.integers(tx, min(length, 30))))
        csir = {"kind": "pilots", "symbols": symbols, "boost": self.open_or(self.decades(0.1, 30))}
        return {"csir": csir, "block": {"length": length}, "antennas": {"tx": tx, "rx": tx}, "rate": "gmi"}

    def outdated(self):
        correlation = self.one_of(self.between(0, 1), 1 - self.decades(1e-5, 0.1))
        policy = self.one_of(OPTIMAL, OPTIMAL, "best-csir", "waterfilling", "constant")
        return {"fading": "rayleigh", "csit": {"kind": "outdated", "correlation": correlation}, "power": policy}

    def parts(self):
        length = self.one_of(2, 4, 20)
        block = {"length": length, "delay": int(self.random.integers(length))}
        flash = {"kind": "flash", "duty": self.open_or(self.decades(0.01, 1))}
        parts = {"fading": self.fading(), "csir": self.csir(), "rate": self.rate()}
        parts |= self.one_of({}, {}, {}, {}, {"block": block}, self.one_of({}, {"input": flash, "rate": "mi"}))
        fed_back = {"csit": self.one_of("csir", "full"), "power": self.one_of(OPTIMAL, OPTIMAL, "best-csir")}
        rare = self.one_of({}, self.outdated, self.outdated, self.output_feedback)
        parts |= self.one_of(*[self.quantized] * 5, *[self.truncated] * 3, fed_back, fed_back, rare)
        return parts | self.one_of(*[{}] * 7, self.pilots)

    def scenario(self):
        """One that is accepted, and has something to optimise."""
        while True:
            parts = self.parts() | {"tolerance": self.one_of(*[1e-9] * 5, 1e-6, 1e-4)}
            try:
                model = Model(rateplot.Scenario(**parts))
            except rateplot.InputError:
                continue
            affordable = model.work < min(USUAL_WORK / self.random.random() ** 0.8, MOST_WORK)
            if (len(model.space) or has_many_levels(model)) and affordable:
                return parts

    def snrs(self):
        """The SNR to check comes first. Sometimes it is one point of a curve."""
        snr = round(self.random.uniform(*self.one_of((-100, 80), (-25, 35))), 2)
        offsets = self.one_of([0], [0, *self.random.choice([-1, 1]) * np.array([self.between(0, 4), 3.99])])
        return np.clip(snr + np.array(offsets), -100, 80)


def has_many_levels(model):
    parts = model.parts
    return (
        parts.policy.kind == OPTIMAL
        and parts.csit.kind == "quantized"
        and parts.csit.bits > 1
        and not parts.channel.early
    )


def values_of(name, parts, power, random, count):
    """Random values of a parameter, over all that it can be."""

    def decades(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    if name.endswith("ratio"):
        options = [random.normal(0, 2, count), random.choice([-1, 1], count) * decades(1e-6, 60)]
    elif name == "input_duty":
        options = [decades(1e-14, 1), decades(1e-3, 1), 1 - decades(1e-9, 1)]
    elif name in FIRST_POWERS:
        energy = parts.block.length * power
        options = [energy * decades(1e-9, 1), np.minimum(power * decades(0.1, 10), energy)]
    elif name == "csir_symbols":
        options = [np.floor(np.exp(random.uniform(np.log(parts.antennas.tx), np.log(parts.block.length), count)))]
    elif name in ("power_beta", "csir_boost"):
        options = [decades(1e-12, 1e12), decades(1e-2, 1e2), decades(1e-2, 1e2) / power]
    elif name == "rate_threshold" or parts.csit.kind == "output":
        options = [decades(1e-3, 100), random.uniform(0, 6, count)]
    else:
        gains = parts.fading.sample_complex(random, count)[0] * (1 + 1e-9)
        options = [gains, gains * decades(0.1, 30), decades(1e-10, 1e4), decades(0.01, 100) / power]
        options.append(gains * decades(0.01, 100) * min(power, 1))
        if name == "csit_step":
            options = [option / random.integers(1, 2**parts.csit.bits, count) for option in options]
    return np.stack(options)[random.integers(len(options), size=count), np.arange(count)]


def mutated(names, designs, parts, power, random):
    size = np.exp(random.uniform(np.log(1e-6), 0, (len(designs), 1)))
    noise = size * random.normal(size=designs.shape) * (random.random(designs.shape) < 0.7)
    ceilings = {"input_duty": 1} | dict.fromkeys(FIRST_POWERS, parts.channel.block_length * power)
    columns = [
        x + step if name.endswith("ratio") else np.minimum(x * np.exp(step), ceilings.get(name, np.inf))
        for name, x, step in zip(names, designs.T, noise.T, strict=True)
    ]
    if "csir_symbols" in names:
        index = names.index("csir_symbols")
        columns[index] = np.clip(columns[index].round(), parts.antennas.tx, parts.block.length - 1)
    return np.stack(columns, axis=1)


def evolved(rates, designs, mutate, count):
    """The best design after a few generations. A few runners-up breed too, as they may be on other peaks."""
    heights = np.nan_to_num(rates(designs), nan=-np.inf)
    for _ in range(4):
        parents = np.argsort(-heights)[[0, 0, 0, 1, 2, 5]]
        children = mutate(designs[np.resize(parents, count)])
        designs = np.vstack([designs, children])
        heights = np.append(heights, np.nan_to_num(rates(children), nan=-np.inf))
    return designs[heights.argmax()]


def with_inner_optima(model, power, outer_values):
    """For fixed values of the outermost parameter, the design with the others at their best."""
    lines = [Line(model.space.problem(power, 1e-9), (value,)) for value in outer_values]
    run_together([line.search() for line in lines], lambda x, _: model.attempt(np.full(len(x), power), x, -1))
    return np.nan_to_num(np.array([line.summit().point for line in lines]), nan=1.0, posinf=np.inf, neginf=-np.inf)


def design_challenger(model, power, found, random):
    parts, names = model.parts, [parameter.name for parameter in model.space.parameters]
    trials = np.prod([len(axis.landmarks) + 8 for axis in model.space.typical(power)[0]])
    count = int(np.clip(2e6 / (100 + model.trial_work), 18, 2000))
    designs = np.stack([values_of(name, parts, power, random, count) for name in names], axis=1)
    if len(names) > 1:
        outer = designs[: int(np.clip(count / trials * 15, 2, 40)), 0]
        designs = np.vstack([designs, with_inner_optima(model, power, outer.tolist())])
    if known := [index for index, name in enumerate(names) if name in found.parameters]:
        near = designs[: count // 4].copy()
        near[:, known] = [found.parameters[names[index]][0] for index in known]
        designs = np.vstack([designs, mutated(names, near, parts, power, random)])

    def rates(designs, level=-1 if model.slow else 0):
        return model.attempt(np.full(len(designs), power), designs, level)

    best = evolved(rates, designs, lambda parents: mutated(names, parents, parts, power, random), count // 6)
    return dict(zip(names, best.tolist(), strict=True)), [rates(best[None], level)[0] for level in (1, 2)]


def levels_challenger(model, power, found, random):
    """Other levels than those that the policy found, for the same step and threshold."""
    chosen = {name: column[:1] for name, column in found.parameters.items()}
    own = np.array([column[0] for name, column in chosen.items() if name.startswith("power_level_")])

    def rates(ratios, level=0):
        count = len(ratios)
        setting = Setting(np.full(count, power), level, {name: value.repeat(count) for name, value in chosen.items()})
        with np.errstate(all="ignore"):
            joint = model.channel.joint(setting)
            budget = model.channel.budget(setting)
            levels = ratios * (budget.power / np.vecdot(joint.state_probability, ratios))[:, None]
            return budget.uses * sum(model.rate.terms(joint.with_levels(levels), setting))

    def mutate(parents):
        size = np.exp(random.uniform(np.log(1e-4), 0, (len(parents), 1)))
        return parents * np.exp(size * random.normal(size=parents.shape))

    count = int(np.clip(3e6 / model.channel.size(0), 8, 1500))
    spread = random.exponential(size=(count, len(own))) ** random.uniform(0, 4, (count, 1))
    ratios = np.vstack([own + 1e-9 * power, spread * np.where(random.random(spread.shape) < 0.3, 1e-12, 1)])
    best = evolved(rates, ratios, mutate, count // 3)
    return {"levels": best.tolist()[:16]}, [rates(best[None], level)[0] for level in (2, 3)]


def refutation(seed):
    """None if `optimal` stood up; else what beat it, or how it failed."""
    dice = Dice(seed)
    parts, snrs = dice.scenario(), dice.snrs()
    scenario, power = rateplot.Scenario(**parts), 10 ** (snrs[0] / 10)
    case = f"seed {seed}, {snrs[0]:g} dB of {len(snrs)}: {str(parts)[-420:]}"
    try:
        found = scenario.rates(snrs)[:1]
    except rateplot.RateplotError as error:
        return f"FAILED {case}\n  {error}"
    model, rate, error = Model(scenario), found.rate_bits[0], found.error_bits[0]
    challengers = [design_challenger] * bool(len(model.space)) + [levels_challenger] * has_many_levels(model)
    for challenger in challengers:
        design, nats = challenger(model, power, found, dice.random)
        coarse, fine = np.array(nats) / np.log(2)
        if fine - abs(fine - coarse) > rate + error:
            ours = {name: float(column[0]) for name, column in list(found.parameters.items())[:8]}
            return f"BEATEN {case}\n  by {fine / (rate or 1) - 1:.1e} of {rate:.6g} at {design}, not {ours}"
    return None


def timed(seed):
    warnings.filterwarnings("ignore", "the gains are divided by their mean")
    start = time.perf_counter()
    verdict = refutation(seed)
    if (seconds := time.perf_counter() - start) > 15:
        print(f"slow: seed {seed} took {seconds:.0f} s", flush=True)
    if verdict:
        print(verdict, flush=True)
    return verdict


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:] or ["2000"]))
    with ProcessPoolExecutor() as pool:
        verdicts = [verdict[:6] for verdict in pool.map(timed, seeds) if verdict]
    print(f"{len(seeds)} scenarios: {verdicts.count('BEATEN')} beaten, {verdicts.count('FAILED')} failed")
    sys.exit(bool(verdicts))

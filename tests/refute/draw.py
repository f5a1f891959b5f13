"""Random scenarios of every kind in the registries. A kind's numbers are drawn from their declared limits.

A kind with lists or files needs an entry in `WRITERS`. Without one it cannot be drawn, and a test fails.
"""

import atexit
import shutil
import tempfile
import warnings
from functools import cache
from pathlib import Path

import numpy as np

import rateplot
from rateplot.core.fields import Choice, Number, Truth
from rateplot.core.records import AnyKind
from rateplot.curves.method import method_of
from rateplot.extensions.mimo.receivers import RECEIVERS

FAMILIES = {
    slot: note.family
    for slot, field in rateplot.Scenario.model_fields.items()
    for note in field.metadata
    if isinstance(note, AnyKind)
}
KINDS = {
    slot: {kind: part for kind, part in family.kinds.items() if part.__module__.startswith("rateplot.")}
    for slot, family in FAMILIES.items()
}
EVERY_KIND = [(slot, kind) for slot, kinds in KINDS.items() for kind in kinds]
CAPACITY_TURNS = 4
TURNS = len(EVERY_KIND) + 12 + CAPACITY_TURNS
USUAL = {
    "fading": ["rayleigh", "rayleigh", "discrete"],
    "csir": ["full"] * 4,
    "csit": ["full", "full", "quantized", "quantized"],
    "power": ["optimal"] * 5,
    "input": ["gaussian"] * 4,
    "rate": ["mi", "mi", "gmi", "gmi", "throughput", "outage-capacity", "outage-probability"],
}
"""These are drawn more often, since they go with most others."""
USUAL_WORK, MOST_WORK = 6e5, 2e7
"""The slower a scenario is beyond the usual, the more often it is drawn again; beyond the most, always."""


@cache
def folder():
    atexit.register(shutil.rmtree, path := tempfile.mkdtemp(), ignore_errors=True)
    return Path(path)


def accepted(parts):
    """The scenario, or else the key that is blamed."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return rateplot.Scenario(**parts), None
    except rateplot.InputError as error:
        return None, str(error).replace(":", ".").split(".")[0]


class Dice:
    def __init__(self, seed):
        self.seed, self.random = seed, np.random.default_rng(seed)

    def one_of(self, *options):
        option = options[self.random.integers(len(options))]
        return option() if callable(option) else option

    def between(self, low, high):
        return float(f"{self.random.uniform(low, high):.4g}")

    def decades(self, low, high):
        return float(f"{np.exp(self.random.uniform(np.log(low), np.log(high))):.4g}")

    def number(self, limits):
        """Often at an edge of its range, or far out in it."""
        if limits.design and self.random.random() < 0.6:
            return "optimal"
        low, high = max(limits.low, 0 if limits.positive else -30), limits.high
        if limits.whole:
            return round(self.one_of(low, low, *(self.decades(max(low, 1), min(high, top)) for top in (8, 8, 1e4))))
        if high <= 1:
            usual = self.between(low, high), self.between(low, (2 * low + high) / 3)
            return self.one_of(low, high, *usual, *usual, self.decades(1e-9, 0.1), 1 - self.decades(1e-5, 0.1))
        usual = self.decades(max(low, 0.05), min(high, max(5, 10 * low)))
        if high <= 1e4 and not limits.positive:
            return self.one_of(low, high, usual, usual, self.between(low, high), self.decades(max(low, 0.05), high))
        return self.one_of(low, *[usual] * 5, self.decades(max(low, 1e-3), 20))

    def fields(self, record, skipped=()):
        """Its numbers and choices."""
        values = {}
        for key, field in record.model_fields.items():
            if key in skipped or (not field.is_required() and self.random.random() < 0.3):
                continue
            for note in field.metadata:
                if isinstance(note, Number):
                    values[key] = self.number(note)
                elif isinstance(note, Choice):
                    values[key] = self.one_of(*note.words.values())
                elif isinstance(note, Truth):
                    values[key] = self.one_of(True, False)
        return values

    def part(self, slot, kind=None):
        """One that is valid by itself."""
        kind = kind or self.one_of(*KINDS[slot], *USUAL[slot])
        for _ in range(100):
            written = WRITERS.get((slot, kind), lambda dice: {})(self)
            drawn = self.fields(KINDS[slot][kind], written) | written
            values = {key: value for key, value in drawn.items() if value is not None}
            try:
                KINDS[slot][kind](**values)
            except rateplot.InputError:
                continue
            return {"kind": kind, **values}
        raise AssertionError(f"{slot} {kind} cannot be drawn; give it an entry in WRITERS")

    def block(self):
        length = self.one_of(1, 2, 3, 4, 20, 500, 100_000)
        return {"length": length} | self.one_of({}, {"delay": int(self.random.integers(length + 1))})

    def antennas(self):
        counts = {key: self.one_of(1, 1, 2, 3, 4, self.one_of(8, 64, 64, 1024)) for key in ("tx", "rx")}
        combined = ({"combining": how, "tx": 1} for how in ("selection", "egc"))
        return counts | self.one_of({}, {}, *combined, *[lambda: self.matrix(counts)] * 3)

    def matrix(self, counts):
        def correlation(count):
            factor = self.random.normal(size=(count, self.one_of(1, count, count), 2)).view(complex)[..., 0]
            factor /= np.linalg.norm(factor, axis=1, keepdims=True)
            listed = [(factor @ factor.conj().T).tolist()] if count <= 4 else []
            return self.one_of(0, 1, self.between(-1, 1), self.between(0, 1), *listed)

        correlated = {"correlation": {end: correlation(count) for end, count in counts.items()}}
        return {"receiver": self.one_of(*RECEIVERS)} | self.one_of({}, correlated)

    def value(self, key):
        """None leaves the key out."""
        if key in KINDS:
            return self.part(key)
        return self.one_of(None, None, getattr(self, key))

    def parts(self, slot, kind):
        """Whatever is blamed is drawn again, until all goes with this kind."""
        keys = [*KINDS, "block", "antennas"]
        drawn = {key: self.value(key) for key in keys} | {slot: self.part(slot, kind)}
        drawn |= {
            "gain_db": self.one_of(None, None, self.between(-20, 20), self.between(-100, 100)),
            "tolerance": self.one_of(*[None] * 5, 1e-6, 1e-4),
        }
        for _ in range(3000):
            parts = {key: value for key, value in drawn.items() if value is not None}
            scenario, blamed = accepted(parts)
            if scenario:
                return parts, scenario
            # The part that is blamed may be right, and another one at fault.
            key = blamed if blamed != slot and self.random.random() < 0.7 else self.one_of(*keys)
            drawn[key] = self.part(slot, kind) if key == slot else self.value(key)
        raise AssertionError(f"nothing goes with {slot} {kind}")

    def threshold_on_peaks(self):
        while True:
            policy = {"kind": self.one_of("tci", "tci", "tcp", "tmf"), "threshold": "optimal"}
            quantized = {"kind": "quantized", "step": "optimal", "bits": self.one_of(1, 1, 2, 3)}
            parts = self.one_of(
                *[{"csit": {"kind": "full"}, "power": policy}] * 3,
                {"csit": quantized | {"error": self.one_of(0, 0, 0.05)}, "power": {"kind": "optimal"}},
                {"csit": {"kind": "csir"}, "power": {"kind": "optimal"}},
                {"csit": {"kind": "none"}, "power": {"kind": "constant"}},
            ) | {
                "fading": [*[peaks] * 5, shadowed, clusters][self.random.integers(7)](self),
                "csir": self.one_of(
                    *({"kind": kind} for kind in ("none", "indicator", "full", "effective")),
                    {"kind": "indicator", "threshold": "optimal"},
                ),
                "input": {"kind": "gaussian"},
                "rate": {"kind": self.one_of("gmi", "gmi", "gmi", "gmi", "rgmi", "mi")},
            }
            if (scenario := accepted(parts)[0]) and len(scenario.plan.searched):
                return parts, scenario

    def sought_capacity(self):
        """One whose input has to be found."""
        while True:
            on_off, error = {"kind": "on-off"}, self.number(Number(0, 1))
            gaussian = self.one_of({"kind": "rayleigh"}, {"kind": "rice", "k": self.decades(0.05, 100)})
            bit = {"kind": "quantized", "step": self.decades(0.05, 8), "error": error}
            fed_back = {"kind": self.one_of("none", "csir", "csir")}
            fading, csir, csit = self.one_of(
                (self.one_of(on_off, gaussian), {"kind": "none"}, {"kind": "none"}),
                (on_off, {"kind": "none"}, {"kind": "full"}),
                *[(on_off, {"kind": "flipped", "error": error}, fed_back)] * 2,
                *[(gaussian, {"kind": "estimate", "error": error}, fed_back)] * 4,
                *[(self.one_of(on_off, gaussian, gaussian), {"kind": "full"}, bit)] * 4,
            )
            parts = {"fading": fading, "csir": csir, "csit": csit, "power": {"kind": "optimal"}}
            parts |= {"input": {"kind": "gaussian"}, "rate": {"kind": "capacity"}}
            parts |= self.one_of({}, {}, {"gain_db": self.between(-20, 20)})
            if (scenario := accepted(parts)[0]).plan.finds_its_input:
                return parts, scenario

    def scenario(self):
        """The seeds take the kinds in turn. Then some have a threshold on a law with several peaks, and the last a
        capacity whose input is sought.
        """
        if (turn := self.seed % TURNS) >= TURNS - CAPACITY_TURNS:
            return self.sought_capacity()
        while True:
            parts, scenario = self.parts(*EVERY_KIND[turn]) if turn < len(EVERY_KIND) else self.threshold_on_peaks()
            method = method_of(scenario.plan)
            if method.work + method.shared_work / 30 < min(USUAL_WORK / self.random.random() ** 0.8, MOST_WORK):
                return parts, scenario

    def snrs(self, scenario):
        """The SNR to check comes first. Sometimes it is one point of a curve."""
        gain_db = scenario.gain_db
        if scenario.plan.finds_its_input:
            return np.array([self.between(*self.one_of((-20, 20), (-20, 20), (-60, 22))) - gain_db])
        snr = round(self.random.uniform(*self.one_of((-100, 80), (-25, 35))), 2)
        beside, before = self.random.choice([-1, 1]) * np.array([self.between(0, 4), 3.99]), self.between(2, 14)
        offsets = self.one_of([0], [0, *beside], [0, -before, 15.99 - before])
        return np.clip(snr + np.array(offsets), -100, 80) - gain_db


def discrete(dice):
    count = dice.one_of(2, 3, 3, 4, 6, 12, 40, 600)
    gains = dice.random.lognormal(0, dice.between(0.2, 2), count)
    gains[0] *= dice.one_of(0, 1, 1)
    probabilities = dice.random.dirichlet(np.full(count, dice.one_of(0.5, 1, 100)))
    return {"gains": gains.tolist(), "probabilities": probabilities.tolist()}


def measured(dice):
    path = folder() / f"gains-{dice.seed}-{dice.random.integers(1 << 30)}.npy"
    keys, count = dict.fromkeys(KINDS["fading"]["measured"].model_fields), dice.one_of(5, 50, 2000)
    if dice.random.random() < 0.5:
        np.save(path, dice.random.normal(size=(count, dice.one_of(1, 2, 4), dice.one_of(1, 2, 3), 2)).view(complex))
        return keys | {"file": str(path), "axes": ["sample", "rx", "tx", "time"]}
    np.save(path, dice.random.gamma(dice.decades(0.5, 5), size=count))
    return keys | {"file": str(path), "unit": "linear", "phase": dice.one_of("fixed", "uniform")}


def points(dice):
    count = dice.one_of(2, 3, 4, 8)
    values = dice.random.normal(size=(count, 2)).round(2) * dice.one_of([1, 1], [1, 0])
    probabilities = dice.one_of(None, dice.random.dirichlet(np.full(count, 3)).tolist())
    keys = dict.fromkeys(KINDS["input"]["points"].model_fields)
    return keys | {"values": values.tolist(), "probabilities": probabilities}


def product(dice):
    kinds = ["rayleigh", "rayleigh", "nakagami", "lognormal", "rice", "alpha-mu", "kappa-mu", "density"]
    return {"of": [dice.part("fading", dice.one_of(*kinds)) for _ in range(dice.one_of(2, 2, 2, 3, 4))]}


def peaks(dice):
    """Two or three, as in the good and the bad state of a link. One may be narrow, rare, or have a heavy tail."""
    centre, terms = 0.0, []
    for _ in range(dice.one_of(2, 2, 3)):
        weight, width = dice.one_of(dice.decades(0.1, 10), dice.decades(1e-4, 10)), dice.decades(0.05, 0.8)
        x = f"(x / {np.exp(centre):.4g})"
        lognormal = f"exp(-(log({x}) / {dice.one_of(width, width, width / 100):.4g})^2)"
        gamma = f"({x} * exp(1 - {x}))^{1 / width**2:.4g}"
        terms.append(f"{weight} * {dice.one_of(lognormal, lognormal, gamma, f'{x}^2 / (1 + {x})^6')}")
        centre += dice.between(0.5, 6)
    return {"kind": "density", "pdf": f"({' + '.join(terms)}) / x"}


def shadowed(dice):
    """The diffuse part makes a narrow peak, on the flank of a broad one."""
    return {"kind": "kappa-mu", "kappa": dice.decades(5, 1000), "mu": dice.decades(2, 100), "m": dice.decades(0.1, 0.6)}


def clusters(dice):
    gains = [
        dice.random.lognormal(centre, dice.decades(0.05, 0.5), int(dice.decades(30, 1000)))
        for centre in np.cumsum(dice.random.uniform(0.5, 5, dice.one_of(2, 3)))
    ]
    count = sum(map(len, gains))
    return {"kind": "discrete", "gains": np.concatenate(gains).tolist(), "probabilities": [1 / count] * count}


def density(dice):
    a, b = dice.decades(0.5, 5), dice.decades(0.5, 20)
    return dice.one_of(
        *[{"pdf": peaks(dice)["pdf"]}] * 2,
        {"pdf": f"x^({a} - 1) / (1 + x)^({a + b} + 1.5)", "of": "gain"},
        {"pdf": f"x * exp(-x^2) * besseli(0, {b} * x)", "of": "amplitude"},
        {"pdf": f"x^{a} * besselk({a / 2}, {b} * x)"},
        {"pdf": f"exp(-{a} * x)", "range": dice.one_of([0, b], [0.1, 0.1 + b], [b, "inf"])},
    )


def modulation(*orders):
    def writer(dice):
        order = dice.one_of(*orders)
        listed = dice.random.permutation(order).tolist() if order <= 16 else None
        return {"order": order, "labels": dice.one_of(None, None, None, "natural", listed)}

    return writer


def codewords(dice):
    length = dice.one_of(None, None, None, dice.one_of(1, 20, 200, 200, 10**4, 10**9))
    return {"length": length, "log_term": dice.one_of(None, True) if length else None}


WRITERS = {
    ("fading", "product"): product,
    ("fading", "density"): density,
    **{("rate", kind): codewords for kind in ("outage-capacity", "outage-probability", "throughput")},
    ("fading", "discrete"): discrete,
    ("fading", "measured"): measured,
    ("input", "points"): points,
    ("input", "qam"): modulation(4, 16, 16, 32, 64, 256),
    ("input", "pam"): modulation(2, 3, 4, 4, 8, 16),
    ("input", "psk"): modulation(2, 3, 4, 4, 8),
    ("power", "levels"): lambda dice: {"ratios": dice.random.exponential(size=dice.one_of(2, 2, 4)).round(1).tolist()},
    ("power", "pilot"): lambda dice: {"pilot": dice.one_of("optimal", f"{dice.between(0.1, 2)} * P")},
    ("rate", "gmi-cells"): lambda dice: {"edges": [dice.decades(0.5, 20)]},
}
"""Values that do not follow from a field's limits. None leaves a key out."""


def has_matrices(scenario):
    return getattr(scenario.plan.channel, "needs_matrices", False)


def model_of(scenario):
    """None if it has a method of its own."""
    return getattr(method_of(scenario.plan), "model", None)

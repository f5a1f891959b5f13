"""A record of what seeded combinations of parts give through the public names. It holds a redesign to today's results.

It is no oracle: the other tests say whether a rate is right. After a change on purpose, run `python -m tests.net`.
"""

import random
import warnings
from pathlib import Path

import numpy as np

import rateplot

RECORD = Path(__file__).with_name("record.json")
COMBINATIONS = 4000
SNRS_DB = [-7.0, 9.0]


def kind(name, **keys):
    return {"kind": name, **keys}


THREE_GAINS = kind("discrete", gains=[0.2, 1, 2.6], probabilities=[0.4, 0.4, 0.2])
MENU = {
    "fading": [
        *["rayleigh"] * 7,
        *["none", "on-off", "on-off", THREE_GAINS, THREE_GAINS | {"phase": "uniform"}],
        *[kind("rice", k=2), kind("rice", k=0), kind("nakagami", m=2), kind("lognormal", sigma_db=4)],
        *[kind("alpha-mu", alpha=3), kind("kappa-mu", kappa=1, mu=2), kind("density", pdf="x * exp(-x)")],
        kind("product", of=["rayleigh", kind("nakagami", m=3)]),
        kind("measured", file="gains.npy", unit="linear"),
        kind("measured", file="matrices.npy", axes=["sample", "rx", "tx"]),
        kind("measured", file="row.npy", axes=["sample", "rx", "tx"]),
    ],
    "csir": [
        *["full"] * 7,
        *["none", "none", "effective", "effective", "indicator", kind("indicator", threshold=0.5)],
        *[kind("indicator", threshold="optimal"), kind("flipped", error=0.1), kind("estimate", error=0.2)],
        *[kind("estimate", error=0), kind("pilots", symbols=2), kind("pilots", symbols="optimal", boost=2)],
    ],
    "csit": [
        *[None] * 4,
        *["full"] * 5,
        *["csir", "csir", kind("quantized", step=1), kind("quantized", step="optimal")],
        *[kind("quantized", step=0.6, error=0.1), kind("quantized", step=0.5, bits=2), kind("output", threshold=1)],
        *[kind("outdated", correlation=each) for each in (0, 0.8, 1, "min(1, P)")],
    ],
    "power": [
        *[None] * 6,
        *["optimal"] * 5,
        *["constant", "waterfilling", "best-csir", kind("levels", ratios=[0.3, 1]), kind("pilot", pilot="P")],
        *[kind("tci", threshold=0.3), kind("tcp", threshold="optimal"), kind("tmf", threshold=0.2)],
        *[kind("tmmse", threshold=0.1, beta=each) for each in (0, 1, "optimal")],
    ],
    "input": [
        *[None] * 10,
        *["qpsk", "16-qam", "3-psk", kind("flash", duty=0.3), kind("flash", duty=1)],
        *[kind("pam", order=4, shaping="optimal"), kind("points", values=[-1, 0.5, 2])],
    ],
    "rate": [
        *["capacity", "mi", "gmi"] * 3,
        *["rgmi", "gmi-kinf", "hardening-bound", "bicm", kind("gmi-cells", edges=[2])],
        *[kind("gmi-k2", threshold=2), kind("gmi-k2", threshold="P_hat / 2")],
        *[kind("outage-capacity", probability=0.1), kind("outage-probability", bits=0.5)],
        *[kind("throughput", bits="optimal"), kind("throughput", bits=0.5, length=200)],
    ],
    "block": [*[None] * 10, {"length": 1}, {"length": 8}, {"length": 4, "delay": 1}, {"length": 2, "delay": 2}],
    "antennas": [
        *[None] * 16,
        *[{"rx": 1}, {"rx": 2}, {"rx": 3, "combining": "selection"}, {"rx": 2, "combining": "egc"}, {"tx": 2}],
        *[{"tx": 2, "rx": 2}, {"tx": 2, "rx": 3, "receiver": "zf"}, {"tx": 2, "rx": 2, "correlation": {"rx": 0.5}}],
    ],
    "gain_db": [None, None, 3],
}


def write_files(folder):
    """Python's own generator gives the same numbers in every release."""

    draw = random.Random(0)
    entries = np.array([complex(draw.random() - 0.5, draw.random() - 0.5) for _ in range(240)])
    np.save(folder / "gains.npy", np.abs(entries) ** 2)
    np.save(folder / "matrices.npy", entries.reshape(-1, 2, 2))
    np.save(folder / "row.npy", entries.reshape(-1, 1, 2))


def combination(seed):
    draw = random.Random(seed)
    chosen = {key: options[int(draw.random() * len(options))] for key, options in MENU.items()}
    return {key: value for key, value in chosen.items() if value is not None} | {"tolerance": 1e-6}


def outcome(seed):
    """The scenario and the keys that it warns of, or else the key that is blamed."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            scenario = rateplot.Scenario(**combination(seed))
        except rateplot.InputError as error:
            return None, "refused: " + str(error).split(":")[0]
    texts = [str(each.message) for each in caught]
    return scenario, " ".join(["accepted", *(text.split("`")[1] for text in texts if text.startswith("`"))])


def table(scenario):
    with warnings.catch_warnings(action="ignore"):
        points = scenario.rates(SNRS_DB)
    return {
        "rate_bits": [float(f"{bits:.12g}") for bits in points.rate_bits],
        "columns": " ".join(points.parameters),
    }, points.error_bits

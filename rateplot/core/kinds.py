"""Where each kind is defined. Its module is imported when a scenario first names it."""

import re
from collections import UserDict
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

from rateplot.core.errors import InputError

KINDS = {
    "fading": {
        "rayleigh": "paper.fading.rayleigh",
        "none": "paper.fading.discrete",
        "on-off": "paper.fading.discrete",
        "rice": "extensions.laws.rice",
        "nakagami": "extensions.laws.nakagami",
        "lognormal": "extensions.laws.lognormal",
        "alpha-mu": "extensions.laws.alpha_mu",
        "kappa-mu": "extensions.laws.kappa_mu",
        "product": "extensions.laws.product",
        "density": "extensions.laws.own_density",
        "discrete": "extensions.laws.own_gains",
        "measured": "extensions.measured.gains",
    },
    "csir": {
        "none": "paper.csir",
        "full": "paper.csir",
        "effective": "paper.csir",
        "indicator": "paper.csir",
        "flipped": "paper.csir",
        "estimate": "paper.csir",
        "pilots": "extensions.estimation.pilots",
    },
    "csit": {
        "none": "paper.channel",
        "full": "paper.csit",
        "csir": "paper.csit",
        "quantized": "paper.csit",
        "output": "paper.csit",
        "outdated": "extensions.estimation.outdated",
    },
    "power": {
        "constant": "paper.power.base",
        "optimal": "paper.power.optimal",
        "levels": "paper.power.base",
        "waterfilling": "paper.power.multiplier",
        "best-csir": "paper.power.multiplier",
        "tcp": "paper.power.truncated",
        "tmf": "paper.power.truncated",
        "tci": "paper.power.truncated",
        "tmmse": "paper.power.truncated",
        "pilot": "paper.power.output_feedback",
    },
    "input": {
        "gaussian": "paper.inputs",
        "flash": "paper.inputs",
        "qam": "extensions.constellations.modulations",
        "psk": "extensions.constellations.modulations",
        "pam": "extensions.constellations.modulations",
        "points": "extensions.constellations.own_points",
    },
    "rate": {
        "capacity": "paper.rates",
        "mi": "paper.rates",
        "gmi": "paper.rates",
        "rgmi": "paper.rates",
        "hardening-bound": "paper.rates",
        "gmi-k2": "paper.cell_rates",
        "gmi-cells": "paper.cell_rates",
        "gmi-kinf": "paper.cell_rates",
        "bicm": "extensions.constellations.bicm",
        "outage-capacity": "extensions.outage.outage_capacity",
        "outage-probability": "extensions.outage.throughput",
        "throughput": "extensions.outage.throughput",
    },
}

METHODS = {
    "quadrature": "curves.quadrature_method",
    "best input": "extensions.best_input.method",
    "pilots": "extensions.estimation.pilots",
    "matrices": "extensions.mimo.mean_rates",
    "outage": "extensions.outage.of_one_gain",
    "outage of matrices": "extensions.outage.of_matrices",
}
"""The ways to compute a plan. Each module has a function `method_for(plan)`."""

SHORTHANDS = {"input": r"bpsk|qpsk|[0-9]+-?(psk|pam|qam)|(psk|pam|qam)-?[0-9]+"}
"""Regular expressions for the words that stand for a kind together with its order."""


def load(module: str) -> ModuleType:
    """A module of the package, by its name below `rateplot`.

    This is the core's only way to an extension.
    """
    try:
        return import_module(f"rateplot.{module}")
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("rateplot.extensions"):
            raise
        raise InputError(f"this needs {error.name}, which this copy lacks; install rateplot anew") from None


def load_all() -> None:
    """Every kind and method, and so every column that they declare."""
    for module in (*(module for family in KINDS.values() for module in family.values()), *METHODS.values()):
        with suppress(InputError):
            load(module)


def spelt_out(slot: str, name: str) -> dict[str, str] | None:
    """
    >>> spelt_out("input", "16-qam"), spelt_out("input", "qpsk")
    ({'kind': 'qam', 'order': '16'}, {'kind': 'psk', 'order': '4'})
    """
    name = {"bpsk": "2psk", "qpsk": "4psk"}.get(name, name)
    if slot not in SHORTHANDS or not re.fullmatch(SHORTHANDS[slot], name):
        return None
    return {"kind": name.strip("-0123456789"), "order": name.strip("-pskaqm")}


class Kinds(UserDict[str, Any]):
    """One family's classes by their names. An entry is a module's name until that module defines the class."""

    def __getitem__(self, kind: str) -> Any:
        if isinstance(module := self.data[kind], str):
            load(module)
        return self.data[kind]

    def add(self, kind: str, part: type) -> None:
        """A user's kind goes before a built-in one of the same name, whichever is defined first."""
        if not part.__module__.startswith("rateplot.") or isinstance(self.data.get(kind, ""), str):
            self.data[kind] = part

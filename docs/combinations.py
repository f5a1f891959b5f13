"""Prints combinations.md, by asking the rules about each combination. `make docs` runs it."""

from itertools import product

import rateplot

CSIR = {
    "none": "none",
    "indicator": {"kind": "indicator", "threshold": 0.5},
    "flipped": {"kind": "flipped", "error": 0.1},
    "estimate": {"kind": "estimate", "error": 0.1},
    "full": "full",
    "effective": "effective",
}
CSIT = {
    "none": "none",
    "csir": "csir",
    "quantized, 1 exact bit": {"kind": "quantized", "step": 1},
    "quantized, 1 noisy bit": {"kind": "quantized", "step": 1, "error": 0.1},
    "quantized, 8 noisy bits": {"kind": "quantized", "step": 0.02, "bits": 8, "error": 0.1},
    "full": "full",
}
RATES = {
    **{name: name for name in ("capacity", "mi", "rgmi", "gmi")},
    "gmi-k2": {"kind": "gmi-k2", "threshold": 3},
    "gmi-kinf": "gmi-kinf",
    "gmi-cells": {"kind": "gmi-cells", "edges": [3]},
    "hardening-bound": "hardening-bound",
}
POLICIES = {"O": "optimal", "B": "best-csir", "I": {"kind": "tci", "threshold": 0.5}, "C": "constant"}
FADINGS = {"On-off fading": "on-off", "Rayleigh fading": "rayleigh", "Rice fading": {"kind": "rice", "k": 3}}

INTRODUCTION = """\
# Which CSIR, CSIT and rate go together

This page is generated from the rules in the code. A cell names the first of these policies that works:

| Mark | Policy |
|---|---|
| O | `optimal` |
| B | `best-csir` and the other policies that suit the CSIT, but not `optimal` |
| I | `tci` |
| C | `constant` |
| (empty) | none; the error gives the reason and the nearest choice that works |

A pair of CSIR and CSIT without a row has no rate. Nakagami and lognormal fading follow Rayleigh's table, except
that `estimate` is for Rayleigh fading alone. `discrete` and `measured` do too, and allow `waterfilling` without
CSIR if their phase is fixed.

Beyond the tables:

- `tcp`, `tmf`, `tci` and `tmmse` need full CSIT, and `levels` needs finitely many states.
- If the receiver does not know a quantized CSIT, `mi` takes up to 2 bits, and `rgmi` and `gmi-kinf` up to 4 noisy ones.
- `input: flash` goes with `mi`.
- `block` goes with `capacity` and `gmi`, and with `mi` and `rgmi` where the receiver knows the gain.
- `csit: output` goes with `power: pilot`, `csir: full`, `rate: mi` and a `block`, for any fading law.
- `antennas` go with Rayleigh fading: `capacity` with no or full CSIT, and `gmi` with an `estimate` and no CSIT.
"""


def mark(**parts):
    for letter, power in POLICIES.items():
        try:
            rateplot.Scenario(**parts, power=power)
        except rateplot.InputError:
            continue
        return letter
    return ""


def page():
    lines = [INTRODUCTION]
    for title, fading in FADINGS.items():
        lines += [f"## {title}\n", f"| CSIR | CSIT | {' | '.join(RATES)} |", "|---|---|" + ":-:|" * len(RATES)]
        for csir, csit in product(CSIR, CSIT):
            marks = [mark(fading=fading, csir=CSIR[csir], csit=CSIT[csit], rate=rate) for rate in RATES.values()]
            if any(marks):
                lines.append(f"| {csir} | {csit} | {' | '.join(marks)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    print(page(), end="")

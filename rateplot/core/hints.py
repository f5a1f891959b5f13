"""From the words of textbooks and other programs to ours."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from rateplot.core.errors import did_you_mean

_KINDS = {
    "fading": {
        "no|off|false|awgn|static|constant|gaussian": "none",
        "ric(ian|ean)": "rice",
        "nakagami-?m": "nakagami",
        "(log-?normal-)?shadow(ing)?|log-normal": "lognormal",
        "α-μ|generali[sz]ed-gamma": "alpha-mu",
        "κ-μ|kappa-mu-shadowed": "kappa-mu",
        "cascaded?|composite": "product",
        "pdf|custom": "density",
    },
    "csir": {
        "no|off|false|non-?coherent|unknown": "none",
        "perfect|yes|true|known|coherent|ideal": "full",
        "imperfect|estimated|l?mmse": "estimate",
        "training": "pilots",
    },
    "csit": {
        "no|off|false|statistical|unknown|open-loop": "none",
        "perfect|yes|true|known|ideal": "full",
        "delayed|imperfect": "outdated",
        "limited|(one|1)-bit|quantised": "quantized",
    },
    "power": {
        "(truncated-)?(channel-)?inversion|zero-outage|delay-limited": "tci",
        "uniform|equal|fixed|none": "constant",
        "mercury.*|opra": "optimal",
        "wf|water-?(filling|pouring)": "waterfilling",
        "on-off": "tcp",
    },
    "input": {"(\\d+-?)?ask(-?\\d+)?": "pam", "(\\d+-?)?apsk(-?\\d+)?|ook|custom": "points", "normal": "gaussian"},
    "rate": {
        "ergodic(-capacity)?|shannon|c": "capacity",
        "mutual-information|cm|coded-modulation|air": "mi",
        "(outage|epsilon|eps|ε)(-rate|-capacity)?": "outage-capacity",
        "use-and-(then-)?forget(-bound)?|uatf(-bound)?": "gmi",
        "goodput": "throughput",
        "p-?out|outage-prob|bler|fer|error-(rate|probability)": "outage-probability",
    },
}
_RECIPES = {
    "weibull": "{kind: alpha-mu, alpha: 3}",
    "hoyt|nakagami-?q": "{kind: kappa-mu, kappa: (1 / q^2 - 1) / 2, mu: 1, m: 0.5}",
    "shadowed-ric(e|ian|ean)|ric(e|ian|ean)-shadowed": "{kind: kappa-mu, kappa: 5, mu: 1, m: 2}",
    "(double|cascaded)-?rayleigh|keyhole": "{kind: product, of: [rayleigh, rayleigh]}",
    "suzuki|rayleigh-log-?normal": "{kind: product, of: [rayleigh, {kind: lognormal, sigma_db: 6}]}",
    "gamma-?gamma|generali[sz]ed-k": "{kind: product, of: [{kind: nakagami, m: 4}, {kind: nakagami, m: 2}]}",
    "fisher(-snedecor)?(-f)?|f": "{kind: density, pdf: x^(m - 1) / (1 + x)^(m + ms)}",
    "ris|irs|.*surface": "{kind: product, of: [rayleigh, rayleigh]}` with `antennas: {rx: N, combining: egc}",
}
_RECIPE_LINES = {
    "fading": _RECIPES,
    "rate": {
        "normal-approx(imation)?|finite-block-?length|ppv|short-(packets?|codewords?)": (
            "{kind: outage-capacity, probability: 1e-3, length: n}"
        )
    },
}
_KEYS = {
    r"([xy])-?label": r"axes.\1.label",
    r"([xy])-?(lim|range)": r"axes.\1.range",
    r"([xy])-?(scale|log)|(?:log|semilog)-?([xy])": r"axes.\1\3.scale",
    r"([xy])-?ticks?": r"axes.\1.ticks",
    r"fig-?size|width|height": "size",
    r"snrs?|snr-range": "snr_db",
    r"colou?r": "style.color",
    r"line-?style|ls": "style.line",
    r"marker": "style.marker",
    r"line-?width|lw": "style.width",
    r"legend|name": "label",
    r"channel": "fading",
    r"modulation|constellation": "input",
    r"policy|power-(control|allocation)": "power",
    r"n-?t|n-?tx|tx": "antennas.tx",
    r"n-?r|n-?rx|rx|branches": "antennas.rx",
}


def kind_meant(slot: str, typed: str, kinds: Iterable[str]) -> str | None:
    """A near miss counts only if it looks like a typing error: `double-rayleigh` is another channel."""
    typed = re.sub(r"-(fading|channel)$", "", typed)
    for pattern, kind in _KINDS.get(slot, {}).items():
        if re.fullmatch(pattern, typed):
            return kind
    alike = [kind for kind in kinds if kind[0] == typed[:1] and abs(len(kind) - len(typed)) <= 1]
    return next(iter(get_close_matches(typed[:60], alike, n=1, cutoff=0.65)), None)


def recipe_meant(slot: str, typed: str) -> str:
    """A hint for a textbook's name that is a case of one of our kinds; empty if it is none."""
    for pattern, line in _RECIPE_LINES.get(slot, {}).items():
        if re.fullmatch(f"({pattern})(-fading|-channel)?", typed):
            return f"; write it as in the recipes: `{slot}: {line}`"
    return ""


def key_meant(typed: str, keys: Collection[str]) -> str:
    """A hint to append to a message; empty if there is none."""
    for pattern, path in _KEYS.items():
        if found := re.fullmatch(pattern, typed):
            parts = found.expand(path).split(".")
            for start in (index for index, part in enumerate(parts) if part in keys):
                return f"; did you mean '{'.'.join(parts[start:])}'?"
    return did_you_mean(typed.replace("-", "_"), keys)


def range_meant(text: str) -> str:
    """
    >>> range_meant("0:2:30"), range_meant("-5..5")
    ('{from: 0, to: 30, step: 2}', '{from: -5, to: 5}')
    """
    numbers = [part.strip() for part in re.split(r":|\.\.+", text.strip("[] "))]
    if len(numbers) not in (2, 3) or not all(re.fullmatch(r"[-+]?\d*\.?\d+", number) for number in numbers):
        return "{from: ..., to: ..., step: ...}"
    if len(numbers) == 2:
        return f"{{from: {numbers[0]}, to: {numbers[1]}}}"
    # MATLAB has the step in the middle, and Python at the end.
    start, step, end = (
        numbers
        if float(numbers[1]) <= float(numbers[2]) - float(numbers[0]) and (float(numbers[1]) > 0)
        else numbers[::2] + numbers[1:2]
    )
    return f"{{from: {start}, to: {end}, step: {step}}}"

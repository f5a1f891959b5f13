import re

import pytest
from support import scenario

import rateplot

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    "text, cause",
    [
        ("fading: rayleigh, csir: {kind: flipped, error: 0.1}, rate: gmi", "on-off"),
        ("fading: rayleigh, csir: indicator, rate: gmi", "needs a `threshold`"),
        ("fading: rayleigh, csir: full, power: {kind: tci, threshold: 1}, rate: gmi", "needs full CSIT"),
        ("fading: rayleigh, csir: full, csit: full, power: constant, rate: capacity", "optimal powers"),
        (
            "fading: rayleigh, csir: full, csit: {kind: quantized, step: 1, bits: 2, error: 0.1}, rate: capacity",
            "known only",
        ),
        ("fading: rayleigh, csir: none, csit: full, power: optimal, rate: mi", "two states"),
        ("fading: on-off, csir: none, input: {kind: flash, duty: 0.5}, rate: gmi", "Gaussian input"),
        ("fading: on-off, csir: none, block: {length: 3}, rate: mi", "within a block"),
        ("fading: on-off, csir: none, rate: {kind: gmi-k2, threshold: P_hat}", "P_hat"),
        ("fading: on-off, csir: none, csit: full, power: {kind: levels, ratios: [1, 2, 3]}, rate: mi", "3 ratios"),
        ("fading: rayleigh, csir: full, csit: {kind: output, threshold: 1}, rate: mi", "probes the channel"),
        ("fading: on-off, csir: full, antennas: {tx: 2, rx: 2}, rate: capacity", "uniform phase"),
        ("fading: {kind: nakagami, m: 2}, csir: {kind: estimate, error: 0.1}, rate: gmi", "Gaussian$"),
        ("fading: rayleigh, csir: {kind: estimate, error: 0.1}, csit: full, rate: gmi", "knows more.*built$"),
        ("fading: rayleigh, csir: {kind: pilots, symbols: 2}, rate: gmi", "need a `block`"),
        ("fading: rayleigh, csir: {kind: pilots, symbols: 2}, block: {length: 2}, rate: gmi", "at least 3"),
        ("fading: rayleigh, csir: {kind: pilots, symbols: 1}, block: {length: 9}, rate: mi", "has the rate gmi"),
        ("fading: rayleigh, csir: {kind: pilots, symbols: P}, block: {length: 9}, rate: gmi", "cannot depend"),
        (
            "fading: rayleigh, csir: {kind: pilots, symbols: 1}, block: {length: 9}, antennas: {tx: 2}, rate: gmi",
            "least 2",
        ),
        ("fading: on-off, csir: none, csit: {kind: outdated, correlation: 0.5}, rate: gmi", "Rayleigh"),
        (
            "fading: rayleigh, csir: full, csit: {kind: outdated, correlation: 0.5}, power: optimal, rate: gmi",
            "not this CSIT$",
        ),
    ],
)
def test_a_refusal_gives_the_reason_and_any_hint_keeps_the_question(text, cause):
    with pytest.raises(rateplot.InputError, match=cause) as caught:
        scenario(text)
    if hint := str(caught.value).partition("it would work with")[2]:
        ((key, value),) = re.findall(r"`(\w+): ([\w-]+)`", hint)
        assert (key, value) == ("power", "optimal") and len(scenario(text, **{key: value}).rates(0)) == 1


@pytest.mark.parametrize(
    "text, cause",
    [
        ("csir: {kind: indicator, threshold: 1}, rate: capacity", "known only where"),
        ("csir: none, rate: {kind: outage-capacity, probability: 0.1}", "receiver that knows"),
        (
            "csir: full, csit: {kind: quantized, step: 1}, power: optimal, rate: {kind: throughput, bits: optimal}",
            "one rate, which cannot follow the feedback",
        ),
    ],
)
def test_a_refusal_offers_no_other_rate_and_no_policy_that_may_lose(text, cause):
    with pytest.raises(rateplot.InputError, match=cause) as caught:
        scenario("fading: rayleigh, " + text)
    assert not re.search("`rate: |`power: |best-csir|levels", str(caught.value))


def test_a_number_beyond_a_limit_shows_the_digits_that_differ():
    with pytest.raises(rateplot.InputError, match="and 1e.09, not 1000000001$"):
        scenario("fading: rayleigh, csir: full, rate: {kind: throughput, bits: 1, length: 1000000001}")
    with pytest.raises(rateplot.InputError, match="SNR 80.0000001 dB"):
        scenario("fading: rayleigh, csir: full, rate: mi").rates(80.0000001)

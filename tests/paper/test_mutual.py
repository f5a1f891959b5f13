import mpmath as mp
import numpy as np
import oracles as o
import pytest
from oracles import HALF
from support import bits, scenario

CSIT = "fading: rayleigh, csit: full, "


@pytest.mark.parametrize("snr", [-100, -70, -40])
def test_a_rare_gain_with_several_values(snr):
    """Two of the three gains nearly coincide, so the general path must meet the two-valued oracle."""
    fading = {"kind": "discrete", "gains": [0, 1, 1 + 1e-14], "probabilities": [1 - 2**-19, 2**-20, 2**-20]}
    found = scenario("csir: none, rate: mi", fading=fading).rates(snr)
    true = o.mutual_information(HALF**19, o.power(snr) * 2**19) / mp.log(2)
    assert abs(found.rate_bits[0] - true) <= found.error_bits[0] <= 1e-9 * true


@pytest.mark.parametrize(
    "text, snrs",
    [
        ("fading: {kind: nakagami, m: 50}, csir: none", (-70, 80)),
        (CSIT + "csir: none, power: waterfilling", (-100, -60)),
        (CSIT + "csir: none, power: {kind: tcp, threshold: 9}", (-100, -60, 80)),
        (CSIT + "csir: none, power: {kind: tmmse, threshold: 0, beta: 1/P}", (-100, 80)),
    ],
)
def test_continuous_gains_reach_the_ends_of_their_stated_range(text, snrs):
    mi, rgmi = (bits(text, snrs, rate=rate) for rate in ("mi", "rgmi"))
    assert np.all((rgmi > 0) & (rgmi <= mi * (1 + 2e-9)) & (mi < bits(text, snrs, rate="mi", csir="effective")))

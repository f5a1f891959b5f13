import mpmath as mp
import numpy as np
import oracles
import pytest
from support import bits, scenario, simulated


def pilots(symbols, boost, length=20, fading="rayleigh", **more):
    csir = {"kind": "pilots", "symbols": symbols, "boost": boost}
    return scenario("rate: gmi", fading=fading, csir=csir, block={"length": length}, **more)


@pytest.mark.parametrize("snr", [-100, -40, 5, 80])
def test_the_error_covers_the_closed_form(snr):
    data = 20 * oracles.power(snr) / (3 * 2 + 17)
    error = 1 / (1 + 3 * 2 * data)
    true = mp.mpf(17) / 20 * oracles.tail_rate(data * (1 - error) / (1 + error * data)) / mp.log(2)
    found = pilots(3, 2).rates(snr)
    assert abs(found.rate_bits[0] - true) <= found.error_bits[0] <= 1e-9 * true


@pytest.mark.parametrize("tx", [1, 3])
def test_with_free_power_one_pilot_for_each_antenna_is_best(tx):
    """At low SNR it takes half of the energy."""
    found = pilots("optimal", "optimal", 50, antennas={"tx": tx, "rx": 2}).rates([-60, 10, 60])
    assert found.parameters["csir_symbols"][1:].tolist() == [tx, tx]
    symbols, boost = found.parameters["csir_symbols"][0], found.parameters["csir_boost"][0]
    assert symbols * boost == pytest.approx(50 - symbols, rel=1e-3)


@pytest.mark.parametrize("snr", [-70, -5, 30])
def test_the_best_number_is_the_best_of_all(snr):
    each = [pilots(symbols, 1, 60).rates(snr).rate_bits[0] for symbols in range(1, 60)]
    assert pilots("optimal", 1, 60).rates(snr).parameters["csir_symbols"][0] == 1 + np.argmax(each)


def test_long_blocks_approach_full_csir_and_silent_pilots_leave_the_line_of_sight():
    full = bits("fading: rayleigh, csir: full, rate: capacity", 10)
    assert 0.99 * full < pilots("optimal", "optimal", 10**6).rates(10).rate_bits < full
    rice = {"kind": "rice", "k": 3}
    blind = bits("csir: none, rate: gmi", 10 + 10 * np.log10(2), fading=rice)
    assert pilots(1, 0, 2, rice).rates(10).rate_bits == pytest.approx(blind / 2, rel=1e-9)


@pytest.mark.parametrize("fading", ["rayleigh", {"kind": "rice", "k": 2}])
@pytest.mark.parametrize("csit", ["csir", {"kind": "quantized", "step": "optimal", "error": 0.1}])
def test_its_estimate_can_be_fed_back(fading, csit):
    steered = pilots(2, "optimal", fading=fading, csit=csit, power="optimal")
    gain = steered.rates([-80, 0, 20]).rate_bits / pilots(2, "optimal", fading=fading).rates([-80, 0, 20]).rate_bits
    assert gain[0] > 1 - 1e-9 and np.all(gain[1:] > 1 + 1e-8)
    assert simulated(steered, -3) == "agrees"

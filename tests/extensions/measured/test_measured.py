import numpy as np
import pytest
from support import DATA, bits, scenario, write

import rateplot

pytestmark = pytest.mark.usefixtures("folder")
GAINS = np.array([0.5, 2.25, 0.125, 2.25])


def lines(values):
    return "".join(f"{value!r}\n" for value in values.tolist())


@pytest.mark.parametrize(
    "content, options",
    [
        (lines(GAINS), {}),
        ("gain\n" + lines(7 * GAINS).replace(".", ","), {}),
        ("Drive test\nRx level (dBm)\n" + lines(10 * np.log10(GAINS) - 90), {}),
        (lines(10 * np.log10(GAINS)), {"unit": "dB"}),
        ("t;G\n" + "".join(f"12:0{n};{g}\n" for n, g in enumerate(GAINS)), {}),
        ("a,b\n" + "".join(f"{n},{g}\n" for n, g in enumerate(GAINS)), {"column": "B"}),
    ],
)
def test_measured_gains(content, options):
    found = bits(
        "csir: full, rate: capacity", 10, fading={"kind": "measured", "file": write("g.csv", content), **options}
    )
    assert found == pytest.approx(np.log2(1 + 10 * GAINS / GAINS.mean()).mean(), rel=1e-13)


@pytest.mark.parametrize(
    "content, cause",
    [
        ("gain\n1\n-3\n", "g.csv:3: .*unit: db"),
        ("0\n0\n", "largest gain"),
        ("#N/A\n1\n2\n", "g.csv:1: a value is missing"),
        ("a,b\n1,2\n", "set `column`"),
        ("0,5\n1,5\n", "decimal comma"),
    ],
)
def test_bad_gains(content, cause):
    with pytest.raises(rateplot.InputError, match=cause):
        scenario("csir: full, rate: capacity", fading={"kind": "measured", "file": write("g.csv", content)})


def test_many_gains_have_the_information_of_their_law():
    """Quantiles of a smooth law, so that only the law's far tail is missing."""
    g = 1 - np.log1p(-(np.arange(20_000) + 0.5) / 20_000)
    fading = {"kind": "measured", "file": write("g.csv", lines(np.append(g, np.zeros(round(20_000 * (np.e - 1))))))}
    text = "fading: rayleigh, csir: none, csit: full, power: {kind: tcp, threshold: 1}, rate: mi"
    # TCP puts all its power on the gains above 1, whose mean is 2.
    assert bits("csir: none, rate: mi", 10 + 10 * np.log10(2), fading=fading) == pytest.approx(bits(text, 10), rel=1e-4)
    with pytest.raises(rateplot.ComputationError, match="at SNR 60 dB.*too many"):
        bits("csir: none, rate: mi", 60, fading=fading)


def test_many_gains_give_the_exact_sums():
    g = np.sort(np.random.default_rng(0).exponential(size=50_000))
    fading, g = {"kind": "measured", "file": write("g.csv", "gain\n" + lines(g))}, g / g.mean()
    conditional = np.arange(len(g), 0, -1) / len(g)
    inverse = np.cumsum(1 / g[::-1])[::-1] / len(g)

    best = bits("csir: indicator, csit: full, power: {kind: tci, threshold: optimal}, rate: gmi", 10, fading=fading)
    assert best == pytest.approx((conditional * np.log2(1 + 10 / inverse)).max(), rel=1e-11)

    water = ((10 + inverse) / conditional)[np.argmax((10 + inverse) / conditional > 1 / g)]
    assert bits("csir: full, csit: full, rate: capacity", 10, fading=fading) == pytest.approx(
        np.log2(np.maximum(g * water, 1)).mean(), rel=1e-11
    )


@pytest.mark.parametrize("name", ["phases.npy", "turning.npy"])
def test_complex_samples_are_refused_where_their_phases_matter(name):
    fading = {"kind": "measured", "file": str(DATA / "inputs" / name)}
    for text in ("csir: none, rate: gmi", "csir: none, csit: {kind: quantized, step: 1}, power: optimal, rate: mi"):
        with pytest.raises(rateplot.InputError, match="`phase: uniform` or `phase: fixed`"):
            scenario(text, fading=fading)
    assert bits("csir: none, rate: gmi", 20, fading=fading | {"phase": "uniform"}) == 0
    gains = np.abs(np.load(fading["file"])) ** 2
    expected = np.log2(1 + 100 * gains / gains.mean()).mean()
    assert bits("csir: full, rate: gmi", 20, fading=fading) == pytest.approx(expected, rel=1e-9)


def test_a_sign_is_a_phase_but_a_common_phase_is_none():
    amplitudes, fading = np.array([0.5, 1.0, 0.0, 2.0]), {"kind": "measured", "file": "h.npy", "quantity": "amplitude"}
    np.save("h.npy", amplitudes * np.exp(0.7j))
    expected = np.log2(1 + amplitudes.mean() ** 2 / (np.mean(amplitudes**2) + amplitudes.var()))
    assert bits("csir: none, rate: gmi", 0, fading=fading) == pytest.approx(expected, rel=1e-9)
    np.save("h.npy", amplitudes * [1, -1, 1, 1])
    with pytest.raises(rateplot.InputError, match="`phase: fixed`"):
        scenario("csir: none, rate: gmi", fading=fading)


def test_samples_of_equal_magnitude_are_no_summary_of_each_other():
    np.save("h.npy", np.exp(1j * np.linspace(0, 60, 500)))
    assert scenario("csir: full, rate: mi", fading={"kind": "measured", "file": "h.npy"}).readings[0].warnings == ()


@pytest.mark.parametrize("seed", range(4))
def test_the_best_threshold_on_a_sample_beats_every_other(seed):
    gains = np.sort(np.random.default_rng(seed).exponential(size=2000))
    np.save("gains.npy", gains := gains / gains.mean())
    snr_db = np.linspace(5, 25, 41)
    link = rateplot.Scenario(
        fading={"kind": "measured", "file": "gains.npy", "unit": "linear"},
        csir="full",
        csit="full",
        power={"kind": "tci", "threshold": "optimal"},
        rate="mi",
    )
    sent, cost = np.arange(len(gains), 0, -1) / len(gains), np.cumsum(1 / gains[::-1])[::-1] / len(gains)
    best = (sent * np.log2(1 + 10 ** (snr_db[:, None] / 10) / cost)).max(axis=1)
    assert link.rates(snr_db).rate_bits == pytest.approx(best, rel=1e-9)

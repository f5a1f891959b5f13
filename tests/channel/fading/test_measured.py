import numpy as np
import pytest
from support import bits, scenario, write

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
        ("#N/A\n1\n2\n", "g.csv:1: .*#N/A"),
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

import re

import numpy as np
import pytest
from support import drawing

from rateplot.output.page import render


@pytest.mark.parametrize("name", ["rf5", "rf9"])
def test_the_tex_picture_has_the_curves_and_the_inset(name):
    drawn = drawing(name)
    tex = render(drawn, ["tex"])[0]["tex"].decode()
    assert tex.count(r"\begin{axis}") == 1 + bool(drawn.inset)
    assert tex.count(r"\addlegendentry") == len(drawn.rates)
    assert tex.count("{") == tex.count("}")
    x, y = np.array(
        re.findall(r"\(([-\d.e]+),([-\d.e]+)\)", tex.split("\n]\n")[1].split(r"\end{axis}")[0]), dtype=float
    ).T
    assert np.abs(drawn.view.fractions(x, y) - 0.5).max() < 0.53
    last = drawn.rates[drawn.spec.curves[-1].id]
    visible = (np.abs(drawn.view.fractions(last.ebn0_db, last.rate_bits) - 0.5) < 0.5).all(axis=1)
    assert all(np.isclose(y, rate, rtol=1e-8, atol=0).any() for rate in last.rate_bits[visible])

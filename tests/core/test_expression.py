import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rateplot
from rateplot.core.expression import Expression, parse

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    "text, value",
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("1 - 2 - 3", -4),
        ("8 / 4 / 2", 1),
        ("min(3, 1, 2) + max(1, sqrt(4))", 3),
        ("log(exp(2))", 2),
        ("10*log10(1000) + log2(8)", 33),
        ("pi", 3.14159265),
    ],
)
def test_arithmetic(text, value):
    assert parse(text) == pytest.approx(value)


PIECES = [*"0123456789.+-*/^(), eP_", "**", "sqrt", "min", "P_hat", "x", "9e9", "import", "'", "٣", "²"]


@settings(max_examples=400)
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_no_text_crashes_the_expression_parser(text):
    try:
        value = parse(text, {"x": 2.0})
    except rateplot.InputError:
        return
    assert (
        np.isfinite(value)
        if not isinstance(value, Expression)
        else value({"P": np.ones(2), "P_hat": np.ones(2)}).shape == (2,)
    )


def test_a_param_may_hide_a_constant():
    assert parse("2 * pi", {"pi": 0.25}) == 0.5

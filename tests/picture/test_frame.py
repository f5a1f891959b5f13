from itertools import combinations

import numpy as np
import pytest
import yaml
from support import drawn, pictured

from rateplot.picture.fonts import in_journal_style
from rateplot.picture.render import texts_of

pytestmark = pytest.mark.usefixtures("folder")


def value_of(label):
    mantissa, _, exponent = label.replace("−", "-").partition("10$^{")
    return float(mantissa.strip("×") or 1) * 10.0 ** int(exponent.strip("}$") or 0)


def check(page):
    curve = {"fading": "rayleigh", "csir": "full", "rate": "capacity", "snr_db": [-100, -90, -60, 0]}
    labels = page.pop("labels", ["One"])
    _, figure = pictured(drawn(yaml.safe_dump(page | {"curves": [curve | {"label": label} for label in labels]})))
    with in_journal_style(figure.font_size):
        figure.draw_without_rendering()
        boxes = [(text.get_text(), text.get_window_extent()) for text in texts_of(figure)]
    for name, box in boxes:
        assert figure.bbox.padded(1).contains(*box.min) and figure.bbox.padded(1).contains(*box.max), name
    for (one, box), (other, its) in combinations(boxes, 2):
        assert not box.padded(-0.5).overlaps(its.padded(-0.5)), (one, other)
    for axis in (figure.axes[0].xaxis, figure.axes[0].yaxis):
        values, (low, high) = axis.get_majorticklocs(), axis.get_view_interval()
        written = [value_of(label.get_text()) for label in axis.get_ticklabels()]
        assert len(values) and written == pytest.approx(values, rel=1e-13, abs=0)
        assert np.all(np.abs(values - (low + high) / 2) <= 0.5001 * (high - low))


@pytest.mark.parametrize("seed", range(60))
def test_no_text_is_cut_off_or_overlaps_and_ticks_tell_the_truth(seed):
    random = np.random.default_rng(seed)

    def span():
        start = random.choice([0, 1, -1]) * 10 ** random.uniform(-9, 5)
        return [
            float(start),
            float(start + (abs(start) or 10 ** random.uniform(-12, 4)) * 10 ** random.uniform(-9, 0.9)),
        ]

    start = 10 ** random.uniform(-30, 0)
    logarithmic = {"scale": "log", "range": [start, start * 10 ** (10 ** random.uniform(-3, 0.77))]}
    size = np.exp(random.uniform(np.log(1.5), np.log(9), 2)).tolist()
    words = ["Rate", r"$\frac{P}{\sqrt{2}}$", "with a very long explanation", "GMI, $K=1$"]
    check(
        {
            "axes": {"x": {"range": span()}, "y": logarithmic if seed % 3 == 0 else {"range": span()}},
            "size": size,
            "font_size": random.uniform(4, min(30, min(size) * 72 / 11)),
            "legend": str(random.choice(["auto", "below", "upper left"])),
            "labels": [" ".join(random.choice(words, random.integers(1, 4))) for _ in range(random.integers(1, 7))],
        }
    )


@pytest.mark.parametrize(
    "page",
    [
        {"axes": {"x": {"range": [-1.8, -1.5]}}},
        {"axes": {"x": {"range": [-1.5918, -1.5912]}}},
        {"axes": {"x": {"quantity": "snr_db", "range": [-100, -90]}}},
        {"axes": {"x": {"label": "very " * 30 + "long"}, "y": {"label": r"$\dfrac{a}{b}$ " * 20}}},
        {"inset": {"x": [-1.59175, -1.59174], "y": [0, 1e-6]}},
    ],
)
def test_known_hard_cases(page):
    check(page)

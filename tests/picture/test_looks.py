import numpy as np
from support import AWGN, FIGURES, drawing, figure, write

from rateplot.picture.looks import looks
from rateplot.spec.load import read_figure


def test_curves_differ_without_colour_and_look_alike_across_figures():
    seen = {}
    for name in FIGURES:
        styles = looks(drawing(name).figure.panels[0])
        assert len({(look.line, look.marker) for look in styles}) == len(styles)
        for curve, look in zip(figure(name).curves, styles, strict=True):
            assert curve.id == "full-csir" or seen.setdefault(curve.id, look) == look


def test_a_loop_over_two_names_gives_colours_to_the_first_and_dashes_to_the_second(folder):
    path = write("s.yaml", f"curves: [{{{AWGN}, for: {{a: [1, 2, 3], b: [1, 2, 3]}}}}]")
    found = looks(read_figure(path, {}).panels[0])
    colors, lines = (np.array([getattr(look, key) for look in found]).reshape(3, 3) for key in ("color", "line"))
    assert (colors[:, 0] == colors.T).all() and (lines == lines[0]).all()
    assert len(set(colors.flat)) == len(set(lines.flat)) == 3

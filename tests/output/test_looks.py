from support import FIGURES, figure

from rateplot.output.looks import looks


def test_curves_differ_without_colour_and_look_alike_across_figures():
    seen = {}
    for name in FIGURES:
        styles = looks(figure(name))
        assert len({(look.line, look.marker) for look in styles}) == len(styles)
        for curve, look in zip(figure(name).curves, styles, strict=True):
            assert curve.id == "full-csir" or seen.setdefault(curve.id, look) == look

"""Warnings about what a window shows of the computed curves."""

from collections.abc import Iterator, Sequence

import numpy as np

from rateplot.core.errors import quoted
from rateplot.core.view import View, visible_segments, within
from rateplot.curves.points import EBN0, Rates
from rateplot.curves.trace import coordinates
from rateplot.spec.figure import Panel
from rateplot.spec.keys.sweeps import Sweep
from rateplot.spec.review import VISIBLE_GAP
from rateplot.tables.inset import of_the_inset


def about_the_inset(panel: Panel, inset: View | None, found: Sequence[Rates]) -> Iterator[str]:
    if not (written := panel.page.inset):
        return
    if inset is None:
        yield "the inset is left out, since its curves have no point to fit it to"
        return
    data = [] if written.curves else [inset.fractions(each.x, each.y) for each in panel.data]
    lines = [inset.fractions(*coordinates(inset, points)) for points in of_the_inset(panel, found)]
    if not any(within(each).any() or len(visible_segments(each)) for each in (*lines, *data)):
        which = "none of its `curves`" if written.curves else "no curve"
        yield f"the inset shows {which}; move it, or leave out `x` or `y` to have that range fitted"


def about_the_ends(panel: Panel, view: View, found: Sequence[Rates]) -> Iterator[str]:
    """Against the SNR itself, the loader can tell. A curve with an `snr_db` of its own is meant to end there."""
    page = panel.page
    if view.x.quantity != EBN0.column or not (page.axes.x.range and isinstance(page.snr_db, Sweep)):
        return
    for end, snr_db in ((0, page.snr_db.start), (-1, page.snr_db.to)):
        cut_off = [
            quoted(curve.key)
            for curve, points in zip(panel.curves, found, strict=True)
            if curve.snr_db is page.snr_db and len(points)
            if (np.abs(view.fractions(*coordinates(view, points))[end] - 0.5) < 0.5 - VISIBLE_GAP).all()
        ]
        if cut_off:
            where = f"{'ends' if end else 'starts'} at {snr_db:g} dB, where {', '.join(cut_off)}"
            yield f"`snr_db` {where} {'are' if cut_off[1:] else 'is'} within the axes; widen it, or leave it out"

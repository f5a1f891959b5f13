"""Dividing a page among its panels and their legends. Lengths are in points."""

import math
from dataclasses import replace

from rateplot.picture.geometry import Box
from rateplot.picture.layout.frame import SMALL, fitted_into, size_that_fits
from rateplot.picture.layout.inset import with_inset
from rateplot.picture.layout.legend import Shape, fitted, shapes, with_legend, with_legend_inside
from rateplot.picture.layout.measure import Layout
from rateplot.picture.layout.notes import with_notes
from rateplot.picture.scene import Caption, Plot, Scene

_AROUND_THE_LEGEND, _CAPTION = 0.25, 1.4
"""In font sizes."""
_MOST_FOR_THE_LEGEND = 0.35
"""If the page's height is fixed, a legend below the axes may take this fraction of it."""


def laid_out(sketch: Scene, layout: Layout) -> Scene:
    page = _Page(sketch, layout)
    scene = page.with_one_legend() if _have_the_same_legend(sketch.plots) else page.with_own_legends()
    plots = tuple(with_inset(plot, layout) for plot in scene.plots)
    return replace(scene, plots=plots, warnings=tuple(dict.fromkeys([*sketch.warnings, *layout.warnings])))


def _have_the_same_legend(plots: tuple[Plot, ...]) -> bool:
    legends = [plot.legend for plot in plots if plot.legend]
    entries = {tuple((label, look.color, look.line) for label, look in legend.entries) for legend in legends}
    return len(legends) > 1 and len(entries) == 1 and all(legend.place in ("auto", "below") for legend in legends)


class _Page:
    def __init__(self, sketch: Scene, layout: Layout) -> None:
        self.sketch, self.layout = sketch, layout
        self.rows, self.across = math.ceil(len(sketch.plots) / sketch.columns), sketch.width / sketch.columns
        self.margin = _AROUND_THE_LEGEND * sketch.font_size
        self.caption = _CAPTION * sketch.font_size if sketch.plots[0].caption else 0.0

    def with_one_legend(self) -> Scene:
        """It belongs to the first panel that has one, and lies below all."""
        first, width = next(i for i, plot in enumerate(self.sketch.plots) if plot.legend), self.sketch.width
        shape = self._shape_below(self.sketch.plots[first], width, self.sketch.height)
        band = Box(0, 0, width, shape.size[1] + 2 * self.margin)
        scene, _ = self._with_frames([0.0] * self.rows, under_all=band.height)
        plots = [replace(plot, legend=None) for plot in scene.plots]
        plots[first] = self._with_legend_below(scene.plots[first], shape, band, width / 2)
        return replace(scene, plots=tuple(plots))

    def with_own_legends(self) -> Scene:
        """Making room below can shrink the axes, and so crowd out a legend that did fit."""
        below: dict[int, Shape] = {}
        while True:
            bands = [0.0] * self.rows
            for index, shape in below.items():
                row = index // self.sketch.columns
                bands[row] = max(bands[row], shape.size[1] + 2 * self.margin)
            scene, cells = self._with_frames(bands)
            plots, crowded = list(scene.plots), {}
            for index, plot in enumerate(scene.plots):
                if not plot.legend or index in below:
                    continue
                if inside := with_legend_inside(plot, shapes(plot, self.layout), plot.legend.place, self.layout):
                    plots[index] = inside
                else:
                    crowded[index] = self._shape_below(plot, self.across, self.sketch.height / self.rows)
            if not crowded:
                break
            below |= crowded
        for index, shape in below.items():
            plot, strip = plots[index], cells[index]._replace(height=bands[index // self.sketch.columns])
            plots[index] = self._with_legend_below(plot, shape, strip, plot.box.left + plot.box.width / 2)
        return replace(scene, plots=tuple(plots))

    def _with_frames(self, bands: list[float], under_all: float = 0.0) -> tuple[Scene, list[Box]]:
        """Leaves a band free for legends under each row. Also returns each panel's cell, above its caption."""
        growth = under_all + sum(bands) + self.rows * self.caption if self.sketch.may_grow else 0.0
        height = self.sketch.height + growth
        up, plots, cells = (height - under_all - sum(bands)) / self.rows, [], []
        for index, plot in enumerate(self.sketch.plots):
            row, column = divmod(index, self.sketch.columns)
            bottom = height - (row + 1) * up - sum(bands[:row]) + self.caption
            area = Box(column * self.across, bottom, self.across, up - self.caption)
            cell = area._replace(bottom=bottom - bands[row], height=area.height + bands[row])
            plots.append(self._with_caption(with_notes(fitted_into(area, plot, self.layout), self.layout), cell))
            cells.append(cell)
        return replace(self.sketch, plots=tuple(plots), height=height), cells

    def _with_caption(self, plot: Plot, cell: Box) -> Plot:
        if not plot.caption:
            return plot
        centre, text = plot.box.left + plot.box.width / 2, plot.caption.text
        room = 2 * min(centre - cell.left, cell.left + cell.width - centre) - self.margin
        caption = Caption(text, size_that_fits(text, room, self.layout), (centre, cell.bottom - self.caption / 2))
        return replace(plot, caption=caption)

    def _shape_below(self, plot: Plot, width: float, height: float) -> Shape:
        room = width - 2 * self.margin, 2 * height if self.sketch.may_grow else _MOST_FOR_THE_LEGEND * height
        return fitted(shapes(plot, self.layout, width), room)

    def _with_legend_below(self, plot: Plot, shape: Shape, band: Box, centre: float) -> Plot:
        width, height = shape.size
        left = max(min(centre - width / 2, band.left + band.width - self.margin - width), band.left + self.margin)
        bottom = band.bottom + band.height - self.margin - height
        if shape.shrink < SMALL:
            self.layout.warnings.append("the legend is too large for the page, and is drawn small")
        corner = (left - plot.box.left) / plot.box.width, (bottom - plot.box.bottom) / plot.box.height
        return with_legend(plot, shape, corner, self.layout)

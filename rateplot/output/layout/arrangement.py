"""Dividing a page among its panels and their legends. Lengths are in points."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from rateplot.output.layout.frame import fit_frame, size_that_fits
from rateplot.output.layout.geometry import Box
from rateplot.output.layout.inset import draw_inset, find_frame, region_of
from rateplot.output.layout.legend import Shape, draw_legend, entries, fitted, place_inside, shapes
from rateplot.output.layout.notes import draw_notes
from rateplot.output.picture import Picture
from rateplot.spec.keys.appearance import Size
from rateplot.spec.labels import as_mathtext

_AROUND_THE_LEGEND, _CAPTION = 0.25, 1.4
"""In font sizes."""
_MOST_FOR_THE_LEGEND = 0.35
"""If the page's height is fixed, a legend below the axes may take this fraction of it."""
_SMALL = 0.6


class Arrangement:
    """The page grows for legends below the axes, unless its height is set."""

    def __init__(self, figure: Figure, pictures: Sequence[Picture], size: Size) -> None:
        self.figure, self.pictures, self.grows = figure, pictures, size.height is None
        inches, (self.columns, self.rows) = size.for_panels(len(pictures))
        self.width, self.height = (72 * length for length in inches)
        self.margin = _AROUND_THE_LEGEND * pictures[0].font_size
        self.caption = _CAPTION * pictures[0].font_size if pictures[0].drawing.spec.curves[0].panel else 0.0

    def arrange(self) -> None:
        labelled = [picture for picture in self.pictures if entries(picture)]
        if self._have_the_same_legend(labelled):
            shape = self._shape_below(labelled[0], self.width, self.height)
            self._fit_frames(under_all=shape.size[1] + 2 * self.margin)
            self._draw_below(labelled[0], shape, Box(0, 0, self.width, shape.size[1] + 2 * self.margin), self.width / 2)
        else:
            self._with_own_legends(labelled)
        for picture in self.pictures:
            add_inset(picture)

    @staticmethod
    def _have_the_same_legend(pictures: Sequence[Picture]) -> bool:
        legends = {
            tuple((line.label, line.look.color, line.look.line) for line in entries(picture)) for picture in pictures
        }
        is_free = all(picture.drawing.spec.page.legend in ("auto", "below") for picture in pictures)
        return len(pictures) > 1 and len(legends) == 1 and is_free

    def _with_own_legends(self, labelled: Sequence[Picture]) -> None:
        """Making room below can shrink the axes, and so crowd out a legend that did fit."""
        outside: dict[int, Shape] = {}
        while True:
            band = max((shape.size[1] + 2 * self.margin for shape in outside.values()), default=0.0)
            cells = self._fit_frames(under_each=band)
            crowded = [
                p
                for p in labelled
                if id(p) not in outside and not legend_inside(p, shapes(p), p.drawing.spec.page.legend)
            ]
            if not crowded:
                break
            outside |= {
                id(p): self._shape_below(p, self.width / self.columns, self.height / self.rows) for p in crowded
            }
        for picture, cell in zip(self.pictures, cells, strict=True):
            if id(picture) in outside:
                left, _, across, _ = self._bounds(picture)
                self._draw_below(picture, outside[id(picture)], cell._replace(height=band), left + across / 2)

    def _fit_frames(self, *, under_all: float = 0.0, under_each: float = 0.0) -> list[Box]:
        """Leaves bands free for legends. Returns each panel's cell, above its letter."""
        height = self.height + (under_all + self.rows * (under_each + self.caption) if self.grows else 0.0)
        self.figure.set_size_inches(self.width / 72, height / 72)
        across, up, cells = self.width / self.columns, (height - under_all) / self.rows, []
        for index, picture in enumerate(self.pictures):
            row, column = divmod(index, self.columns)
            cells.append(
                cell := Box(column * across, height - (row + 1) * up + self.caption, across, up - self.caption)
            )
            picture.clear_extras()
            fit_frame(picture, cell._replace(bottom=cell.bottom + under_each, height=cell.height - under_each))
            draw_notes(picture)
            if self.caption:
                left, _, width, _ = self._bounds(picture)
                x, y = (left + width / 2) / self.width, (cell.bottom - self.caption / 2) / height
                text, centre = as_mathtext(picture.caption_label), left + width / 2 - cell.left
                size = size_that_fits(picture, text, 2 * min(centre, cell.width - centre) - self.margin)
                picture.caption = self.figure.text(x, y, text, size=size, ha="center", va="center")
        return cells

    def _bounds(self, picture: Picture) -> list[float]:
        return [pixels * 72 / self.figure.dpi for pixels in picture.axes.bbox.bounds]

    def _shape_below(self, picture: Picture, width: float, height: float) -> Shape:
        room = width - 2 * self.margin, 2 * height if self.grows else _MOST_FOR_THE_LEGEND * height
        return fitted(shapes(picture, width), room)

    def _draw_below(self, picture: Picture, shape: Shape, band: Box, centre: float) -> None:
        (width, height), (left, bottom, across, up) = shape.size, self._bounds(picture)
        start = max(min(centre - width / 2, band.left + band.width - self.margin - width), band.left + self.margin)
        draw_legend(
            picture, shape, ((start - left) / across, (band.bottom + band.height - self.margin - height - bottom) / up)
        )
        if shape.shrink < _SMALL:
            picture.warnings.append("the legend is too large for the page, and is drawn small")


def legend_inside(picture: Picture, options: Sequence[Shape], place: str) -> bool:
    """Draws it at the place, or with auto clear of the curves and with room left for the inset; if it can."""
    space, region = picture.taken_by_curves(), region_of(picture)
    space = space.with_box(region) if region else space

    def leaves_room(box: Box) -> bool:
        return region is None or find_frame(picture, space.with_box(box)) is not None

    if place == "below" or not (found := place_inside(picture, options, place, space, leaves_room)):
        return False
    shape, picture.legend_box = found
    draw_legend(picture, shape, picture.legend_box[:2])
    return True


def add_inset(picture: Picture) -> None:
    if region := region_of(picture):
        space = picture.taken_by_curves()
        draw_inset(picture, region, space.with_box(picture.legend_box) if picture.legend_box else space)

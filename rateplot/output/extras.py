"""Fitting the legend and the inset into axes that have their final size."""

from collections.abc import Sequence

from rateplot.output.geometry import Box
from rateplot.output.inset import draw_inset, find_frame, region_of
from rateplot.output.legend import Shape, draw_legend, place_inside
from rateplot.output.picture import Picture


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

import matplotlib
import pytest
from matplotlib.figure import Figure
from support import AWGN, figure, scenario

import rateplot


def test_it_changes_no_global_state():
    before, axes = dict(dict.items(matplotlib.rcParams)), Figure().add_subplot()
    assert rateplot.draw(figure("rf8"), axes) is axes
    assert [line.get_gid() for line in axes.lines if line.get_gid()] == [curve.id for curve in figure("rf8").curves]
    assert dict(dict.items(matplotlib.rcParams)) == before


def test_legends_stay_inside_small_axes():
    page = Figure((7, 2.9))
    with pytest.warns(UserWarning, match="covers a curve"):
        drawn = [rateplot.draw(name, axes) for name, axes in zip(("rf5", "rf7"), page.subplots(1, 2), strict=True)]
    for axes in drawn:
        box = axes.get_legend().get_window_extent()
        assert axes.bbox.contains(*box.min) and axes.bbox.contains(*box.max)


def test_a_scenario_is_drawn_and_other_arguments_are_refused():
    assert rateplot.draw(scenario(AWGN), Figure().add_subplot()).lines[0].get_gid() == "capacity"
    with pytest.raises(rateplot.InputError, match="axes"):
        rateplot.draw("rf1", Figure())
    with pytest.raises(rateplot.InputError, match="int"):
        rateplot.load_spec(3)

"""The picture of the indicators' histories."""

import numpy as np
import pytest
import xarray as xr
from matplotlib import pyplot
from numpy.testing import assert_array_equal

import symgen

TIMES = np.arange(1.0, 101)
HISTORIES = {"sali": np.exp(-8 * TIMES), "gali10": TIMES**-2, "megno": TIMES / 4, "fli": TIMES}


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    pyplot.close("all")


def result(*names):
    variables = {name: ("time", HISTORIES[name]) for name in names}
    return xr.Dataset(variables, {"time": TIMES}, {"model": r"costs $5 or $\bad"})


def test_each_kind_has_a_panel_and_its_own_scale():
    figure = symgen.plot_indicators(result(*HISTORIES)).figure
    figure.canvas.draw()
    upper, lower = figure.axes
    assert (upper.get_yscale(), lower.get_yscale(), upper.get_xscale()) == ("log", "linear", "log")
    assert upper.get_legend_handles_labels()[1] == ["SALI", "GALI$_{10}$"]
    assert_array_equal(lower.lines[0].get_ydata(), HISTORIES["megno"])
    assert upper.get_ylim()[0] == 1e-16
    assert lower.get_position().y1 < upper.get_position().y0


def test_one_kind_stays_on_the_given_axes():
    figure, ax = pyplot.subplots()
    assert symgen.plot_indicators(result("fli"), ax) is ax
    assert figure.axes == [ax]


@pytest.mark.parametrize("other", [result("sali").rename(time="x"), result(), None])
def test_anything_else_is_refused(other):
    with pytest.raises(symgen.ModelError, match="what indicators returns"):
        symgen.plot_indicators(other)

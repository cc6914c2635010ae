"""The plot of a result's running estimates."""

import pytest
import sympy as sp
from matplotlib import pyplot
from numpy.testing import assert_array_equal

import symgen
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.van_der_pol import model as van_der_pol


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def height_above_zero(ax, value):
    """As a fraction of the axes."""
    ax.figure.canvas.draw()
    (_, zero), (_, top) = ax.transData.transform([(1, 0), (1, value)])
    return (top - zero) / ax.bbox.height


def test_each_exponent_has_its_curve_on_the_axes_given():
    result, given = symgen.lyapunov(van_der_pol, 1e4), pyplot.subplots()[1]
    assert result.plot(given) is given
    assert_array_equal([line.get_ydata() for line in given.lines], result.history.T)
    assert_array_equal(given.lines[0].get_xdata(), result.times)


def test_a_large_negative_exponent_does_not_hide_the_first():
    result = symgen.lyapunov(van_der_pol, 1e4)
    assert height_above_zero(result.plot(), result.exponents[0]) > 0.08


def test_the_early_estimates_do_not_hide_the_last():
    result = symgen.lyapunov(henon_heiles, 2e4, initial=[0, 0.55, 0.2417, 0])
    assert height_above_zero(result.plot(), result.exponents[0]) > 0.03


# An old matplotlib calls pyparsing in ways that a new one deprecates.
@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning:(matplotlib|pyparsing)")
@pytest.mark.parametrize(("rate", "duration"), [(2, 100), (4, 1), (1, 5)])
def test_odd_results_and_names_are_drawn(rate, duration):
    x, k = sp.symbols("x k")
    model = symgen.iterated_map({x: k * x * (1 - x)}, name=r"$\oops{$")
    start = 0.5 if rate == 2 else 0
    result = symgen.lyapunov(model, duration, initial=[start], parameters={k: rate})
    ax = result.plot()
    ax.figure.canvas.draw()
    assert ax.get_title() == r"\$\oops{\$: " + result.verdict

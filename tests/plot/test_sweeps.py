"""What the pictures of a sweep show, read back from the figure."""

import io

import matplotlib
import numpy as np
import pytest
import sympy as sp
from matplotlib import pyplot
from matplotlib.colors import to_rgb

import symgen
from symgen import ModelError
from symgen.analysis.ensemble.dataset import make_dataset
from symgen.analysis.ensemble.points import Points
from symgen.plot.colours import FAILED
from symgen.plot.sweeps import plot_sweep


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


PLAIN = symgen.first_order({sp.Symbol("x"): sp.Add(*sp.symbols("a b c"))})


def result(swept, largest, is_grid=True, quantity="exponents", model="model"):
    """A sweep with these largest exponents, in which an orbit escaped at each NaN."""
    points = Points({name: np.array(v, float) for name, v in swept.items()}, is_grid)
    values = np.array(largest, float).ravel()
    arrays = {quantity: values}
    if quantity == "exponents":
        arrays = {
            "exponents": np.c_[values, values - 1],
            "errors": np.full((values.size, 2), 0.25),
        }
    arrays["status"] = np.where(np.isnan(values), "escaped", "ok").astype(object)
    arrays["duration"] = np.where(np.isnan(values), 1.0, 10.0)
    return make_dataset(PLAIN, points, arrays, {"model": model})


def colour_at(ax, x, y):
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())
    column, row = ax.transData.transform((x, y))
    return pixels[len(pixels) - int(row), int(column), :3] / 255


def test_a_curve_is_sorted_and_has_a_band_of_one_error():
    ax = plot_sweep(result({"omega": [3, 1, 2]}, [0.3, 0.1, 0.2]), index=1)
    assert np.allclose(ax.lines[0].get_xydata(), [[1, -0.9], [2, -0.8], [3, -0.7]])
    band = ax.collections[0].get_paths()[0].vertices
    assert np.allclose(np.unique(band[band[:, 0] == 2, 1]), [-1.05, -0.55])
    assert (ax.get_xlabel(), ax.get_ylabel()) == (r"$\omega$", r"$\lambda_{2}$")


def test_a_curve_breaks_at_a_failure_and_marks_it():
    ax = plot_sweep(result({"a": [1, 2, 3, 4]}, [0.1, 0.2, 0.3, np.nan]))
    assert np.ma.getmaskarray(ax.lines[0].get_ydata()).tolist() == [False, False, False, True]
    assert ax.lines[-1].get_xdata().tolist() == [4]
    assert ax.get_xlim()[1] >= 4
    assert ax.get_legend().get_texts()[0].get_text() == "failed: escaped"


def test_an_orbit_that_missed_its_precision_is_still_drawn():
    capped = result({"a": [1, 2]}, [0.1, 0.2])
    capped["status"][1] = "capped"
    ax = plot_sweep(capped)
    assert ax.lines[0].get_ydata().tolist() == [0.1, 0.2]
    assert ax.get_legend() is None


def test_a_map_is_warm_where_chaotic_cool_where_regular_and_marks_failures():
    ax = plot_sweep(
        result({"a": [2, 1], "b": [10, 20, 30]}, [[0.5, 1, np.nan], [-0.5, -1, -np.inf]])
    )
    red, _, blue = colour_at(ax, 2, 10)
    assert red > 2 * blue
    red, _, blue = colour_at(ax, 1, 10)
    assert blue > 2 * red
    assert np.allclose(colour_at(ax, 2, 30), to_rgb(FAILED), atol=0.01)
    assert np.array_equal(colour_at(ax, 1, 30), colour_at(ax, 1, 20))


def test_durations_show_when_the_failed_orbits_escaped():
    ax = plot_sweep(result({"a": [1, 2], "b": [1, 2]}, [[1, np.nan], [1, 1]]), quantity="duration")
    assert ax.collections[0].get_array().tolist() == [[10, 10], [1, 10]]
    assert ax.get_legend() is None


def test_a_table_of_two_columns_is_a_scatter():
    ax = plot_sweep(result({"a": [1, 2, 3], "b": [5, 4, 7]}, [1, np.nan, -1], is_grid=False))
    assert ax.collections[0].get_offsets()[[0, 2]].tolist() == [[1, 5], [3, 7]]
    assert ax.lines[0].get_xydata().tolist() == [[2, 4]]


def test_an_alignment_index_has_a_logarithmic_scale_on_which_zero_shows():
    swept = {"a": [1, 2], "b": [1, 2]}
    ax = plot_sweep(result(swept, [[1, 1e-8], [1e-20, 0]], quantity="sali"))
    assert ax.figure.axes[1].get_yscale() == "log"
    assert ax.figure.axes[1].get_ylabel() == "SALI"
    assert np.array_equal(colour_at(ax, 2, 2), colour_at(ax, 2, 1))


@pytest.mark.parametrize("swept", [{"a": [1, 2, 3, 4]}, {"a": [1, 2], "b": [1, 2]}])
def test_a_sweep_in_which_every_orbit_failed(swept):
    ax = plot_sweep(result(swept, [np.nan] * 4))
    ax.figure.savefig(io.BytesIO())
    assert ax.get_legend().get_texts()[0].get_text() == "failed: escaped"


def test_a_slice_of_three_names_can_be_drawn_and_the_whole_cannot():
    cube = result({"a": [1, 2], "b": [1, 2], "c": [1, 2]}, range(8))
    with pytest.raises(ModelError, match=r"has 3: a, b, c\. Draw a slice"):
        plot_sweep(cube)
    assert plot_sweep(cube.isel(b=0)).collections[0].get_array().tolist() == [[0, 4], [1, 5]]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [({"index": 2}, "from 0 to 1"), ({"quantity": "sali"}, "exponents, errors, duration")],
)
def test_what_the_sweep_lacks_is_refused(keywords, message):
    with pytest.raises(ModelError, match=message):
        plot_sweep(result({"a": [1, 2]}, [1, 2]), **keywords)


@pytest.mark.parametrize("name", [r"$\oops$", "cost in $", "a\nb", "50% ^_{", "ω"])
def test_names_stay_text(name):
    ax = plot_sweep(result({name: [1, 2]}, [1, 2], model=name))
    ax.figure.savefig(io.BytesIO())
    for text in (ax.get_xlabel(), ax.get_title("left")):
        assert text.replace(r"\$", "$") == name.replace("\n", " ")
        assert not matplotlib.cbook.is_math_text(text)


def test_the_users_axes_and_settings_are_kept():
    before = dict(matplotlib.rcParams)
    _, ax = pyplot.subplots()
    assert plot_sweep(result({"a": [1, 2]}, [1, 2]), ax) is ax
    plot_sweep(result({"a": [1, 2]}, [1, 2]))
    assert dict(matplotlib.rcParams) == before


def test_a_superstable_point_does_not_flatten_the_curve():
    from symgen.models.logistic import model

    result = symgen.sweep(model, 500, over={"r": np.linspace(2 + 1e-12, 4, 201)}, transient=100)
    assert result.exponents.min() < -20
    assert result.exponents.min() / 4 < symgen.plot_sweep(result).get_ylim()[0] < -1


def test_a_plane_of_starts_keeps_its_shape_and_what_is_forbidden_has_not_failed():
    x, y, z = sp.symbols("x y z")
    model = symgen.first_order({x: x, y: -y, z: -z}, initial={z: sp.sqrt(1 - x)})
    ax = symgen.plot_sweep(symgen.sweep(model, 1, over={x: [0.1, 0.9, 2], y: [0.1, 1]}))
    assert (ax.get_aspect(), ax.get_legend(), ax.get_title(loc="left")) == (1, None, "")

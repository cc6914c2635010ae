import numpy as np
import pytest
import sympy as sp
from matplotlib import pyplot

import symgen
from symgen.models.core_halo import model as core_halo
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.henon_map import model as henon_map
from symgen.models.pendulum import model as pendulum


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    pyplot.close("all")


def test_a_section_shows_the_particle_and_not_its_drive():
    points = symgen.section(core_halo, 5, where="r_dot", initial={"x": [0.3, 1]})
    ax = symgen.plot_section(points)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$x$", r"$\dot{x}$")
    assert [line.get_ydata().tolist() for line in ax.lines] == points.x_dot.values.tolist()


def test_a_section_shows_the_plane_that_its_surface_leaves_free():
    q1, q2, _, p2 = henon_heiles.state_names
    points = symgen.section(henon_heiles, 5, where=q1)
    [line] = symgen.plot_section(points).lines
    assert line.get_xydata().tolist() == np.transpose([points[q2], points[p2]]).tolist()


def test_a_curve_is_cut_where_an_angle_wraps():
    orbit = symgen.trajectory(pendulum, np.linspace(0, 10, 200), initial=[0, 4])
    [line] = symgen.plot_trajectory(orbit, sp.Symbol("x"), "x_dot").lines
    assert np.isnan(line.get_xdata()).sum() >= 3
    assert np.nanmax(abs(np.diff(line.get_xdata()))) < 0.5


def test_a_map_is_dots_against_iterations_and_names_stay_text():
    orbit = symgen.trajectory(henon_map, range(5)).rename(x="$\\oops{")
    ax = symgen.plot_trajectory(orbit.assign_attrs(model="$\\oops$"))
    ax.figure.canvas.draw()
    assert ax.get_xlabel() == "iteration"
    assert [line.get_linestyle() for line in ax.lines] == ["None", "None"]


def test_mistakes():
    with pytest.raises(symgen.ModelError, match="result of `trajectory`"):
        symgen.plot_section([1, 2])
    with pytest.raises(symgen.ModelError, match="Did you mean 'x_dot'"):
        symgen.plot_section(symgen.section(pendulum, 2), "x", "xdot")

import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import symgen
from symgen.models import henon_heiles, henon_map, lorenz

x, y = sp.symbols("x y")
WELL = symgen.first_order({x: y, y: x - x**3 - y / 4})
PLANE = {x: np.linspace(-2, 2, 21), y: np.linspace(-2, 2, 21)}


def test_a_double_well_has_mirror_basins(tmp_path):
    result = symgen.basins(WELL, 150, over=PLANE)
    basin = result.basin.values
    assert (basin[10, 10], result.status.values[10, 10]) == (-1, "unsettled")  # on the saddle
    assert (basin + basin[::-1, ::-1] == 1).sum() == 440
    np.testing.assert_allclose(result.state, [[-1, 0], [1, 0]], atol=1e-9)
    np.testing.assert_allclose(result.share, 220 / 441)
    np.testing.assert_allclose(result.exponents, -1 / 8, atol=1e-3)
    for i, j in (0, 0), (3, 17), (12, 20), (20, 6):
        start = PLANE[x][i], PLANE[y][j]
        end = solve_ivp(lambda t, s: [s[1], s[0] - s[0] ** 3 - s[1] / 4], (0, 80), start, rtol=1e-8)
        assert basin[i, j] == (end.y[0, -1] > 0)
    symgen.save_sweep(result, tmp_path / "basins.nc")
    assert symgen.load_sweep(tmp_path / "basins.nc").equals(result)
    legend = symgen.plot_basins(result).get_legend()
    assert [text.get_text() for text in legend.texts] == ["0: 50%", "1: 50%", "unsettled"]


def test_an_orbit_that_has_not_arrived_is_not_guessed():
    final = symgen.basins(WELL, 150, over=PLANE).basin
    with pytest.warns(UserWarning, match="reached no attractor"):
        early = symgen.basins(WELL, 28, over=PLANE)
    assert 0 < (early.basin >= 0).sum() < 400
    assert ((early.basin == final) | (early.status == "unsettled")).all()


def test_chaotic_mirror_images_are_told_apart():
    """Each half of the line keeps to itself, as the cubic's greatest value is below its root."""
    cubic = symgen.iterated_map({x: 2.55 * x - x**3})
    starts = np.linspace(-1.5, 1.5, 40)
    result = symgen.basins(cubic, 300, over={x: starts})
    assert (result.basin == (starts > 0)).all()
    assert list(result.verdict.values) == ["chaotic"] * 2


def test_cycles_that_share_their_centre():
    squared = x**2 + y**2
    growth = -(squared - 1) * (squared - 4) * (squared - 9) / 50
    model = symgen.first_order({x: growth * x - y, y: growth * y + x})
    result = symgen.basins(model, 40, over={x: np.linspace(-3.1, 3, 12), y: np.linspace(-3, 3, 12)})
    radii = np.hypot(*result.state.values.T)
    assert sorted(radii) == pytest.approx([1, 3])
    expected = np.where(np.hypot(result.x, result.y) < 2, 1, 3)
    assert (radii[result.basin.values].round() == expected).all()


def test_the_points_of_a_cycle_are_one_attractor_and_escape_is_none():
    starts = {"x": np.linspace(-4, 4, 15), "y": np.linspace(-1, 1, 15)}
    result = symgen.basins(henon_map.model, 500, over=starts, parameters={"a": 0.5})
    assert result.sizes["attractor"] == 1
    assert set(result.status.values.flat) == {"ok", "escaped"}
    assert float(result.exponents.sum()) == pytest.approx(math.log(0.3))


def test_an_angle_has_no_seam():
    model = symgen.first_order({x: sp.sin(x)}, angles=[x])
    result = symgen.basins(model, 30, over={x: [-2, -1, 1, 2, 7]})
    assert result.basin.values.tolist() == [0] * 5


@pytest.mark.parametrize(
    ("model", "over", "message"),
    [
        (henon_heiles.model, {"x": [0, 0.1]}, "conserves"),
        (henon_map.model, {"a": [1]}, "no variable"),
    ],
)
def test_refusals(model, over, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.basins(model, 10, over=over)


def test_transient_chaos_is_no_attractor():
    """Below rho = 24.06 only the two equilibria attract: Kaplan and Yorke (1979)."""
    over = dict.fromkeys("xy", np.linspace(-20, 20, 12))
    with pytest.warns(UserWarning, match="reached no attractor"):
        result = symgen.basins(
            lorenz.model, 300, over=over, initial={"z": 22.8}, parameters={"rho": 23.8}
        )
    np.testing.assert_allclose(result.state[:, 0], np.array([-1, 1]) * math.sqrt(8 / 3 * 22.8))
    assert list(result.verdict.values) == ["stable"] * 2


def test_locked_states_differ_by_their_phase():
    lag = sp.Symbol("t") - x
    rates = {x: 1 + sp.sin(2 * lag) + sp.sin(lag) / 2}
    over = {x: np.linspace(-3, 3, 20)}
    result = symgen.basins(symgen.first_order(rates, angles=x, period=2 * sp.pi), 50, over=over)
    assert sorted(result.exponents.values[:, 0]) == pytest.approx([-2.5, -1.5])
    with pytest.raises(symgen.ModelError, match="period"):
        symgen.basins(symgen.first_order(rates, angles=x), 50, over=over)


def test_a_variable_may_have_a_name_of_the_result():
    share = sp.Symbol("share")
    game = symgen.first_order({share: share * (1 - share) * (2 * share - 1)})
    result = symgen.basins(game, 50, over={share: [0.1, 0.2, 0.4, 0.7]})
    assert result.share_.values.tolist() == [0.1, 0.2, 0.4, 0.7]
    assert result.share.values.tolist() == [0.75, 0.25]

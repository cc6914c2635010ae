"""Loops against the same equations in numpy, and against their twins that are written out."""

import numpy as np
import pytest
import sympy as sp
from arrays.kinds import KINDS, PADDING, A, case, flow, links, tangent_map, w, x
from numpy.testing import assert_allclose

import symgen
from symgen.native import compiling


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_has_the_tangent_map_of_its_equations(name, monkeypatch):
    """Three deviations have their sites in lanes, and a whole frame its columns."""
    for size in (11, 7) if name.startswith("chain") else (19, 11, 16):
        known = case(name, size)
        start = np.random.default_rng(1).uniform(-0.7, 0.7, known.model.perturbed)
        step, steps = (1, 3) if known.model.discrete else (0.05, 2)
        options = {
            "initial": start,
            "transient": 0,
            "backward_transient": 0,
            "spacing": step * steps,
        }
        options |= {} if known.model.discrete else {"step": step}
        expected = tangent_map(known, start, step, steps)
        for count in (2, len(start)):
            with pytest.warns(UserWarning, match="not converged"):
                found = symgen.covariant_vectors(known.model, step * steps, count=count, **options)
            before, after = found["vectors"].values
            moved = before @ expected.T
            lengths = np.linalg.norm(moved, axis=1, keepdims=True)
            assert_allclose(after, moved / lengths, rtol=0, atol=1e-9)
            assert_allclose(found["exponents"][0] * step * steps, np.log(lengths[0, 0]), atol=1e-9)
        ends = [found[family.name][-1].values.ravel() for family in known.model.families]
        assert_allclose(np.concatenate(ends), flow(known, start, step, steps), rtol=0, atol=1e-11)
        monkeypatch.setattr(compiling, "compile_module", None)  # a new size builds nothing


@pytest.mark.parametrize("seed", range(6))
def test_a_family_equals_its_twin(seed):
    rng, boundary = np.random.default_rng(seed), [*PADDING][seed % 3]
    n = int(rng.integers(3, 12))
    offsets, waves = rng.integers(-3, 4, (3, 3)).tolist(), rng.choice([sp.sin, sp.tanh, sp.cos], 3)
    matrix, weights, start = links(rng, n), rng.normal(size=n), rng.normal(size=n)

    def rate(at, weight, linked):
        near = sum(f(at(a) - at(b)) * at(c) for f, (a, b, c) in zip(waves, offsets, strict=True))
        return (
            near / 3
            - weight * at(0)
            + linked(lambda other: waves[0](other - at(0)) + sp.atan(other * at(0)))
        )

    i, j, own = sp.Idx("i", n), sp.Idx("j", n), sp.symbols(f"x:{n}")
    family = rate(lambda o: x[i + o], w[i], lambda f: sp.Sum(A[i, j] * f(x[j]), j))
    padded = np.pad(np.array(own), 3, PADDING[boundary])
    twin = {
        own[k]: rate(
            lambda o, k=k: sp.S(padded[3 + k + o]),
            weights[k],
            lambda f, k=k: sum(
                a * f(other) for a, other in zip(matrix.toarray()[k], own, strict=True) if a
            ),
        )
        for k in range(n)
    }
    state, options = symgen.first_order, {"integrator": "dop853", "tol": 1e-13}
    if seed > 3:
        state, options = symgen.iterated_map, {}
    model = state({x[i]: family}, boundary=boundary, parameters={A: matrix, w: weights})
    found, expected = (
        symgen.lyapunov(m, 3, initial=start, **options) for m in (model, state(twin))
    )
    assert_allclose(found.exponents, expected.exponents, rtol=0, atol=1e-9)
    assert_allclose(found.state, expected.state, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", KINDS)
def test_written_out_it_has_the_same_rates(name):
    known = case(name, 5)
    twin = symgen.written_out(known.model)
    point = np.random.default_rng(2).uniform(-0.7, 0.7, len(twin.state))
    numbers = zip((*twin.state, *twin.parameters), (*point, *twin.parameter_defaults), strict=True)
    values = {symbol: sp.Float(number) for symbol, number in numbers} | {twin.time: sp.Float(0.3)}
    found = [float(rate.xreplace(values)) for rate in twin.rates]
    assert_allclose(found, known.rates(0.3, point), rtol=0, atol=1e-11)
    assert twin.state_names == known.model.state_names

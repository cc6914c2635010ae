"""One model for each kind of family, beside the same equations in numpy.

Each takes a size and a random generator. The numpy form takes complex states, so that a complex
step gives the derivative of the flow.
"""

from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy import sparse
from sympy import Sum, cos, exp, sin, tanh

import symgen

t, c = sp.symbols("t c")
x, y, q, p, A, B, w = map(sp.IndexedBase, "xyqpABw")
PADDING = {"periodic": "wrap", "fixed": "constant", "free": "edge"}


class Case(NamedTuple):
    model: symgen.Model
    rates: object


def shifted(values, offsets, boundary):
    offsets = np.atleast_1d(offsets)
    margin = abs(offsets).max()
    padded = np.pad(values, margin, PADDING[boundary])
    return padded[
        tuple(slice(margin + o, margin + o + n) for o, n in zip(offsets, values.shape, strict=True))
    ]


def links(rng, n, density=0.3):
    return sparse.csr_array(rng.normal(size=(n, n)) * (rng.random((n, n)) < density))


def indices(n, names="ij"):
    return [sp.Idx(name, n) for name in names]


def stencil(n, rng, boundary):
    [i], weights = indices(n, "i"), rng.normal(size=n)
    rate = sin(x[i + 2] - x[i - 1]) * x[i + 1] - w[i] * x[i] + cos(t + 2 * sp.pi * i / n) * x[n - 1]
    rate += x[n - 1 - i] / n + sp.KroneckerDelta(i, 0) * x[i + n // 2] ** 2

    def rates(time, z):
        at = lambda offset: shifted(z, offset, boundary)  # noqa: E731
        sites = np.arange(n)
        found = np.sin(at(2) - at(-1)) * at(1) - weights * z + z[::-1] / n
        return found + np.cos(time + 2 * np.pi * sites / n) * z[-1] + (sites == 0) * at(n // 2) ** 2

    return Case(symgen.first_order({x[i]: rate}, boundary=boundary, parameters={w: weights}), rates)


def plane(n, rng, boundary):
    """Two families on a lattice, and a single variable that feels them all."""
    i, j, u = sp.Idx("i", 3), sp.Idx("j", (1, n)), sp.Symbol("u")
    spread = x[i + 1, j] + x[i - 1, j] + x[i, j + 1] + x[i, j - 1] - 4 * x[i, j]
    equations = {
        x[i, j]: spread / 3 + u * y[j] - x[i, j] ** 3,
        u: Sum(x[i, j] ** 2, i, j) / (3 * n) - u,
        y[j]: Sum(x[i, j], i) * y[j - 1] / 5 - Sum(x[1, j], j) / n,
    }

    def rates(time, z):
        xs, us, ys = z[: 3 * n].reshape(3, n), z[3 * n], z[3 * n + 1 :]
        around = sum(shifted(xs, o, boundary) for o in [(1, 0), (-1, 0), (0, 1), (0, -1)])
        dy = xs.sum(0) * shifted(ys, -1, boundary) / 5 - xs[1].sum() / n
        return np.r_[((around - 4 * xs) / 3 + us * ys - xs**3).ravel(), (xs**2).mean() - us, dy]

    return Case(symgen.first_order(equations, boundary=boundary), rates)


def mean_fields(n, rng):
    """Sums that separate."""
    i, j = indices(n)
    gap = x[j] - x[i]
    terms = sin(gap - c) + cos(2 * gap) / 2 + gap**3 / 5 - exp(gap / 3)
    others = sp.Piecewise((tanh(x[j]) * x[i], sp.Ne(i, j)), (0, True))
    rate = (Sum(terms, j) + Sum(others, j)) / n + sin(Sum(x[i], i))

    def rates(time, z):
        g = z - z[:, None]
        found = (np.sin(g - 0.4) + np.cos(2 * g) / 2 + g**3 / 5 - np.exp(g / 3)).mean(1)
        return found + z * (np.tanh(z).sum() - np.tanh(z)) / n + np.sin(z.sum())

    return Case(symgen.first_order({x[i]: rate}, parameters={c: 0.4}), rates)


def partial_sums(n, rng):
    """Over part of the sites, and with matrices that are no plain factor."""
    (i, j), m = indices(n), links(rng, n)
    kernel = 1 + cos(2 * sp.pi * (i - j) / n) / 2
    rate = Sum(sin(x[j] - x[i]), (j, i + 1, n - 1)) + Sum(kernel * tanh(x[j]), j) + A[i, i] * x[i]
    rate += Sum((A[i, j] + A[j, i]) * tanh(x[j] - x[i]), j) + Sum(A[i, j] * x[j], (j, 1, n - 1))
    rate += Sum((A[i, j] - sp.KroneckerDelta(i, j)) * x[j], j) + Sum(
        A[i, j] * x[j] ** 2, (j, 0, i - 1)
    )

    def rates(time, z):
        g, a, sites = z - z[:, None], m.toarray(), np.arange(n)
        found = np.triu(np.sin(g), 1).sum(1) + ((a + a.T) * np.tanh(g)).sum(1) + a.diagonal() * z
        found += (1 + np.cos(2 * np.pi * (sites - sites[:, None]) / n) / 2) @ np.tanh(z)
        return (found + a[:, 1:] @ z[1:] + a @ z - z + np.tril(a, -1) @ z**2) / 9

    return Case(symgen.first_order({x[i]: rate / 9}, parameters={A: m}), rates)


def masks(n, rng):
    """Conditions that look like j < i or j != i near the diagonal, and a sum of running sums."""
    (i, j), k = indices(n), sp.Symbol("k", integer=True)
    alike = sp.Piecewise((x[j], sp.Eq(sp.Mod(i - j, 2), 0)), (0, True))
    later = sp.Piecewise((sin(x[j]), j**2 > i**2), (0, True))
    rate = Sum(alike, j) + Sum(later, j) + Sum(x[j] ** 2, (j, 1, i))
    rate += Sum(tanh(Sum(x[k], (k, 0, j))), j)

    def rates(time, z):
        gap = np.arange(n) - np.arange(n)[:, None]
        found = (gap % 2 == 0) @ z + (gap > 0) @ np.sin(z) + (z**2).cumsum() - z[0] ** 2
        return (found + np.tanh(z.cumsum()).sum()) / 9

    return Case(symgen.first_order({x[i]: rate / 9}), rates)


def gates(n, rng):
    """Hodgkin and Huxley's 0/0, with every start near it."""
    [i] = indices(n, "i")
    rate = (x[i + 1] / 10) / (1 - exp(-x[i + 1] / 10)) - x[i] * sin(x[i]) / (x[i] + 2)

    def rates(time, z):
        u = np.roll(z, -1) / 10
        return 1 + u / 2 + u**2 / 12 - u**4 / 720 + u**6 / 30240 - z * np.sin(z) / (z + 2)

    return Case(symgen.first_order({x[i]: rate}, boundary="periodic"), rates)


def network(n, rng, is_sparse):
    """Products, and sums over links that do not separate."""
    i, j = indices(n)
    a, b = links(rng, n, 0.3 if is_sparse else 1) / 3, rng.normal(size=(n, n))
    rate = Sum(A[i, j] * tanh(x[j]) + A[j, i] * sin(x[j] - x[i]), j) + Sum(
        A[i, j] * (x[j] - x[i]), j
    )
    rate += Sum(A[i, j] * tanh(x[j] - x[i] + B[j, i]), j) - x[i]
    m = a.toarray()

    def rates(time, z):
        g = z - z[:, None]
        return m @ np.tanh(z) + (m.T * np.sin(g) + m * g + m * np.tanh(g + b.T)).sum(1) - z

    values = {A: a if is_sparse else m, B: b}
    return Case(symgen.first_order({x[i]: rate}, parameters=values), rates)


def all_pairs(n, rng):
    i, j = indices(n)
    decay = sp.Piecewise((x[j] / sp.Abs(i - j) ** 1.5, sp.Ne(i, j)), (0, True))
    rate = Sum(tanh(x[j] - x[i]), j) / n + Sum(decay, j) / 3 - Sum(x[j] * x[i], (j, 0, i)) / n
    apart = abs(np.arange(n) - np.arange(n)[:, None])
    weights = np.where(apart, np.maximum(apart, 1) ** -1.5, 0)

    def rates(time, z):
        return np.tanh(z - z[:, None]).mean(1) + weights @ z / 3 - z * z.cumsum() / n

    return Case(symgen.first_order({x[i]: rate}), rates)


def nonlocal_ring(n, rng, boundary):
    (i, j), reach = indices(n), n // 3
    k, weights = sp.Idx("k", (-reach, reach)), rng.random(2 * reach + 1)
    rate = Sum(w[k] * sin(x[i + k] - x[i] + c), k) + Sum(
        tanh(x[j] * x[i]), (j, i - reach, i + reach)
    )

    def rates(time, z):
        near = np.array([shifted(z, o, boundary) for o in range(-reach, reach + 1)])
        return (weights @ np.sin(near - z + 0.3) + np.tanh(near * z).sum(0)) / n

    values = {w: weights, c: 0.3}
    return Case(symgen.first_order({x[i]: rate / n}, boundary=boundary, parameters=values), rates)


def vectors_on_nodes(n, rng):
    (i, j), (a, b), m = indices(n), indices(2, "ab"), links(rng, n)
    distance = Sum((x[j, b] - x[i, b]) ** 2, b)
    rate = Sum(A[i, j] * x[j, a], j) / 3 + Sum(A[i, j] * (x[j, a] - x[i, a]) / (1 + distance), j)

    def rates(time, z):
        z = z.reshape(n, 2)
        g = z - z[:, None]
        pull = m.toarray()[..., None] * g / (1 + (g**2).sum(2, keepdims=True))
        return (m.toarray() @ z / 3 + pull.sum(1)).ravel()

    return Case(symgen.first_order({x[i, a]: rate}, parameters={A: m}), rates)


def by_hamilton(energy):
    """Its gradient by differences of high order, as the complex step is in use."""

    def rates(time, z):
        steps, weights = 0.02 * np.arange(1, 5), np.array([4 / 5, -1 / 5, 4 / 105, -1 / 280]) / 0.02
        slopes = [
            weights
            @ [energy(*np.split(z + h * e, 2)) - energy(*np.split(z - h * e, 2)) for h in steps]
            for e in np.eye(len(z))
        ]
        along_q, along_p = np.split(np.array(slopes), 2)
        return np.r_[along_p, -along_q]

    return rates


def chain(n, rng, boundary):
    (i, j), springs, m = indices(n), rng.random(n), links(rng, n)
    H = (
        Sum(p[i] ** 2 / 2 + w[i] * (q[i + 1] - q[i]) ** 4 / 4 + q[i - 2] * q[i] ** 2 / 5, i)
        + q[0] ** 2
    )
    H += Sum(cos(q[i] - q[j]) / n + A[i, j] * q[i] * q[j] / 3, i, j) + Sum(p[i], i) ** 2 / n

    def energy(qs, ps):
        near = (
            springs * (shifted(qs, 1, boundary) - qs) ** 4 / 4
            + shifted(qs, -2, boundary) * qs**2 / 5
        )
        far = np.cos(qs - qs[:, None]).sum() / n + qs @ m.toarray() @ qs / 3
        return (ps**2 / 2 + near).sum() + far + qs[0] ** 2 + ps.sum() ** 2 / n

    values = {w: springs, A: m}
    model = symgen.hamiltonian(H, q[i], p[i], boundary=boundary, parameters=values)
    return Case(model, by_hamilton(energy))


def pendulums(n, rng, constructor):
    [i], masses = indices(n, "i"), 1 + rng.random(n)
    speed, options = sp.Derivative(x[i], t), {"boundary": "free", "parameters": {w: masses}}
    if constructor == "lagrangian":
        L = Sum(w[i] * speed**2 / 2 + cos(x[i]) - (x[i + 1] - x[i]) ** 2 / 2, i)
        model = symgen.lagrangian(L, x[i], forces={x: sin(t) - speed / 4}, **options)
    else:
        force = x[i + 1] - 2 * x[i] + x[i - 1] - sin(x[i]) - speed / 4 + sin(t)
        model = symgen.second_order(sp.Eq(w[i] * sp.Derivative(x[i], t, 2), force), x[i], **options)

    def rates(time, z):
        xs, vs = np.split(z, 2)
        pull = shifted(xs, 1, "free") - 2 * xs + shifted(xs, -1, "free")
        return np.r_[vs, (pull - np.sin(xs) - vs / 4 + np.sin(time)) / masses]

    return Case(model, rates)


def matrices(n, rng):
    v, b, M = sp.MatrixSymbol("v", n, 1), sp.MatrixSymbol("b", n, 1), sp.MatrixSymbol("M", n, n)
    m, bias = links(rng, n), rng.normal(size=n)
    rate = M * v.applyfunc(tanh) - M.T * M * v / 9 + sp.HadamardProduct(b, v) - v * v.T * b / n

    def rates(time, z):
        full = m.toarray()
        return full @ np.tanh(z) - full.T @ (full @ z) / 9 + bias * z - z * (z @ bias) / n

    return Case(symgen.first_order({v: rate}, parameters={M: m, b: bias}), rates)


def rectified(n, rng):
    """A map, which may jump."""
    (i, j), m = indices(n), rng.normal(size=(n, n)) / np.sqrt(n)
    inflow = Sum(A[i, j] * sp.Piecewise((x[j], x[j] > 0), (x[j] / 3, True)), j)

    def rates(time, z):
        total = 1.3 * z + m @ np.where(z.real > 0, z, z / 3) + np.roll(z, -1) / 4
        return total - np.floor(total.real) - 0.5

    step = sp.Mod(1.3 * x[i] + inflow + x[(i + 1) % n] / 4, 1) - 0.5
    return Case(symgen.iterated_map({x[i]: step}, parameters={A: m}), rates)


KINDS = {
    **{f"stencil-{b}": (stencil, b) for b in PADDING},
    **{f"plane-{b}": (plane, b) for b in PADDING},
    **{f"chain-{b}": (chain, b) for b in PADDING},
    **{f"nonlocal-{b}": (nonlocal_ring, b) for b in ("periodic", "fixed")},
    "sparse": (network, True),
    "dense": (network, False),
    "second_order": (pendulums, "second_order"),
    "lagrangian": (pendulums, "lagrangian"),
    **{
        kind.__name__: (kind,)
        for kind in (
            mean_fields,
            partial_sums,
            masks,
            gates,
            all_pairs,
            vectors_on_nodes,
            matrices,
            rectified,
        )
    },
}


def case(name, size):
    kind, *options = KINDS[name]
    return kind(size, np.random.default_rng(size), *options)


def flow(case, start, step, steps):
    """By the classical Runge-Kutta method, as a kernel with that step takes it."""
    z = np.array(start)
    for time in step * np.arange(steps):
        if case.model.discrete:
            z = case.rates(time, z)
            continue
        k1 = case.rates(time, z)
        k2 = case.rates(time + step / 2, z + step / 2 * k1)
        k3 = case.rates(time + step / 2, z + step / 2 * k2)
        z = z + step / 6 * (k1 + 2 * k2 + 2 * k3 + case.rates(time + step, z + step * k3))
    return z


def tangent_map(case, start, step, steps):
    ends = [flow(case, start + 1e-30j * axis, step, steps) for axis in np.eye(len(start))]
    return np.array(ends).imag.T / 1e-30

"""What a release stored opens whole, and goes on to the right numbers."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import oracle
import pytest
import sympy as sp
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm
from stored.cases import CASES, DECAYS, DURATION, GRID, LINKS, duffing, other_kinds, ring
from systems import FINITE_TIME

import symgen

FORMATS = sorted(Path(__file__).parent.glob("format_*"))
each_format = pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)


def opened(folder, name):
    return pickle.loads((folder / f"{name}.pickle").read_bytes())


def independent(name, model):
    """A longer duration, and the exponents over it."""
    if name == "map":
        x, y = sp.symbols("x y")
        return 30, oracle.map_exponents({x: 1 - 1.4 * x**2 + 0.3 * y, y: x}, [0, 0.9], 30)
    if name == "mass-matrix":
        q, v = sp.Matrix(sp.symbols("q:3")), sp.Matrix(sp.symbols("v:3"))
        accelerations = -sp.Matrix(model.mass).inv() * q.applyfunc(lambda x: x + x**3)
        rates = dict(zip([*q, *v], [*v, *accelerations], strict=True))
        return 15, oracle.flow_exponents(rates, [1, 0, -0.5, 0, 0.3, 0], 15)
    return FINITE_TIME[model.name]["duration"], FINITE_TIME[model.name]["exponents"]


@each_format
@pytest.mark.parametrize("name", CASES)
def test_a_result_opens_as_it_was(folder, name):
    result = opened(folder, name)
    for member, value in json.loads((folder / "members.json").read_text())[name].items():
        assert_array_equal(getattr(result, member), value, member)
    assert_array_equal(result.history[-1], result.exponents)
    assert result.model == CASES[name][0]()
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@each_format
@pytest.mark.parametrize("name", CASES)
def test_a_result_goes_on(folder, name):
    stored = opened(folder, name)
    unbroken = symgen.lyapunov(stored.model, DURATION + 2, **CASES[name][1])
    extended = stored.extend(2)
    assert_allclose(extended.exponents, unbroken.exponents, atol=1e-8)
    assert_allclose(extended.state, unbroken.state, atol=1e-6)
    if stored.method != "qr" and stored.model.name not in ("lorenz", "dead_zone"):  # no references
        duration, exponents = independent(name, stored.model)
        assert_allclose(stored.extend(duration - DURATION).exponents, exponents, atol=1e-8)


@each_format
def test_a_half_finished_checkpoint_resumes(folder, tmp_path):
    copy = shutil.copytree(folder / "checkpoint", tmp_path / "checkpoint")
    before = {path.name: path.read_bytes() for path in copy.iterdir()}
    resumed = symgen.sweep(duffing, 5, over=GRID, checkpoint=copy)
    unbroken = symgen.sweep(duffing, 5, over=GRID)
    xr.testing.assert_allclose(resumed.exponents, unbroken.exponents, atol=1e-7)
    assert (resumed.status == "ok").all() and (resumed.verdict != "").all()
    assert {name: (copy / name).read_bytes() for name in before} == before
    spans = [path.stem.split("-") for path in copy.glob("*.npz")]
    assert len(spans) >= len(before)
    assert np.diff(np.array(spans, int)).sum() == len(GRID["a"])  # none was computed again


@pytest.mark.parametrize("folder", FORMATS[1:], ids=lambda folder: folder.name)
def test_a_result_of_families_goes_on(folder):
    stored = opened(folder, "families")
    assert stored.model == ring()
    extended, tangent_map = stored.extend(2), expm((LINKS - np.diag(DECAYS)) * (DURATION + 2))
    assert_allclose(extended.state, tangent_map @ [2, *DECAYS[1:]], rtol=1e-10)
    heights = np.linalg.svd(tangent_map, compute_uv=False)
    assert_allclose(extended.exponents[:3], np.log(heights[:3]) / (DURATION + 2), atol=1e-9)
    assert extended.exponents.sum() == pytest.approx(
        -DECAYS.sum(), abs=1e-9
    )  # doubles lose the last


@pytest.mark.parametrize("folder", FORMATS[1:], ids=lambda folder: folder.name)
@pytest.mark.parametrize("name", ["delayed", "noisy", "stiff", "nearby"])
def test_a_result_of_another_kind_goes_on(folder, name):
    stored, (model, options) = opened(folder, name), other_kinds()[name]
    assert stored.model == model
    extended, unbroken = stored.extend(2), symgen.lyapunov(model, DURATION + 2, **options)
    assert_allclose(extended.exponents, unbroken.exponents, rtol=1e-7)
    assert_allclose(extended.state, unbroken.state, rtol=1e-7)

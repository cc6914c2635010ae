import copy
import dataclasses
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp

import symgen
from symgen.equations.files import bundled, load_model

SAMPLE = Path(__file__).parent / "samples" / "model-format-1.pickle"


def sample():
    """Fills every field, with each kind of variable. The stored sample is this model."""
    t, omega = sp.symbols("t omega", positive=True)
    x, y, z, r = (sp.Function(name, real=True)(t) for name in "xyzr")
    k, M = sp.IndexedBase("k", positive=True), sp.MatrixSymbol("M", 1, 1)
    kinetic = M[0, 0] * x.diff(t) ** 2 + (x + y).diff(t) ** 2 + (y + z).diff(t) ** 2
    return symgen.lagrangian(
        kinetic - k[0] * r * sp.Max(0, x) ** 2 - (0.1 + 0.2) * sp.cos(y),
        [x, y, z],
        drive=symgen.first_order({r: sp.cos(omega * t)}, initial=[1 / omega]),
        parameters={omega: 2, k: [0.1]},
        period=2 * sp.pi / omega,
        angles=y,
        name="sample",
    )


def test_a_model_is_immutable():
    model = sample()
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.name = "other"
    assert {model: 1}[sample()] == 1


def test_models_differ_by_the_last_bit_of_a_literal():
    x = sp.Symbol("x")
    assert symgen.first_order({x: (0.1 + 0.2) * x}) != symgen.first_order({x: 0.3 * x})


def test_copies_are_equal():
    for model in [sample(), *map(load_model, bundled())]:
        assert {model} == {pickle.loads(pickle.dumps(model)), copy.deepcopy(model)}


@pytest.mark.parametrize("seed", ["1", "2"])
def test_a_process_with_another_hash_seed_states_and_reads_the_same_model(seed):
    script = (
        "import pickle, runpy, sys\n"
        "own = runpy.run_path(sys.argv[1])['sample']()\n"
        "assert {own} == {pickle.load(sys.stdin.buffer)}\n"
        "pickle.dump(own, sys.stdout.buffer)"
    )
    model = sample()
    hash(model)  # a cached hash must not travel
    answer = subprocess.check_output(
        [sys.executable, "-c", script, __file__],
        input=pickle.dumps(model),
        env=os.environ | {"PYTHONHASHSEED": seed},
    )
    assert {pickle.loads(answer)} == {model}


def test_a_stored_model_of_format_1_still_loads():
    stored, fresh = pickle.loads(SAMPLE.read_bytes()), sample()
    assert dataclasses.replace(stored, rates=fresh.rates) == fresh
    assert all(sp.simplify(a - b) == 0 for a, b in zip(stored.rates, fresh.rates, strict=True))


def test_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("symgen.equations.model.PICKLE_FORMAT", 99)
        stored = pickle.dumps(sample())
    with pytest.raises(symgen.ModelError, match=r"format 99.*Upgrade"):
        pickle.loads(stored)

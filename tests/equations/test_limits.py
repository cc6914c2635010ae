import os
import subprocess
import sys

import pytest
import sympy as sp

import symgen
from symgen import limits

pytest.importorskip("resource")

# Past either cap the process dies, so a refusal that comes only after the work fails the test.
CAPPED = """
import functools, itertools, os, resource, sys
import sympy as sp
import symgen

symgen.first_order  # imported once, before the forks
x, i, j, t = sp.symbols("x i j t")

def rate(expression):
    symgen.first_order({x: expression})

def repeated(step, times):
    return functools.reduce(lambda inner, _: step(inner), range(times), x)

def coupled(count):
    qs = sp.symbols(f"q:{count}")
    accelerations = [sp.Symbol(f"{q}_ddot") for q in qs]
    symgen.second_order([2 * a + accelerations[n - 1] for n, a in enumerate(accelerations)], qs)

for statement in sys.stdin:
    if os.fork():
        print("status", os.wait()[1], flush=True)
        continue
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    # AddressSanitizer reserves terabytes of addresses, and cannot run under this cap.
    if sys.platform == "linux" and "ASAN_OPTIONS" not in os.environ:
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    try:
        exec(statement)
    except symgen.ModelError as error:
        print(repr(str(error)), end=" ", flush=True)
    os._exit(0)
"""
CASES = {
    "symgen.hamiltonian(x, (sp.Symbol(f'q{n}') for n in itertools.count()), x)": "10,000 variables",
    "symgen.hamiltonian(x, sp.MatrixSymbol('q', 10**6, 10**6), x)": "20,000,000 entries",
    "from symgen.models.fput import chain; chain(10**9)": "from 1 to 10000000",
    "coupled(501)": "501 coordinates passes the limit",
    "rate(repeated(lambda u: sp.sin(u, evaluate=False), 5000))": "80 levels",
    "rate(repeated(lambda u: sp.atan2(u, u, evaluate=False), 60))": "2,000,000 operations",
    "symgen.hamiltonian(sp.Product(x + i, (i, 1, 5000)), x, j)": "2,000,000 operations",
    "rate(sp.Sum(x**i, (i, 1, 10**12)))": "10,000 terms",
    "rate(sp.Sum(x * i * j, (i, 1, 10**6), (j, 1, 10**4)))": "10,000 terms",
    "rate(sp.Sum(sp.sin(i * x + j), (i, 1, 200), (j, 1, 200)))": "10,000 terms",
    "rate(sp.Add(*(sp.sin(n * x, evaluate=False) for n in range(1, 5002))))": "5,001 distinct",
    "rate(sp.Add(*(sp.Mul(*sp.symbols(f'k{n}_:500')) for n in range(301))))": "distinct operands",
    "rate(sp.Max(*sp.symbols('k:51'), evaluate=False))": "51 arguments",
    "rate(sp.Piecewise(*((n * x, t < n) for n in range(201))))": "201 pieces",
    "rate(sp.Derivative(sp.sin(sp.exp(sp.tan(x))), (x, 20)))": "On the way to order 20",
    "rate(sp.Derivative(sp.tan(x), (x, 10**9)))": "the limit is 20",
    "rate(sp.Pow(10, 10**10, evaluate=False))": "range of a double",
    "rate(sp.factorial(10**9, evaluate=False))": "range of a double",
}


@pytest.fixture(scope="module")
def capped():
    """Answers each line with a line: the refusal, and how the fork that ran it ended."""
    with subprocess.Popen(
        [sys.executable, "-c", CAPPED],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    ) as process:
        yield process


@pytest.mark.parametrize("statement", CASES)
def test_refusal_comes_within_caps_on_time_and_memory(statement, capped):
    print(statement, file=capped.stdin, flush=True)
    answer = capped.stdout.readline()
    assert CASES[statement] in answer
    assert answer.endswith("status 0\n")


def test_a_model_at_the_nesting_limit_can_be_stated_and_shown():
    q, p = sp.symbols("q p")
    nested = q
    for _ in range(limits.MAX_NESTING // 2 - 1):
        nested = 1 + sp.sin(nested)
    model = symgen.first_order({q: p, p: nested})
    assert "sin(sin(" in repr(model)
    assert r"\sin" in model._repr_latex_()

import inspect
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import symgen
from symgen import native
from symgen.analysis.checking import runs
from symgen.analysis.checking.against_equations import check_against_equations
from symgen.analysis.checking.reference import reference_from
from symgen.models import henon_heiles, henon_map, van_der_pol
from symgen.symbolic import sp4_chart, steps
from symgen.symbolic.sampling import at_points

t, x, v, r, m, k, c, f = sp.symbols("t x v r m k c f")
w = sp.Symbol("w", integer=True)


@pytest.fixture(scope="module")
def paper():
    return symgen.verify()


def test_the_paper_is_proved_with_no_spot_check_in_place_of_a_proof(paper):
    assert paper.ok, paper
    proved = " ".join(check.statement for check in paper if check.kind == "proof")
    for number in (9, *range(12, 17), 18, 22, *range(24, 30), 31, 32):
        assert f"({number})" in proved
    assert [check.statement[:10] for check in paper if check.kind == "spot check"] == ["in doubles"]


def test_misprints_show_the_printed_form_beside_the_correct_one(paper):
    coth, idempotent = (check for check in paper if check.kind == "misprint")
    assert "coth mu" in coth.printed and "coth 2mu" in coth.statement
    assert "idempotent" in idempotent.printed
    for shown in (str(paper), paper._repr_html_()):
        assert "(s11 - s22)*sin(2*a)/2" in shown


def three_coupled_coordinates():
    q = sp.Matrix([sp.Function(name)(t) for name in "xyz"])
    mass = sp.Matrix([[3, q[0], 0], [q[0], 4, q[2]], [0, q[2], 5]])
    return symgen.second_order(mass * q.diff(t, 2) + q + q.diff(t) * sp.cos(t), q)


def kinked_and_driven(**defaults):
    pulses = sp.Piecewise((f, sp.Mod(w * t, 1) < 1e-3), (0, True))
    drive = symgen.first_order({r: (1 - r) * sp.sqrt(k / m)}, initial=[2])
    rates = {x: v / m, v: -k * r * x - c * x * sp.Abs(x) + pulses}
    return symgen.first_order(rates, drive=drive, **defaults)


def failed(report):
    return [check.statement.split(",")[0] for check in report.failures]


@pytest.mark.parametrize(
    "model, spot_checks",
    [
        (van_der_pol.model, 8),
        (kinked_and_driven(), 8),
        (henon_heiles.model, 8),
        (henon_map.model, 5),
        (three_coupled_coordinates(), 5),
    ],
    ids=["flow", "drive", "two degrees", "map", "mass"],
)
def test_a_model_agrees_with_its_kernels(model, spot_checks):
    report = symgen.verify(model)
    assert report.ok, report
    kinds = [check.kind for check in report]
    assert kinds[-spot_checks - 1 :] == ["proof", *["spot check"] * spot_checks]
    assert str(report).count("Numerical spot check") == kinds.count("spot check")
    for shown in (str(report), report._repr_html_()):
        assert ("habib-ryne is not checked" in shown) == (spot_checks == 5)


def test_it_loads_the_kernels_of_default_runs_and_no_others(monkeypatch):
    load, recipes = native.load, []
    monkeypatch.setattr(native, "load", lambda *x: recipes.append(x[0]) or load(*x))
    symgen.verify(van_der_pol.model)
    verified = set(recipes)
    recipes.clear()
    for method in ("polar", "qr", "habib-ryne"):
        symgen.lyapunov(van_der_pol.model, 1, method=method)
    assert verified == set(recipes) and len(verified) == 3


@pytest.mark.parametrize(
    "parameters, initial",
    [
        (None, None),
        ({m: 9e-31, k: 10, c: 1e10, w: 3e15, f: 1e-9}, [1e-10, 1e-25]),
        ({m: 6e24, k: 2e11, c: 1, w: 0, f: 1e20}, [1e11, 1e29]),
        ({m: 1, k: 1, c: -1, w: 1, f: 1}, [1e4, 1e6]),
        ({m: 1, k: 1, c: 1, w: 30, f: 100}, [1, 1]),
    ],
    ids=["no defaults", "an electron", "a planet", "an escape", "narrow pulses"],
)
def test_a_kinked_model_raises_no_false_alarm(parameters, initial):
    report = symgen.verify(kinked_and_driven(parameters=parameters, initial=initial))
    assert report.ok and not report.notes, report


def spoil(monkeypatch, change):
    """Have `change(result)` alter what each run returns."""

    def spoiled(*arguments, **options):
        change(result := symgen.lyapunov(*arguments, **options))
        return result

    monkeypatch.setattr(runs, "lyapunov", spoiled)


@pytest.mark.parametrize("factor", [1 + 1e-7, 0, float("nan")])
@pytest.mark.parametrize("part, caught", [("state", "the map"), ("exponents", "Jacobian")])
def test_a_fault_common_to_all_methods_is_caught(monkeypatch, part, caught, factor):
    spoil(monkeypatch, lambda result: np.multiply.at(getattr(result, part), 1, factor))
    failures = failed(symgen.verify(henon_map.model))
    assert [caught in failure for failure in failures if "'s" in failure.split()[0]] == [True] * 2


def test_a_slightly_different_jacobian_is_caught(monkeypatch):
    right = steps.linearise(van_der_pol.model)
    entries = right.entries | {(1, 0): (1 + 1e-7) * right.entries[1, 0]}
    monkeypatch.setattr(steps, "linearise", lambda model: replace(right, entries=entries))
    failures = failed(symgen.verify(van_der_pol.model))
    assert {f"{name}'s exponents are the Jacobian's" for name in ("polar", "habib-ryne")} <= {
        *failures
    }
    assert not any("orbit" in failure for failure in failures)


def test_slightly_different_rates_are_caught_in_every_method(monkeypatch):
    def driven_harder(model, duration, parameters, **options):
        parameters["a"] *= 1 + 1e-7
        return symgen.lyapunov(model, duration, parameters=parameters, **options)

    monkeypatch.setattr(runs, "lyapunov", driven_harder)
    assert sum("follows the rates" in x for x in failed(symgen.verify(van_der_pol.model))) == 3


@pytest.mark.parametrize("method", ["qr", "habib-ryne"])
def test_a_fault_that_needs_a_large_stretch_is_caught(monkeypatch, method):
    def past_the_change_of_frame(result):
        if result.method == method and result.exponents[0] * result.duration > 4:
            result.exponents[0] *= 1.01

    spoil(monkeypatch, past_the_change_of_frame)
    [failure] = failed(symgen.verify(henon_heiles.model))
    assert failure.startswith(f"{method} gives polar's")


@pytest.mark.parametrize("cause", ["unresolved", "undefined", "collapsed"])
def test_a_method_may_stop_only_as_unresolved(monkeypatch, cause):
    def stop(result):
        if result.method == "habib-ryne":
            raise symgen.IntegrationError("stopped", 0, cause)

    spoil(monkeypatch, stop)
    report = symgen.verify(henon_heiles.model)
    assert report.ok == ("habib-ryne is unresolved" in str(report)) == (cause == "unresolved")


def test_variables_too_badly_scaled_for_habib_ryne_are_a_note():
    y, p = sp.symbols("y p")
    H = (v**2 + p**2) / (2 * m) + m * (x**2 + y**2 + x**2 * y**2)
    start = [1, 1, 1e-25, 1e-25]
    model = symgen.hamiltonian(H, [x, y], [v, p], parameters={m: 1e-25}, initial=start)
    references = at_points(model, lambda point: reference_from(steps.Steps(model), point))
    report = check_against_equations(steps.Steps(model), references, "habib-ryne")
    assert not report.checks and "unresolved at 3 of 3" in report.notes[0]


def test_doubling_u_y_is_caught_with_and_without_a_model(monkeypatch, tmp_path):
    # Another name keeps the mutant out of what is cached by model, and another folder out of what
    # is cached by structure. The other methods' kernels are sound, and are shared.
    model = replace(henon_heiles.model, name="mutant")
    source = inspect.getsource(sp4_chart.principal_axes)
    scope = dict(vars(sp4_chart))
    exec(source.replace('let("u_y", ', 'let("u_y", 2 * '), scope)
    monkeypatch.setattr(sp4_chart, "principal_axes", scope["principal_axes"])

    def apart(*arguments, method, **options):
        with monkeypatch.context() as patch:
            if method == "habib-ryne":
                patch.setenv("SYMGEN_CACHE_DIR", str(tmp_path))
            return symgen.lyapunov(*arguments, method=method, **options)

    monkeypatch.setattr(runs, "lyapunov", apart)
    assert failed(symgen.verify(model)) == ["habib-ryne's exponents are the Jacobian's"]
    for slow_and_unaffected in ("prove_sp2", "prove_damping", "prove_sp4", "prove_sp4_flow"):
        monkeypatch.setattr(f"symgen.symbolic.proofs.paper.{slow_and_unaffected}", list)
    assert {check.kind for check in symgen.verify().failures} == {"proof", "spot check"}


def test_only_a_model_is_accepted():
    with pytest.raises(symgen.ModelError, match="Expected a Model"):
        symgen.verify("van_der_pol")

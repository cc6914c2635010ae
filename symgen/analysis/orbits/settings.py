"""From the keywords of a call to its `Settings`, and from those to the plan of its kernel."""

from typing import Any

from symgen import native
from symgen.analysis.orbits.arguments import one_of
from symgen.analysis.orbits.indicator_names import kernel_for
from symgen.analysis.orbits.until import conditions
from symgen.codegen.integrators import INTEGRATORS
from symgen.codegen.integrators.taylor import order_for
from symgen.codegen.methods import METHODS
from symgen.codegen.plan import Plan
from symgen.equations import Model
from symgen.equations.backward import check_reversible
from symgen.equations.kinds import refuse
from symgen.equations.model import require_model
from symgen.errors import ModelError
from symgen.runtime.checks import (
    exponent_count,
    positive,
    real_number,
    time_value,
    tolerance,
    waiting_time,
    whole,
)
from symgen.runtime.settings import Settings
from symgen.text import either

DEFAULT_TOL = 1e-9
MOST_WITH_DELAYS = 1000  # exponents
LARGEST_POLAR = 8  # perturbed variables; above it `auto` takes the cheaper qr


def plan_for(settings: Settings, sweep: bool = False) -> Plan:
    tol, integrator = settings.tol, settings.integrator
    order = order_for(tol) if tol and integrator in ("auto", "taylor") else None
    return Plan(
        settings.method,
        integrator,
        order,
        sweep,
        native.vector_width(),
        until=tuple(condition for _, condition in settings.until),
        capped=settings.max_step is not None,
    )


def run_settings(
    model: Model,
    duration: Any,
    *,
    start: Any = 0,
    transient: Any = 0,
    method: Any = "auto",
    count: Any = None,
    integrator: Any = "auto",
    tol: Any = None,
    step: Any = None,
    max_step: Any = None,
    until: Any = None,
    precision: Any = None,
    indicator: Any = None,
    seed: Any = 0,
) -> Settings:
    require_model(model)
    duration = time_value(model.discrete, duration, "duration")
    start = time_value(model.discrete, start, "start")
    if backward := duration < 0:
        check_reversible(model)
        duration, start = -duration, 0 - start
    duration = positive(duration, "duration")
    transient = waiting_time(model.discrete, transient, "transient")
    if model.inputs:
        _refuse_with_inputs(model, method, until, indicator)
    integrator, tol, step = _stepping(model, integrator, tol, step)
    if max_step is not None and tol is None:
        raise ModelError("`max_step` caps the steps of an adaptive integrator. Leave it out here.")
    limits: dict[str, Any] = {
        "max_step": None if max_step is None else positive(max_step, "max_step"),
        "until": conditions(model, until),
        "backward": backward or None,
        "seed": _seed(model, seed),
    }
    if indicator is not None:
        _refuse_with_indicator(method, count, precision)
        method, count = kernel_for(model, [indicator])
        return Settings(
            duration,
            start,
            transient,
            method,
            count,
            integrator,
            tol,
            step,
            indicator=indicator,
            **limits,
        )
    count = _delay_count(count) if model.lags else exponent_count(count, model.perturbed)
    precision = None if precision is None else positive(precision, "precision")
    method = _method(model, method, integrator)
    return Settings(
        duration, start, transient, method, count, integrator, tol, step, precision, **limits
    )


def _refuse_with_inputs(model: Model, method: Any, until: Any, indicator: Any) -> None:
    if until is not None and not model.discrete:
        refuse(model, "take `until`", "Take a trajectory, and cut it.")
    if indicator is not None:
        refuse(model, "give an indicator", "Ask for exponents.")
    if isinstance(method, str) and method in ("habib-ryne", *["polar"] * bool(model.lags)):
        refuse(model, f"take the method {method!r}", "Use 'qr'.")


def _delay_count(count: Any) -> int:
    if (count := 1 if count is None else whole(count, "count")) > MOST_WITH_DELAYS:
        raise ModelError(f"With delays, count is at most {MOST_WITH_DELAYS}. Ask for fewer.")
    return int(count)


def _seed(model: Model, seed: Any) -> int | None:
    number = real_number(seed, "the seed")
    if not (number.is_integer() and 0 <= number < 2**53):
        raise ModelError(f"The seed must be a whole number from 0 to 2**53 - 1, not {seed!r}.")
    if number and not model.noises:
        raise ModelError("`seed` chooses the noise, and this model has none. Leave it out.")
    return int(number) if model.noises else None


def _refuse_with_indicator(method: Any, count: Any, precision: Any) -> None:
    is_auto = isinstance(method, str) and method == "auto"
    options = {"method": None if is_auto else method, "count": count, "precision": precision}
    if given := [name for name, value in options.items() if value is not None]:
        raise ModelError(
            f"An indicator takes no {' or '.join(given)}: that is for exponents. Leave it out."
        )


def _method(model: Model, method: Any, integrator: str) -> str:
    method = one_of(method, ["auto", *(name for name, m in METHODS.items() if m.public)], "method")
    if method != "auto":
        return str(method)
    own = INTEGRATORS[integrator].method if integrator in INTEGRATORS else None
    if own is not None and not METHODS[own].objection(model):
        return own
    return "polar" if model.perturbed <= LARGEST_POLAR and not model.lags else "qr"


def _stepping(
    model: Model, integrator: Any, tol: Any, step: Any
) -> tuple[str, float | None, float | None]:
    """The integrator, with its tolerance or else its fixed step."""
    flows = {
        name: entry
        for name, entry in INTEGRATORS.items()
        if not entry.discrete and entry.noisy == bool(model.noises)
    }
    others = INTEGRATORS.keys() - {"dop853" if model.lags else "split_rk4"}
    if isinstance(integrator, str) and integrator in others:
        refuse(model, f"take the integrator {integrator!r}", "Leave it to 'auto'.")
    integrator = one_of(integrator, ["auto", *flows], "integrator")
    tol = DEFAULT_TOL if tol is None else positive(tol, "tolerance tol")
    if model.discrete:
        if (integrator, tol, step) != ("auto", DEFAULT_TOL, None):
            raise ModelError("A map is iterated exactly. Leave out integrator, tol and step.")
        return "map", None, 1.0
    if model.lags:
        if step is not None:
            refuse(model, "take a fixed step", "Give `tol`, or `max_step`.")
        integrator = "dop853"
    if model.noises:
        if step is None:
            raise ModelError("A run with noise has a fixed step. Give one, as step.")
        integrator = "split_rk4"
    fixed = [name for name, entry in flows.items() if entry.fixed_step]
    if step is None:
        if integrator in fixed:
            raise ModelError(f"The integrator {integrator!r} has a fixed step. Give one, as step.")
        return integrator, tolerance(tol), None
    step = positive(step, "step")
    if integrator not in ("auto", *fixed):
        raise ModelError(
            f"The integrator {integrator!r} chooses its own steps, from tol. "
            f"Leave out step, or use {either(fixed)}."
        )
    if tol != DEFAULT_TOL:
        raise ModelError("A fixed step has no tolerance. Give step or tol, but not both.")
    return "rk4" if integrator == "auto" else integrator, None, step

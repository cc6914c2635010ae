"""The options of a run, checked once."""

from dataclasses import dataclass
from typing import Any

from symgen import native
from symgen.analysis.orbits.arguments import one_of, positive, time_span, time_value, waiting_time
from symgen.analysis.orbits.indicator_names import kernel_for
from symgen.codegen.integrators import INTEGRATORS
from symgen.codegen.integrators.taylor import order_for
from symgen.codegen.methods import METHODS
from symgen.codegen.plan import Plan
from symgen.equations import Model
from symgen.equations.model import require_model
from symgen.equations.values import real_number
from symgen.errors import ModelError
from symgen.text import either

DEFAULT_TOL = 1e-9
TIGHTEST_TOL, LOOSEST_TOL = 1e-16, 0.1
LARGEST_POLAR = 8  # perturbed variables; above it `auto` takes the cheaper qr
MOST_FIXED_STEPS = 1e14
SHORTEST_DURATION = 1e-11  # relative to the time at which it begins


@dataclass(frozen=True)
class Settings:
    duration: float
    start: float
    transient: float
    method: str
    count: int
    integrator: str  # "auto" stands for either adaptive one
    tol: float | None  # None with a fixed step
    step: float | None
    precision: float | None = None
    indicator: str | None = None

    def __post_init__(self) -> None:
        if self.duration < SHORTEST_DURATION * abs(self.transient_end):
            raise ModelError(
                f"A duration of {self.duration:g} is lost in the rounding of the time "
                f"{self.transient_end:g}. Shift the model's time, or run for longer."
            )
        steps = 0 if self.step is None else (self.transient + self.duration) / self.step
        if steps > MOST_FIXED_STEPS:
            raise ModelError(f"This run would take {steps:.0e} steps, and never end. Shorten it.")

    @property
    def transient_end(self) -> float:
        return self.start + self.transient

    def plan(self, sweep: bool = False) -> Plan:
        order = order_for(self.tol) if self.tol and self.integrator in ("auto", "taylor") else None
        return Plan(self.method, self.integrator, order, sweep, native.vector_width())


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
    precision: Any = None,
    indicator: Any = None,
) -> Settings:
    require_model(model)
    duration = time_span(model, duration, "duration")
    start = time_value(model, start, "start")
    transient = waiting_time(model, transient, "transient")
    integrator, tol, step = _stepping(model, integrator, tol, step)
    if indicator is not None:
        _refuse_with_indicator(method, count, precision)
        method, count = kernel_for(model, [indicator])
        return Settings(
            duration, start, transient, method, count, integrator, tol, step, indicator=indicator
        )
    count = _count(model, count)
    precision = None if precision is None else positive(precision, "precision")
    method = _method(model, method, count, integrator)
    return Settings(duration, start, transient, method, count, integrator, tol, step, precision)


def _refuse_with_indicator(method: Any, count: Any, precision: Any) -> None:
    is_auto = isinstance(method, str) and method == "auto"
    options = {"method": None if is_auto else method, "count": count, "precision": precision}
    if given := [name for name, value in options.items() if value is not None]:
        raise ModelError(
            f"An indicator takes no {' or '.join(given)}: that is for exponents. Leave it out."
        )


def _count(model: Model, count: Any) -> int:
    number = float(model.perturbed) if count is None else real_number(count, "count")
    if not (number.is_integer() and 1 <= number <= model.perturbed):
        raise ModelError(
            f"count must be a whole number from 1 to {model.perturbed}, the number of perturbed "
            f"variables, but it is {number:g}."
        )
    return int(number)


def _method(model: Model, method: Any, count: int, integrator: str) -> str:
    method = one_of(method, ["auto", *(name for name, m in METHODS.items() if m.public)], "method")
    if method != "auto":
        return str(method)
    own = INTEGRATORS[integrator].method if integrator in INTEGRATORS else None
    if own is not None and not METHODS[own].objection(model):
        return own
    return "polar" if count == model.perturbed <= LARGEST_POLAR else "qr"


def _stepping(
    model: Model, integrator: Any, tol: Any, step: Any
) -> tuple[str, float | None, float | None]:
    """The integrator, with its tolerance or else its fixed step."""
    flows = {name: entry for name, entry in INTEGRATORS.items() if not entry.discrete}
    integrator = one_of(integrator, ["auto", *flows], "integrator")
    tol = DEFAULT_TOL if tol is None else positive(tol, "tolerance tol")
    if model.discrete:
        if (integrator, tol, step) != ("auto", DEFAULT_TOL, None):
            raise ModelError("A map is iterated exactly. Leave out integrator, tol and step.")
        return "map", None, 1.0
    fixed = [name for name, entry in flows.items() if entry.fixed_step]
    if step is None:
        if integrator in fixed:
            raise ModelError(f"The integrator {integrator!r} has a fixed step. Give one, as step.")
        if not TIGHTEST_TOL <= tol <= LOOSEST_TOL:
            raise ModelError(
                f"tol must be from {TIGHTEST_TOL:g}, where doubles end, to {LOOSEST_TOL:g}, "
                f"but it is {tol:g}."
            )
        return integrator, tol, None
    step = positive(step, "step")
    if integrator not in ("auto", *fixed):
        raise ModelError(
            f"The integrator {integrator!r} chooses its own steps, from tol. "
            f"Leave out step, or use {either(fixed)}."
        )
    if tol != DEFAULT_TOL:
        raise ModelError("A fixed step has no tolerance. Give step or tol, but not both.")
    return "rk4" if integrator == "auto" else integrator, None, step

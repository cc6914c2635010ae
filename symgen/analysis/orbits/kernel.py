"""A compiled kernel, as the rest of `analysis` sees it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from symgen import native
from symgen.analysis.orbits.settings import Settings
from symgen.codegen.plan import Plan
from symgen.codegen.recipe import recipe
from symgen.codegen.runtime import STATUS_RUNNING, field_slices, new_orbits
from symgen.equations import Model
from symgen.errors import BuildError, ModelError

# The columns of a row of output. The state follows, and then the method's report.
TIME, STEPS, STATE = 0, 1, 2


class Stop:
    """A flag that makes the kernels watching it return within a step."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.intc)

    def set(self) -> None:
        self.flag[0] = 1


class Kernel:
    """Advances orbits, which are rows of doubles with the members that `fields` locates."""

    def __init__(self, model: Model, settings: Settings, plan: Plan) -> None:
        self.model, self.settings = model, settings
        self._module = module = _load(model, plan)
        self.method: str = module.METHOD
        self.integrator: str = module.INTEGRATOR
        self.layout: str = module.FIELDS
        self.reported: list[str] = module.REPORTED.split()
        self.fields = field_slices(self.layout)
        self.orbit_size, self.row_size = module.sizes(settings.count)

    def new_orbits(self, starts: Any, parameters: Any) -> np.ndarray:
        return new_orbits(self.layout, self.orbit_size, self.settings.start, starts, parameters)

    def pass_transient(self, orbits: np.ndarray, stop: np.ndarray) -> None:
        """Take new `orbits` to the transient's end, in place, and make them new again there."""
        if not self.settings.transient:
            return
        end = self.settings.transient_end
        states = self.advance(orbits, np.array([end]), stop)[:, 0, STATE:]
        arrived = self.field(orbits, "status") == 0
        starts = states[arrived, : len(self.model.state)]
        parameters = orbits[arrived, self.fields["parameters"]]
        orbits[arrived] = new_orbits(self.layout, self.orbit_size, end, starts, parameters)

    def copy_of(self, orbits: np.ndarray, layout: str) -> np.ndarray:
        """Records that were kept from an earlier run, ready to go on."""
        if layout != self.layout or orbits.shape[1] != self.orbit_size:
            raise ModelError(
                "This result's orbit was stored in a form that this kernel does not use, so it "
                "cannot go on. Start a new run from its state."
            )
        if self.field(orbits, "status").any():
            raise ModelError("This orbit failed where its result ends, so it cannot go on.")
        return orbits.copy()

    def field(self, orbits: np.ndarray, name: str) -> np.ndarray:
        """A view of one member of each record: its first double, if it has several."""
        return orbits[..., self.fields[name].start]

    def advance(
        self, orbits: np.ndarray, marks: np.ndarray, stop: np.ndarray, end: float | None = None
    ) -> np.ndarray:
        """Take new or finished `orbits` on, in place, and return rows[orbit, mark, column].

        An orbit that fails gets its status, and its `rows_done` says which rows hold.
        """
        settings = self.settings
        status = self.field(orbits, "status")
        status[status == 0] = STATUS_RUNNING
        self.field(orbits, "rows_done")[:] = 0
        rows = np.zeros((len(orbits), len(marks), self.row_size))
        options = settings.count, settings.tol or 0, settings.step or 0, settings.transient_end
        marks = np.array(marks, dtype=float)
        self._module.integrate(
            orbits, marks, rows, stop, *options, marks[-1] if end is None else end
        )
        return rows


def report_of(model: Model, rows: np.ndarray) -> np.ndarray:
    return rows[..., STATE + len(model.state) :]


def single_kernel(model: Model, settings: Settings) -> Kernel:
    return Kernel(model, settings, settings.plan())


def sweep_kernel(model: Model, settings: Settings) -> Kernel:
    return Kernel(model, settings, settings.plan(sweep=True))


def compiled_rates(
    model: Model, time: float, state: Sequence[float], parameter_values: Sequence[float]
) -> tuple[np.ndarray, np.ndarray]:
    """The rates and the Jacobian at one point, as generated code computes them; NaN if undefined.

    They are one iteration of the rates taken as a map, with the tangent map.
    """
    size = model.perturbed
    settings = Settings(1.0, time, 0.0, "tangent-map", size, "map", None, 1.0)
    kernel = single_kernel(replace(model, angles=()), settings)
    orbits = kernel.new_orbits([state], [parameter_values])
    row = kernel.advance(orbits, np.array([time + 1.0]), Stop().flag)[0, 0]
    if kernel.field(orbits, "status")[0]:
        row[:] = np.nan
    return row[STATE : STATE + len(state)], report_of(model, row).reshape(size, size).T


def _load(model: Model, plan: Plan) -> Any:
    def write() -> str:
        from symgen.codegen.source import write_source  # with Jinja, which a cached run can spare

        return write_source(model, plan)

    try:
        return native.load(recipe(model, plan), write)
    except BuildError:
        write()  # a model that is refused should hear of that before any broken compiler
        raise

"""Write a model's kernel as a module that stands alone."""

import os
from types import ModuleType

from symgen import native
from symgen.analysis.settings import DEFAULT_TOL, run_settings
from symgen.codegen.standalone import module_name, standalone_source
from symgen.equations import Model
from symgen.equations.model import require_model
from symgen.symbolic.damping import is_planar


def generate(
    model: Model,
    directory: str | os.PathLike[str],
    *,
    method: str = "auto",
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
) -> ModuleType:
    """Write `<name>.pyx` into `directory`, build it there, and return the imported module.

    The module needs only numpy. It lists its `STATE` and `PARAMETERS`, and has a `lyapunov`
    function, whose defaults are the model's and the `tol` or `step` given here. The keywords are
    those of `symgen.lyapunov`, but that "auto" takes habib-ryne for a planar flow.
    """
    source = generated_source(model, method=method, integrator=integrator, tol=tol, step=step)
    return native.build_in(directory, module_name(model), source)


def generated_source(model: Model, *, method: str = "auto", **stepping: object) -> str:
    require_model(model)
    if method == "auto" and is_planar(model):
        method = "habib-ryne"
    settings = run_settings(model, 1, method=method, **stepping)
    return standalone_source(model, settings.plan(), settings.tol, settings.step)

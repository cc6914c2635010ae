"""Write a model's kernel as a module that stands alone."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from symgen import native
from symgen.analysis.orbits import settings
from symgen.codegen.plan import Plan
from symgen.codegen.source import write_source
from symgen.codegen.standalone import front_of, module_name
from symgen.equations import Model
from symgen.equations.model import require_model
from symgen.errors import ModelError
from symgen.symbolic.damping import is_planar
from symgen.symbolic.hybrid import hybrid_of
from symgen.text import brief


def generate(
    model: Model,
    directory: str | os.PathLike[str],
    *,
    method: str = "auto",
    integrator: str = "auto",
    tol: float = settings.DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
) -> ModuleType:
    """Write `<name>.pyx` into `directory`, build it there, and return the imported module.

    The module needs only numpy. It lists its `STATE` and `PARAMETERS`, and has a `lyapunov`
    function, whose defaults are the model's and the `tol` or `step` given here. The keywords are
    those of `symgen.lyapunov`, but that "auto" takes habib-ryne for a planar flow with no jumps.
    """
    source = generated_source(
        model,
        method=method,
        integrator=integrator,
        tol=tol,
        step=step,
        max_step=max_step,
        until=until,
    )
    if not isinstance(directory, str | os.PathLike):
        raise ModelError(f"Expected the path of a folder as the directory, not {brief(directory)}.")
    name = module_name(model)
    module = native.build_in(directory, name, source)
    if (hidden := Path(directory, f"{name}.py").expanduser()).exists():
        warnings.warn(
            f"`import {name}` now finds the generated module, not {hidden}. "
            "To import both, rename that file or give the model another name.",
            stacklevel=2,
        )
    return module


def generated_source(model: Model, *, method: str = "auto", **options: object) -> str:
    require_model(model)
    if method == "auto" and is_planar(model) and hybrid_of(model).model.has_smooth_tangent_map:
        method = "habib-ryne"
    chosen = settings.run_settings(model, 1, method=method, **options)
    plan = replace(settings.plan_for(chosen), width=Plan.width)  # the same on every machine
    return write_source(model, plan, front_of(model, chosen))

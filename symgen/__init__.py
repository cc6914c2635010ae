"""Lyapunov exponents from a sympy model, through generated Cython."""

import importlib
import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symgen.analysis.basins import basins as basins
    from symgen.analysis.covariant_vectors import covariant_vectors as covariant_vectors
    from symgen.analysis.files.sweep_files import load_sweep as load_sweep
    from symgen.analysis.files.sweep_files import save_sweep as save_sweep
    from symgen.analysis.fixed_points import fixed_points as fixed_points
    from symgen.analysis.floquet import floquet as floquet
    from symgen.analysis.generate import generate as generate
    from symgen.analysis.indicators import indicators as indicators
    from symgen.analysis.local_exponents import local_exponents as local_exponents
    from symgen.analysis.lyapunov import lyapunov as lyapunov
    from symgen.analysis.periodic_orbit import periodic_orbit as periodic_orbit
    from symgen.analysis.section import section as section
    from symgen.analysis.sweep import sweep as sweep
    from symgen.analysis.trajectory import trajectory as trajectory
    from symgen.analysis.verify import verify as verify
    from symgen.equations import Model as Model
    from symgen.equations import first_order as first_order
    from symgen.equations import hamiltonian as hamiltonian
    from symgen.equations import iterated_map as iterated_map
    from symgen.equations import lagrangian as lagrangian
    from symgen.equations import second_order as second_order
    from symgen.equations.any_order import ode as ode
    from symgen.equations.arrays.written_out import written_out as written_out
    from symgen.equations.events import event as event
    from symgen.equations.tracing.from_function import from_function as from_function
    from symgen.errors import BuildError as BuildError
    from symgen.errors import IntegrationError as IntegrationError
    from symgen.errors import ModelError as ModelError
    from symgen.errors import SymgenError as SymgenError
    from symgen.plot.basins import plot_basins as plot_basins
    from symgen.plot.bifurcation import plot_bifurcation as plot_bifurcation
    from symgen.plot.indicators import plot_indicators as plot_indicators
    from symgen.plot.orbits import plot_section as plot_section
    from symgen.plot.orbits import plot_trajectory as plot_trajectory
    from symgen.plot.spectrum import plot_spectrum as plot_spectrum
    from symgen.plot.sweeps import plot_sweep as plot_sweep
    from symgen.symbolic.derivation import derive as derive
    from symgen.symbolic.transversal import transversal as transversal

__version__ = "0.2.0"

# Each public name and its module, imported on first use: `symgen --help` needs no sympy or numpy.
_EXPORTS = {
    "BuildError": "symgen.errors",
    "IntegrationError": "symgen.errors",
    "Model": "symgen.equations",
    "ModelError": "symgen.errors",
    "SymgenError": "symgen.errors",
    "basins": "symgen.analysis.basins",
    "covariant_vectors": "symgen.analysis.covariant_vectors",
    "derive": "symgen.symbolic.derivation",
    "event": "symgen.equations.events",
    "first_order": "symgen.equations",
    "fixed_points": "symgen.analysis.fixed_points",
    "floquet": "symgen.analysis.floquet",
    "from_function": "symgen.equations.tracing.from_function",
    "generate": "symgen.analysis.generate",
    "hamiltonian": "symgen.equations",
    "indicators": "symgen.analysis.indicators",
    "iterated_map": "symgen.equations",
    "lagrangian": "symgen.equations",
    "load_sweep": "symgen.analysis.files.sweep_files",
    "local_exponents": "symgen.analysis.local_exponents",
    "lyapunov": "symgen.analysis.lyapunov",
    "ode": "symgen.equations.any_order",
    "periodic_orbit": "symgen.analysis.periodic_orbit",
    "plot_basins": "symgen.plot.basins",
    "plot_bifurcation": "symgen.plot.bifurcation",
    "plot_indicators": "symgen.plot.indicators",
    "plot_section": "symgen.plot.orbits",
    "plot_spectrum": "symgen.plot.spectrum",
    "plot_sweep": "symgen.plot.sweeps",
    "plot_trajectory": "symgen.plot.orbits",
    "save_sweep": "symgen.analysis.files.sweep_files",
    "second_order": "symgen.equations",
    "section": "symgen.analysis.section",
    "sweep": "symgen.analysis.sweep",
    "trajectory": "symgen.analysis.trajectory",
    "transversal": "symgen.symbolic.transversal",
    "verify": "symgen.analysis.verify",
    "written_out": "symgen.equations.arrays.written_out",
}

__all__ = sorted(_EXPORTS)

# Installing moves templates/, models/ and generated/ into the package. In a checkout they lie
# beside it, and Python started there imports the checkout whatever is installed.
if not os.path.isdir(os.path.join(__path__[0], "templates")):
    __path__.append(os.path.dirname(__path__[0]))


def __getattr__(name: str) -> Any:
    if name == "algebra":
        return importlib.import_module("symgen.algebra")
    if name not in _EXPORTS:
        raise AttributeError(f"module 'symgen' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(_EXPORTS[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *_EXPORTS})

"""The methods behind the fast indicators: deviation vectors, held in an orthonormal frame."""

import math
from dataclasses import replace

import sympy as sp

from symgen.codegen.functions import FUNCTIONS
from symgen.codegen.layout import Field
from symgen.codegen.methods.columns import IMBALANCE, carrying_columns
from symgen.codegen.system import Quadrature, System
from symgen.equations import Model

# On (0, 1): Lobatto's four nodes, and Kronrod's extension of them, exact to degrees 5 and 9.
LOBATTO = tuple((1 + x) / 2 for x in (-1, -math.sqrt(1 / 5), math.sqrt(1 / 5), 1))
KRONROD = tuple(sorted([*LOBATTO, *((1 + x * math.sqrt(2 / 3)) / 2 for x in (-1, 0, 1))]))


def alignment(model: Model) -> System:
    summary = "The method follows how deviation vectors align, for SALI and GALI."
    system = carrying_columns(model, "methods/indicators.pyx.j2", summary)
    return replace(
        system,
        report=(Field("log_gali", "of orders 1, 2, ...", ("count",)), Field("log_sali"), IMBALANCE),
    )


def growth(model: Model) -> System:
    """`alignment`, and what needs the first vector's length at all times."""
    system = alignment(model)
    return replace(
        system,
        summary=f"{system.summary} The first one's length gives FLI and MEGNO.",
        report=(*system.report, Field("fli"), Field("megno")),
        tallies=(
            Field("base", "L, the logarithm of the first vector's length, at the last fold"),
            Field("peak", "the largest L so far"),
            Field("area", "the integral of L"),
            Field("megno", "the integral of Y"),
        ),
        calls=(FUNCTIONS[sp.log],),
        quadratures=(_rule(LOBATTO), _rule(KRONROD)),
    )


def _rule(nodes: tuple[float, ...]) -> Quadrature:
    """Integrate the polynomial through the nodes, in exact arithmetic."""
    exact, size = [sp.Rational(node) for node in nodes], len(nodes)
    powers = sp.Matrix(size, size, lambda i, k: exact[i] ** k)
    integrals = sp.Matrix(size, size, lambda i, k: exact[i] ** (k + 1) / (k + 1))
    return Quadrature(nodes, [[*map(float, row)] for row in (integrals * powers.inv()).tolist()])

"""What is asked of a kernel. With the model, it determines the source."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Plan:
    method: str
    integrator: str  # may be "auto", which only the expression graph can settle
    order: int | None = None  # of Taylor's method, should it be used
    sweep: bool = False  # whether the lanes hold orbits, rather than one orbit's columns
    width: int = 4  # the doubles in a vector that the code is laid out for; it runs with any
    surface: sp.Expr | None = None  # rows are written at its zeros, or else at given times
    reset: int | None = None  # or at this one of the model's events
    until: tuple[sp.Expr, ...] = ()  # each is 1 where the run ends
    capped: bool = False  # whether there is a `max_step`

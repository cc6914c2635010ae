"""The delays that symgen takes: constant, positive and retarded. The others are refused by name."""

from collections.abc import Set

import sympy as sp

from symgen.equations.fields import Lag
from symgen.errors import ModelError
from symgen.text import brief


def check_delay(delay: sp.Expr, moving: Set[sp.Symbol]) -> None:
    if not delay.free_symbols.isdisjoint(moving):
        raise ModelError(
            f"The delay {brief(delay)} is state-dependent or varies in time, and only constant "
            "delays are supported. Use a number, or an expression in the parameters."
        )
    if delay.is_negative:
        raise ModelError(
            f"The delay {brief(delay)} is negative, so the equation looks into the future. Write "
            "x(t - tau), with a positive tau."
        )


def check_delay_value(lag: Lag, value: float) -> None:
    if not value > 0:
        kind = "negative, which would look into the future" if value else "none at all"
        raise ModelError(
            f"The delay in {lag.symbol.name} is {value:g}: {kind}. Choose values that make it "
            "positive."
        )


def neutral() -> ModelError:
    return ModelError(
        "A variable's highest derivative is delayed, and such neutral equations are not supported. "
        "Only the state may be delayed: a variable, or a derivative below its order."
    )


def distributed(part: sp.Basic) -> ModelError:
    return ModelError(
        f"{brief(part)} is a distributed delay, which is not supported. Give the integral a "
        "variable and an equation of its own, or sum over a few constant delays."
    )

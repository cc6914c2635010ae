"""The table of methods: the ways in which a kernel accounts for growth."""

from collections.abc import Callable
from typing import NamedTuple

from symgen.codegen.methods import columns, habib_ryne, indicators, orbit
from symgen.codegen.system import System
from symgen.equations import Model


class Method(NamedTuple):
    system: Callable[[Model], System]
    objection: Callable[[Model], str | None] = lambda model: None  # why it cannot serve a model
    public: bool = True  # whether `method=` may name it
    needs_smoothness: bool = False  # whether it has to stop where the rates turn out to jump


METHODS = {
    "habib-ryne": Method(habib_ryne.system, habib_ryne.objection, needs_smoothness=True),
    "polar": Method(columns.polar),
    "qr": Method(columns.qr),
    "alignment": Method(indicators.alignment, public=False),
    "growth": Method(indicators.growth, public=False),
    "factors": Method(columns.factors, public=False),
    "orbit": Method(orbit.system, public=False),
}

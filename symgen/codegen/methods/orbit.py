"""No method at all: the orbit alone, which needs no linearisation."""

from symgen.codegen.system import System
from symgen.equations import Model


def system(model: Model) -> System:
    return System(model, "methods/orbit.pyx.j2", "Only the orbit is followed.", report=())

"""How far a logarithm falls below its peak, as templates/methods/falls.pyx.j2 watches it."""

from dataclasses import replace

from symgen.codegen.system import Field, System


def with_falls(system: System, *peaks: str) -> System:
    """Tally these peaks, one for each logarithm. The template must `review` each leg."""
    tallies = (*map(Field, peaks), Field("fall", "the deepest below a peak, in this leg"))
    return replace(system, tallies=tallies, reviews_legs=True)

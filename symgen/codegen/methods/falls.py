"""How far a logarithm falls below its peak, as templates/methods/falls.pyx.j2 watches it."""

from dataclasses import replace

from symgen.codegen.system import Field, System


def with_falls(system: System, *stretches: str) -> System:
    """Tally the peak of each of these logarithms. The template must `review` each leg."""
    peaks = (Field(f"peak_{name}") for name in stretches)
    tallies = (*peaks, Field("fall", "the deepest below a peak, in this leg"))
    return replace(system, tallies=tallies, reviews_legs=True)

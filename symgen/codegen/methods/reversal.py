"""How much of a stretch has been undone, as templates/methods/reversal.pyx.j2 watches it."""

from dataclasses import replace

from symgen.codegen.layout import Field
from symgen.codegen.system import System


def with_reversal(system: System, *peaks: str) -> System:
    """Tally these peaks, one for each logarithm. The template must `review` each leg."""
    tallies = (*map(Field, peaks), Field("reversal", "the deepest drop from a peak, in this leg"))
    return replace(system, tallies=tallies, reviews_legs=True)

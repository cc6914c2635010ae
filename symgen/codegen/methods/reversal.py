"""How much of a stretch has been undone, as templates/methods/reversal.pyx.j2 watches it."""

from dataclasses import replace

from symgen.codegen.layout import Field
from symgen.codegen.system import System


def with_reversal(system: System, *peaks: str) -> System:
    """Tally these peaks, one for each logarithm. The template must `review` each leg."""
    tallies = (*map(Field, peaks), Field("reversal", "the deepest drop from a peak, in this leg"))
    return with_doubt(replace(system, tallies=tallies, reviews_legs=True))


def with_doubt(system: System) -> System:
    fields = (
        Field("doubt", "the growth that reversals may have made of the steps' errors"),
        Field("worst_risk", "the most of that from one reversal"),
    )
    return replace(system, fields=(*system.fields, *fields), report=(*system.report, *fields))

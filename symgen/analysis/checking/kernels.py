"""Every method's kernel for one model: the checks made, and notes on those that cannot be."""

from dataclasses import replace

from symgen.analysis.checking.against_equations import check_against_equations
from symgen.analysis.checking.against_polar import check_against_polar, polar_ladder
from symgen.analysis.checking.reference import reference_from
from symgen.errors import ModelError
from symgen.symbolic.report import Report
from symgen.symbolic.sampling import at_points
from symgen.symbolic.steps import Steps

METHODS = ("polar", "qr", "habib-ryne")


def check_kernels(steps: Steps) -> Report:
    notes = ["The kernels are checked without the model's events."] * bool(steps.model.events)
    steps = Steps(replace(steps.model, events=())) if notes else steps
    references = at_points(steps.model, lambda point: reference_from(steps, point))
    ladders = [polar_ladder(reference.run) for reference in references]
    short, long = [], []
    for method in METHODS:
        try:
            short.append(check_against_equations(steps, references, method))
        except ModelError as refusal:
            if method != "habib-ryne":
                raise
            short.append(Report((), (f"{method} is not checked. {refusal}",)))
        # A kernel with wrong equations may crawl through a long run, and has failed already.
        if method != "polar" and short[-1].checks and short[-1].ok:
            long.append(check_against_polar(ladders, method))
    return Report(
        tuple(check for part in short + long for check in part.checks),
        (*notes, *(note for part in short + long for note in part.notes)),
    )

"""`verify`: prove the paper's identities, or check one model from its equations to its kernel."""

import numpy as np
import sympy as sp

from symgen.equations.model import Model, require_model
from symgen.symbolic.proofs.model import prove_model
from symgen.symbolic.proofs.paper import prove_paper
from symgen.symbolic.report import Check, Report
from symgen.symbolic.sampling import DIGITS, OutsideDomain, Pairs, Point, spot_check, value_at
from symgen.symbolic.steps import Steps

TOPIC = "The compiled module"


def verify(model: Model | None = None) -> Report:
    """Return a report of identities, each with its statement and residual; `.ok` if all hold.

    With no model, they are those of Habib and Ryne's paper, proved exactly, and its misprints.
    With one, they are the steps of its derivation, and numerical spot checks of its compiled
    module, which is built if it is not in the cache.
    """
    if model is None:
        return Report(tuple(prove_paper()))
    steps = Steps(require_model(model))
    return Report((*prove_model(steps), *_check_compiled(steps)))


def _check_compiled(steps: Steps) -> list[Check]:
    model = steps.model

    def rates(point: Point) -> Pairs:
        expected = _symbolic_rates(model, point)
        return zip(_compiled(model, point)[0], expected, strict=True)

    def jacobian(point: Point) -> Pairs:
        expected = _symbolic_jacobian(steps, point)
        found = _compiled(model, point)[1]
        either = (found != 0) | (expected != 0)
        return zip(found[either], expected[either], strict=True)

    what = "next state agrees" if model.discrete else "rates agree"
    return [
        spot_check(model, TOPIC, f"its {what} with the model's", rates),
        spot_check(model, TOPIC, "its Jacobian agrees with A", jacobian),
    ]


def _compiled(model: Model, point: Point) -> tuple[np.ndarray, np.ndarray]:
    from symgen.analysis.orbits import kernel  # proving the paper needs no compiler

    state, parameters = ([float(point[x]) for x in xs] for xs in (model.state, model.parameters))
    return kernel.compiled_rates(model, float(point[model.time]), state, parameters)


def _symbolic_rates(model: Model, point: Point) -> np.ndarray:
    rates = np.array([value_at(rate, point) for rate in model.rates], dtype=float)
    return _solved(model, point, rates)


def _symbolic_jacobian(steps: Steps, point: Point) -> np.ndarray:
    linearisation = steps.linearisation
    lower = _symbolic_rates(steps.model, point)[len(linearisation.accelerations) :]
    accelerations = zip(linearisation.accelerations, lower, strict=False)
    point = point | {symbol: sp.Float(value, DIGITS) for symbol, value in accelerations}
    return _solved(steps.model, point, _array(steps.matrix, point))


def _solved(model: Model, point: Point, rows: np.ndarray) -> np.ndarray:
    """Solve the rows of the forces with the mass matrix, if there is one."""
    if model.mass is not None:
        forces = slice(model.mass.rows, 2 * model.mass.rows)
        try:
            rows[forces] = np.linalg.solve(_array(model.mass, point), rows[forces])
        except np.linalg.LinAlgError:
            raise OutsideDomain from None
    return rows


def _array(matrix: sp.MatrixBase, point: Point) -> np.ndarray:
    array = np.zeros(matrix.shape)
    for place, entry in matrix.todok().items():
        array[place] = value_at(entry, point)
    return array

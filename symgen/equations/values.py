"""Numbers for a model's parameters and start, from its defaults and the caller's values."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import sympy as sp

from symgen.equations.delays import check_delay_value
from symgen.equations.inputs import as_list, check_size
from symgen.equations.model import Model
from symgen.equations.names import by_name, known_name, symbol
from symgen.equations.printing import plain
from symgen.equations.translation import Translator
from symgen.errors import ModelError
from symgen.runtime import checks
from symgen.text import brief, listing

# Enough that the double we return is the nearest to the exact value.
WORKING_BITS = 113

# sympy's (assumption, truth) for each of `checks.DECLARATIONS`.
ASSUMPTIONS = {
    ("positive", True): "positive",
    ("negative", True): "negative",
    ("negative", False): "nonnegative",
    ("positive", False): "nonpositive",
    ("zero", False): "nonzero",
    ("even", True): "even",
    ("odd", True): "odd",
    ("integer", True): "an integer",
    ("integer", False): "not an integer",
}


def real_number(value: Any, what: str) -> float:
    """Return `value` as a finite float; `what` names it in the error."""
    if isinstance(value, sp.Basic):
        check_size([value], what)
    return checks.real_number(value, what)


def name_of(model: Model, key: Any) -> str:
    """Return the model's name for a symbol, x(t), a derivative or a name."""
    names = (*model.state_names, *model.parameter_names, model.time.name)
    return known_name(key, names, "variable or parameter")


def translate(model: Model, expression: Any, what: str = "the expression") -> sp.Expr:
    """Return an expression in the user's objects as one in the model's symbols."""
    return _translator(model)(expression, what)


def evaluate(
    model: Model, expression: Any, parameter_values: Sequence[float], what: str | None = None
) -> float:
    """Return the value of an expression in the parameters."""
    expression = in_parameters(
        translate(model, expression, what or "the expression"), model.parameters, what
    )
    return value_of(expression, dict(zip(model.parameters, parameter_values, strict=True)), what)


def parameter_values(model: Model, given: Any = None) -> tuple[float, ...]:
    """Return a value for each parameter: the one `given`, or else its default."""
    values = dict(zip(model.parameter_names, model.parameter_defaults, strict=True))
    values |= given_parameters(given, model.parameter_names)
    numbers = checks.complete(values, "value for the parameter", "parameters")
    check_assumptions(model, zip(model.parameter_names, numbers, strict=True))
    for lag in model.lags:
        point = dict(zip(model.parameters, numbers, strict=True))
        check_delay_value(lag, value_of(lag.delay, point, "a delay"))
    return numbers


def initial_values(
    model: Model, given: Any, parameter_values: Sequence[float]
) -> tuple[float, ...]:
    """Return the start in state order: what is `given`, and the default for the rest."""
    start = start_formulas(model, given)
    point = dict(zip(model.parameters, parameter_values, strict=True))
    values = {
        name: None
        if formula is None
        else value_of(formula, point, f"the initial value of {name!r}")
        for name, formula in in_terms_of(model, start, ()).items()
    }
    numbers = checks.complete(values, "initial value for", "initial")
    check_assumptions(model, zip(model.state_names, numbers, strict=True))
    return numbers


def start_formulas(model: Model, given: Any) -> dict[str, sp.Expr | None]:
    start = dict(zip(model.state_names, model.initial_defaults, strict=True))
    translator = _translator(model)
    for name, value in given_start(given, model.state_names, model.perturbed).items():
        start[name] = start_expression(name, value, translator)
    return start


def in_terms_of(
    model: Model, start: Mapping[str, sp.Expr | None], free: Collection[str]
) -> dict[str, sp.Expr | None]:
    """The starts that are not `free`, each in the parameters and those. None if one is missing."""
    found: dict[str, sp.Expr | None] = {}
    allowed = {*model.parameters, *model.state}

    def resolve(name: str, waiting: tuple[str, ...]) -> sp.Expr | None:
        if name in waiting:
            raise ModelError(
                f"The initial value of {name!r} depends on itself"
                + (f", through {waiting[-1]!r}" if waiting[-1] != name else "")
                + ". Give one of them a number."
            )
        if name not in found:
            formula = start[name]
            if formula is not None and not formula.is_Float:
                in_parameters(formula, allowed, f"the initial value of {name!r}", "other starts")
                others = [x for x in formula.free_symbols if x.name in start and x.name not in free]
                values = {x: resolve(x.name, (*waiting, name)) for x in sorted(others, key=str)}
                formula = None if None in values.values() else formula.xreplace(_exact(values))
            found[name] = formula
        return found[name]

    return {name: resolve(name, ()) for name in start if name not in free}


def _exact(values: dict[sp.Symbol, Any]) -> dict[sp.Symbol, sp.Expr]:
    return {s: sp.Float(x, precision=WORKING_BITS) if x.is_Float else x for s, x in values.items()}


def scale_values(model: Model, parameter_values: Sequence[float]) -> tuple[float, ...]:
    """Return the scale of each perturbed variable, or family."""
    point = dict(zip(model.parameters, parameter_values, strict=True))
    scales = [
        checks.positive(value_of(scale, point, f"the scale of {name!r}"), f"scale of {name!r}")
        for name, scale in zip(map(str, model.state), model.scales, strict=False)
    ]
    return tuple(scales or [1.0] * model.perturbed_families)


def check_assumptions(model: Model, values: Iterable[tuple[str, Any]]) -> None:
    """Refuse a number, or an array of them, that its symbol's assumptions rule out.

    sympy applies assumptions while an expression is being written: for a positive k, Abs(k) is k
    before any constructor sees it. The equations would be wrong for other values.
    """
    given, parameters = dict(values), set(model.parameter_names)
    for name, declared in declarations(model, given):
        checks.check_declared(name, declared, given[name], name in parameters)


def declarations(model: Model, names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each of these names whose symbol has an assumption, and what that is called."""
    originals = {ours.name: original for ours, original in model.originals}
    for name in names:
        original = originals.get(name, originals.get(name.partition("[")[0]))  # or its family
        for (assumption, truth), called in ASSUMPTIONS.items():
            if getattr(original, f"is_{assumption}", None) is truth:
                yield name, called


def given_parameters(given: Any, names: Sequence[str]) -> dict[str, float]:
    """Return the numbers in a `parameters` argument, by name."""
    values = {} if given is None else by_name(given, names, "parameter")
    return {name: real_number(value, f"the parameter {name!r}") for name, value in values.items()}


def given_start(given: Any, names: Sequence[str], perturbed: int) -> dict[str, Any]:
    """Return the entries of an `initial` argument, by name. A sequence may leave out the drive."""
    if given is None:
        return {}
    # A pandas Series is a mapping if it has labels, and else a sequence.
    if isinstance(given, Mapping) or (
        hasattr(given, "keys") and not all(isinstance(key, int) for key in given.keys())  # noqa: SIM118
    ):
        return by_name(given, names, "state variable")
    values = as_list(given, "the initial values")
    if len(values) not in (len(names), perturbed):
        raise ModelError(
            f"Expected {len(names)} initial values, for {listing(names)}, but got {len(values)}. "
            "To give only some, use a mapping."
        )
    return dict(zip(names, values, strict=False))


def start_expression(name: str, value: Any, translator: Translator) -> sp.Expr:
    what = f"the initial value of {name!r}"
    if isinstance(value, sp.Basic):
        return translator(value, what)
    return sp.Float(real_number(value, what))


def in_parameters(
    expression: sp.Expr, parameters: Any, what: str | None, also: str = ""
) -> sp.Expr:
    """Return `expression`, which may hold no symbol but the parameters."""
    others = sorted(s.name for s in expression.free_symbols if s not in parameters)
    if others:
        raise ModelError(
            f"Only numbers{also and ', '}{also} and parameters may appear in "
            f"{what or brief(expression)}, not {listing(others)}."
        )
    return expression


def value_of(expression: sp.Expr, point: dict[sp.Symbol, float], what: str | None) -> float:
    if expression.is_Float and math.isfinite(number := float(expression)):
        return number
    used = sorted(expression.free_symbols, key=str)
    try:
        value = expression.xreplace({s: sp.Float(point[s], precision=WORKING_BITS) for s in used})
        return real_number(value, "a value")
    except (ArithmeticError, TypeError, ValueError):
        settings = listing(f"{s.name} = {point[s]!r}" for s in used)
        raise ModelError(
            f"Cannot evaluate {what or 'an expression'}: {plain(expression)} is not a finite real "
            "number" + (f" at {settings}. Choose other values." if used else ".")
        ) from None


def _translator(model: Model) -> Translator:
    rates: dict[sp.Symbol, sp.Expr | None] = dict(zip(model.state, model.rates, strict=True))
    if model.discrete:
        rates = dict.fromkeys(model.state)
    elif model.mass is not None:
        rates |= dict.fromkeys(model.state[model.perturbed // 2 : model.perturbed])
    return Translator(lambda leaf: symbol(name_of(model, leaf)), model.time, rates)

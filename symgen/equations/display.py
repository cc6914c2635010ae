"""A model as it prints, in a terminal and in a notebook."""

from collections.abc import Callable
from typing import Any

from symgen.equations.fields import ModelFields, Reset
from symgen.equations.printing import (
    SHOWN_CHARACTERS,
    SHOWN_LATEX_CHARACTERS,
    latex,
    latex_text,
    plain,
)
from symgen.text import SHOWN_ITEMS, listing, plain_text

CROSSINGS = {1: "rises through", -1: "falls through", 0: "crosses"}


def left_sides(model: ModelFields, rate_of: Callable[[str], str]) -> list[str]:
    """What each of a model's rates gives, in words. `rate_of(name)` writes a derivative."""
    sides = [f"next {x}" if model.discrete else rate_of(str(x)) for x in model.typical_entries]
    if model.mass is not None:
        count = model.mass.rows
        sides[count : 2 * count] = [f"(mass * accelerations)[{i}]" for i in range(count)]
    return sides


def event_text(event: Reset, printed: Callable[[Any], str]) -> str:
    changes = ", ".join(f"{x.name} -> {printed(value)}" for x, value in event.changes)
    if event.guard is None:
        return f"every {printed(event.interval)}: {changes or 'no change'}"
    return f"where {printed(event.guard)} {CROSSINGS[event.direction]} 0: {changes or 'no change'}"


def model_text(model: ModelFields) -> str:
    """Return a model's equations and defaults, shortened to fit a screen."""
    lines = [f"Model {model.name!r}"]
    for index, left in enumerate(left_sides(model, "{}'".format)[:SHOWN_ITEMS]):
        right = plain(model.rates[index])
        if len(right) > SHOWN_CHARACTERS:
            right = right[:SHOWN_CHARACTERS] + " ..."
        lines.append(f"  {plain_text(left)} = {right}")
    if len(model.state) > SHOWN_ITEMS:
        lines.append(f"  and {len(model.state) - SHOWN_ITEMS} more equations")
    for event in model.events[:SHOWN_ITEMS]:
        lines.append(f"  {plain_text(event_text(event, plain))[:SHOWN_CHARACTERS]}")
    for label, pairs in _details(model):
        items = (plain(s) if x is None else f"{s} = {_shown(x, plain, str)}" for s, x in pairs)
        lines.append(f"  {label}: {listing(items)}")
    return "\n".join(lines)


def model_latex(model: ModelFields) -> str:
    """Return the typeset counterpart of `model_text`, for math mode."""
    rows = ["&" + latex_text(model.name)]
    for index, name in enumerate(map(latex, model.typical_entries[:SHOWN_ITEMS])):
        if row := _mass_row(model, index):
            left = rf"(M \ddot{{q}})_{{{row - 1}}}"
        elif model.discrete:
            left = name
        else:
            left = rf"\frac{{d}}{{d {latex(model.time)}}} {name}"
        right = latex(model.rates[index])
        relation = r"\mapsto" if model.discrete else "="
        rows.append(
            f"{left} &{relation} " + (right if len(right) <= SHOWN_LATEX_CHARACTERS else r"\ldots")
        )
    if len(model.state) > SHOWN_ITEMS:
        rows.append(r"&\vdots")
    rows += ("&" + latex_text(event_text(event, plain)) for event in model.events[:SHOWN_ITEMS])
    for label, pairs in _details(model):
        items = [
            latex(s) if x is None else f"{latex(s)} = {_shown(x, latex, latex_text)}"
            for s, x in pairs
        ]
        shown = items[:SHOWN_ITEMS] + [r"\ldots"] * (len(items) > SHOWN_ITEMS)
        rows.append(rf"&\text{{{label}: }} " + r",\ ".join(shown))
    return r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}"


def _shown(value: Any, as_formula: Callable[[Any], str], as_text: Callable[[str], str]) -> str:
    return as_text(value) if isinstance(value, str) else as_formula(value)


def _mass_row(model: ModelFields, index: int) -> int:
    """Return the row of the mass matrix, from 1, whose force is rate `index`; else 0."""
    count = model.perturbed // 2
    return index - count + 1 if model.mass is not None and count <= index < 2 * count else 0


def _details(model: ModelFields) -> list[tuple[str, list[tuple[Any, Any]]]]:
    details = {
        "parameters": list(zip(model.parameters, model.parameter_defaults, strict=True)),
        "start": [
            (symbol, value)
            for symbol, value in zip(model.state, model.initial_defaults, strict=True)
            if value is not None
        ],
        "history": list(model.history),
        f"{model.calculus} noise".strip(): [(x, None) for x in model.noises],
        "drive": [(symbol, None) for symbol in model.state[model.perturbed :]],
        "angles": [(model.state[index], None) for index in model.angles],
        "scales": list(zip(model.state, model.scales, strict=False)),
        "period": [] if model.period is None else [(model.period, None)],
    }
    if model.families:
        details |= model.details()  # type: ignore[attr-defined]
    return [(label, pairs) for label, pairs in details.items() if pairs]

"""A model from equations that were typed as text, such as "x' = -y - z"."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp

from symgen.equations.any_order import ode
from symgen.equations.constructors import iterated_map
from symgen.equations.model import Model
from symgen.equations.parsing import PI, parse
from symgen.errors import ModelError
from symgen.text import brief

CURE = (
    'Write one such as "x\'\' + d*x\' + x^3 = cos(w*t)" or "x[n+1] = r*x[n]*(1 - x[n])", with a '
    "* in each product."
)
_NAME = r"[^\W\d]\w*"
_DIFFERENTIATED = re.compile(rf"({_NAME})['′’]")
_NEXT = re.compile(rf"\s*({_NAME})\[\s*n\s*\+\s*1\s*\]\s*")


def typed_model(texts: Sequence[str]) -> Model:
    """A line with a bare name on its left defines that name, or else gives that keyword."""
    lines = [_sides(text) for text in texts]
    stepped = [match[1] for left, _ in lines if (match := _NEXT.fullmatch(left))]
    flowing = [name for text in texts for name in _DIFFERENTIATED.findall(text)]
    if bool(stepped) == bool(flowing):
        raise ModelError(f"The equations need either derivatives or next values. {CURE}")
    time = sp.Symbol("n" if stepped else "t", real=True)
    variables = {name: sp.Function(name, real=True)(time) for name in (*stepped, *flowing)}
    is_defined = [re.fullmatch(_NAME, x) is not None and x not in variables for x, _ in lines]
    definitions = dict(line for line, chosen in zip(lines, is_defined, strict=True) if chosen)
    if len(definitions) < sum(is_defined) or len({*stepped}) < len(stepped):
        raise ModelError("Two equations have the same left side. Keep one.")
    waiting: list[str] = []
    used = {"period", "angles", "noise", "calculus"}

    def resolve(word: str) -> Any:
        name = word.rstrip("'") if flowing else re.sub(r"\[\s*n\s*\]$", "", word)
        if name in variables:
            return variables[name].diff(time, word.count("'")) if "'" in word else variables[name]
        if "[" in word or "'" in word:
            raise ModelError(f"Cannot use {brief(word)} here. {CURE}")
        if name in waiting:
            raise ModelError(f"{name!r} is defined by itself. For its rate, write {name}' = ...")
        if name in definitions:
            waiting.append(name)
            value = read(definitions[name])
            used.add(waiting.pop())
            return value
        return sp.pi if name in PI else sp.Symbol(name, real=True)

    def read(text: str) -> Any:
        return parse(
            text, resolve, "the expression", CURE, {n: x.func for n, x in variables.items()}
        )

    rules = [line for line, chosen in zip(lines, is_defined, strict=True) if not chosen]
    if stepped and len(rules) > len(stepped):
        raise ModelError(f"Each equation of a map has a next value alone on its left. {CURE}")
    sides = [(0 if stepped else read(left), read(right)) for left, right in rules]
    keywords: dict[str, Any] = {
        "period": resolve("period") if "period" in definitions else None,
        "angles": definitions.get("angles", "").replace(",", " ").split(),
        "noise": definitions.get("noise", "").replace(",", " ").split(),
        "calculus": definitions.get("calculus", "").strip() or None,
    }
    if unused := definitions.keys() - used:
        name = min(unused)
        raise ModelError(f"Nothing uses {name!r}. For its rate, write {name}' = ...")
    if not all(isinstance(side, int | sp.Expr) for pair in sides for side in pair):
        raise ModelError(f"An inequality is no side of an equation. {CURE}")
    if stepped:
        steps = {variables[x]: right for x, (_, right) in zip(stepped, sides, strict=True)}
        return iterated_map(steps, **keywords)
    return ode([left - right for left, right in sides], **keywords)


def _sides(text: str) -> tuple[str, str]:
    left, *right = text.split("=")
    if len(right) != 1:
        raise ModelError(f"The equation {brief(text)} needs one equals sign. {CURE}")
    return left.strip(), right[0]

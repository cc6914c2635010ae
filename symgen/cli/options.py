"""The arguments and options that commands share. Declaring them imports nothing heavy.

Most options are named after a keyword of `symgen.lyapunov`, and are None unless given, so a
command gathers them as `**options` and passes on `given(options)`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symgen.cli.numbers import NUMBER, parse_number
from symgen.errors import ModelError

if TYPE_CHECKING:
    from symgen.equations import Model

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
Assignments = Sequence[tuple[str, float]]


class _ModelType(click.ParamType):
    name = "model"

    def convert(self, value: Any, param: Any, ctx: Any) -> Model:
        from symgen.equations.files import load_model

        return load_model(value)


class _Assignment(click.ParamType):
    name = "name=value"

    def convert(self, value: Any, param: Any, ctx: Any) -> tuple[str, float]:
        name, _, number = value.rpartition("=")
        if not name:
            self.fail(f"{value!r} is not of the form NAME=VALUE, such as a=0.5.")
        return name.strip(), parse_number(number)


class _OutputFile(click.ParamType):
    """A path, tried before anything is computed."""

    name = "file"

    def convert(self, value: Any, param: Any, ctx: Any) -> Path:
        from symgen.analysis.files.atomic import check_writable

        path = Path(value).expanduser()
        check_writable(path)
        return path


class _PlotFile(_OutputFile):
    def convert(self, value: Any, param: Any, ctx: Any) -> Path:
        from symgen.cli.figures import FORMATS

        if Path(value).suffix.lower() not in FORMATS:
            self.fail(f"{str(value)!r} must end in one of {', '.join(FORMATS)}.")
        return super().convert(value, param, ctx)


MODEL, OUTPUT_FILE = _ModelType(), _OutputFile()
MODEL_HELP = "MODEL is a name from `symgen models`, or a Python file that defines `model`."


def together(*decorators: Decorator) -> Decorator:
    """One decorator for several options, which --help lists in this order."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _number(name: str, metavar: str, text: str) -> Decorator:
    return click.option(name, type=NUMBER, metavar=metavar, help=text)


def _with_model(required: bool) -> Decorator:
    """MODEL, or -e in its place. The command gets either as `model`."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def call(model: Model | None, equations: Sequence[str], **others: Any) -> Any:
            if equations and model is not None:
                raise click.UsageError("Give a MODEL or equations with -e, not both.")
            if equations:
                from symgen.equations.typed import typed_model

                model = typed_model(equations)
            if model is None and required:
                raise click.UsageError("Missing argument 'MODEL', or equations with -e.")
            return command(model, **others)

        text = """In place of MODEL, an equation such as "x'' + x^3 = cos(t)". Repeatable."""
        text += ' Others may be "period = 2*pi" and "angles = x".'
        return together(
            click.argument("model", type=MODEL, required=False),
            click.option("-e", "--equation", "equations", multiple=True, metavar="TEXT", help=text),
        )(call)

    return decorate


model_argument, optional_model = _with_model(True), _with_model(False)
duration_options = together(
    _number("--time", "T", "How long to measure for; for a map, how many iterations."),
    _number("--periods", "N", "The same, in periods of the model's drive."),
)
set_option = click.option(
    "--set",
    "assignments",
    type=_Assignment(),
    multiple=True,
    help="A parameter or an initial value, such as a=5, x_dot=0.1 or omega=2*pi/3. Repeatable.",
)
start_option = _number("--start", "T", "The time at which the orbit starts.  [default: 0]")
transient_option = _number("--transient", "T", "Time to let pass first.  [default: 0]")
method_option = click.option(
    "--method", metavar="NAME", help="habib-ryne, polar or qr.  [default: auto]"
)
count_option = click.option(
    "--count", type=int, metavar="K", help="Find only the K largest exponents."
)
precision_option = _number("--precision", "E", "Stop once every standard error is below E.")
stepping_options = together(
    click.option(
        "--integrator",
        metavar="NAME",
        help="taylor, dop853 or radau; with --step, rk4, symplectic4, symplectic6 or "
        "symplectic4+rk3.  [default: auto]",
    ),
    _number("--tol", "E", "The error allowed in a step.  [default: 1e-9]"),
    _number("--step", "H", "A fixed step, in place of a tolerance."),
    _number("--max-step", "H", "A cap on an adaptive step. No ordinary model needs one."),
)
integrator_options = together(
    stepping_options,
    click.option(
        "--until",
        multiple=True,
        metavar="[NAME:]CONDITION",
        help='End an orbit where this holds, as "x^2 + y^2 > 400". Repeatable.',
    ),
)
seed_option = click.option("--seed", type=int, metavar="N", help="Which noise.  [default: 0]")
progress_option = click.option(
    "--progress/--no-progress",
    default=None,
    help="Show a bar on standard error.  [default: on a long run in a terminal]",
)
plot_option = click.option(
    "--plot", type=_PlotFile(), help="Draw the result in FILE: .png, .pdf, .svg and others."
)
spread_options = together(
    click.option("--checkpoint", metavar="DIR", help="Save chunks here, and resume from them."),
    click.option("--workers", type=int, metavar="N", help="Threads.  [default: one for each core]"),
    click.option("--scheduler", "client", metavar="ADDRESS", help="Run on this Dask cluster."),
)
run_options = together(
    start_option,
    transient_option,
    method_option,
    count_option,
    integrator_options,
    seed_option,
    precision_option,
    progress_option,
)


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def run_keywords(model: Model, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were given, for a command with the `integrator_options`."""
    if not options["until"]:
        return given({**options, "until": None})
    from symgen.cli.conditions import parse_conditions

    return given({**options, "until": parse_conditions(model, options["until"])})


def assigned(
    model: Model, assignments: Assignments, elsewhere: Collection[str] | None = ()
) -> dict[str, Any]:
    """The keywords `parameters` and `initial`, from --set.

    A name with no default must be set, unless it gets its values `elsewhere`. None stands for
    names that are not known yet.
    """
    from symgen.equations.names import known_name
    from symgen.text import listing, plain_text

    wholes = [variable.name for variable in model.state]
    names = dict.fromkeys((*model.parameter_names, *wholes, *model.state_names))
    values: dict[str, float] = {}
    for name, value in assignments:
        if known_name(name, names, "parameter or variable") in values:
            raise ModelError(f"--set gives {name!r} twice. Keep one value.")
        values[name] = value
    defaults = zip(
        (*model.parameter_names, *wholes),
        (*model.parameter_defaults, *model.initial_defaults),
        strict=True,
    )
    unset = [name for name, default in defaults if default is None and name not in values]
    if elsewhere is not None and (missing := [name for name in unset if name not in elsewhere]):
        raise ModelError(
            f"The model has no default for {listing(map(repr, missing))}. "
            f"Give a value, as in --set {plain_text(missing[0])}=1."
        )
    return {
        "parameters": {name: values[name] for name in values if name in model.parameter_names},
        "initial": {name: values[name] for name in values if name not in model.parameter_names},
    }


def period_of(model: Model, parameters: Mapping[str, float]) -> float:
    from symgen.equations.values import evaluate

    if model.period is None:
        raise ModelError("The model states no period to count in. Give --time instead.")
    defaults = zip(model.parameter_names, model.parameter_defaults, strict=True)
    # A sweep may leave a parameter without one value, which matters only if the period uses it.
    known = given(dict(defaults)) | dict(parameters)
    values = [known.get(name, math.nan) for name in model.parameter_names]
    return evaluate(model, model.period, values, "the period")


def duration_of(
    model: Model, time: float | None, periods: float | None, parameters: Mapping[str, float]
) -> float | None:
    """What --time or --periods asks for; None if neither was given."""
    from symgen.runtime.checks import positive

    if periods is None:
        return time
    if time is not None:
        raise click.UsageError("Give --time or --periods, not both.")
    return positive(periods, "number of periods") * period_of(model, parameters)

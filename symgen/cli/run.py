"""`symgen run`: the exponents of one orbit, as a table or as JSON."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import symgen
from symgen.cli import options
from symgen.cli.figures import save_plot

if TYPE_CHECKING:
    from symgen.analysis.result import Result
    from symgen.equations import Model

JSON_FORMAT = 1

# The default duration, in periods if the model has one and else in its unit of time.
USUAL_LENGTH, TRIAL_LENGTH = 10**5, 10
MOST_WORK = 2e8  # steps times variables times exponents: a few seconds
PRECISION_CAP = 1000  # times the default duration


@click.command(epilog=options.MODEL_HELP)
@options.model_argument
@options.duration_options
@options.set_option
@options.run_options
@click.option(
    "--orbits", type=int, metavar="N", help="Average over N nearby orbits, on every core."
)
@click.option(
    "--workers",
    type=int,
    metavar="N",
    help="Threads for those, or for a large lattice.  [default: all cores]",
)
@options.plot_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table.")
def run(
    model: Model,
    time: float | None,
    periods: float | None,
    assignments: options.Assignments,
    plot: Path | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Compute the Lyapunov exponents of one orbit, with their standard errors.

    With neither --time nor --periods, the run lasts 100,000 periods, or units of time if the model
    has no period. A costly model gets a smaller power of ten.
    """
    keywords = options.run_keywords(model, settings) | options.assigned(model, assignments)
    duration = options.duration_of(model, time, periods, keywords["parameters"])
    if duration is None:
        duration = default_duration(model, keywords)
    result = symgen.lyapunov(model, duration, **keywords)
    text = _json(result) if as_json else repr(result)
    try:
        click.echo(text)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            click.echo(text, err=True)  # so that a full disk does not cost the result
        raise
    if plot is not None:
        save_plot(
            result.plot_spectrum if model.families and len(result.exponents) > 7 else result.plot,
            plot,
        )


def default_duration(model: Model, keywords: dict[str, Any]) -> float:
    """Cost is counted in the steps of a short trial, not in seconds, so that a run repeats."""
    unit = 1.0 if model.period is None else options.period_of(model, keywords["parameters"])
    plain = {
        k: v
        for k, v in keywords.items()
        if k not in ("transient", "precision", "progress", "until")
    }
    trial = symgen.lyapunov(model, TRIAL_LENGTH * unit, **plain)
    work = max(trial.steps, 1) / TRIAL_LENGTH * model.perturbed * len(trial.exponents)
    affordable = 10 ** math.floor(math.log10(MOST_WORK / work))
    length = max(TRIAL_LENGTH, min(USUAL_LENGTH, affordable))
    return unit * length * (PRECISION_CAP if "precision" in keywords else 1)


def _json(result: Result) -> str:
    import json

    from symgen.analysis.result import by_name

    names = """exponents errors verdict duration orbits steps method integrator kaplan_yorke
    kolmogorov_sinai energy_drift mu a g events stopped precision_met notes parameters initial"""
    record = {
        "format": JSON_FORMAT,
        "version": symgen.__version__,
        "model": result.model.name,
        **{name: getattr(result, name) for name in names.split()},
        "state": by_name(result.model, result.state),
        "parameters": {name: result.parameters[name] for name in result.model.parameter_names},
    }
    return json.dumps(_strict(record), indent=2, allow_nan=False)


def _strict(value: Any) -> Any:
    """JSON has no infinity. Python's float() and JavaScript's Number() both read these strings."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _strict(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_strict(entry) for entry in value]
    if isinstance(value, float) and not math.isfinite(value):
        return {math.inf: "Infinity", -math.inf: "-Infinity"}.get(value)
    return value

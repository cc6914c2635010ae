"""What delays and noise go with. docs/reference/api.md has this as a table."""

from symgen.equations.model import Model
from symgen.equations.switches import may_have_jumps
from symgen.errors import ModelError

SERVED = ("lyapunov", "sweep", "trajectory", "section", "local_exponents")


def refuse(model: Model, what: str, cure: str = "") -> None:
    """If the model has delays or noise, it cannot do `what`."""
    if isinstance(model, Model) and model.inputs:
        kind = "delays" if model.lags else "noise"
        raise ModelError(f"A model with {kind} cannot {what}. {cure}".strip())


def check_served(model: Model, function: str) -> None:
    if function not in SERVED:
        refuse(model, f"serve `{function}`", f"It serves derive, {', '.join(SERVED)}.")


def check_combination(model: Model) -> None:
    if model.lags and model.noises:
        refuse(model, "have noise too")
    if model.events:
        refuse(model, "have events", "Write the impact or the spike as a steep, smooth term.")
    if model.mass is not None:
        refuse(model, "have a mass matrix over three or more coordinates", "Solve it first.")
    if not model.discrete and may_have_jumps(model.rates, {*model.state, *model.inputs}):
        refuse(model, "have a jump in its rates", "Smooth it, as with tanh(u/w) for sign(u).")

"""What all constructors share: their common keywords, and the making of the `Model`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypedDict

import sympy as sp

from symgen.equations import events, past, values
from symgen.equations.fields import Differentiated, Reset
from symgen.equations.inputs import as_list, check_size
from symgen.equations.kinds import check_combination
from symgen.equations.model import DEFAULT_NAME, Model
from symgen.equations.names import by_name, known_name, symbol, variable_name
from symgen.equations.noise import calculus_of
from symgen.equations.symbols import Symbols
from symgen.errors import ModelError
from symgen.text import brief


class Keywords(TypedDict, total=False):
    """The keywords of every constructor."""

    parameters: Any
    initial: Any
    time: Any
    drive: Model | None
    period: Any
    angles: Any
    scales: Any
    events: Any
    boundary: str | None
    complex: Any
    history: Any
    noise: Any
    calculus: str | None
    name: str


class Statement(Symbols):
    """A model being stated. Translate its expressions, then call `model` with the rates."""

    def __init__(
        self,
        variables: Sequence[Any],
        keywords: Keywords,
        *,
        second_order: bool = False,
        discrete: bool = False,
        orders: Sequence[int] = (),
    ) -> None:
        for keyword in keywords:
            if keyword not in Keywords.__annotations__:
                known_name(keyword, Keywords.__annotations__, "keyword")
        if not variables:
            raise ModelError("The model has no variables. Give at least one.")
        self._keywords = keywords
        drive = _usable_drive(keywords.get("drive"), discrete)
        noises = [] if keywords.get("noise") is None else as_list(keywords["noise"], "`noise`")
        orders = [2] * len(variables) if second_order else orders
        super().__init__(variables, keywords.get("time"), drive, orders, discrete, noises)

    def model(
        self,
        rates: Sequence[sp.Expr],
        mass: sp.ImmutableMatrix | None = None,
        conserved: sp.Expr | None = None,
    ) -> Model:
        """Apply the keywords. `conserved` is the energy, if time and a drive leave it constant."""
        check_size(
            [*rates, *(mass.values() if mass is not None else ())], "the equations of motion"
        )
        state = (*self.variables, *self.velocities, *self.drive_rates)
        names = [variable.name for variable in state]
        for name in names[: len(self.variables)]:
            if name not in self._originals and not name.isidentifier():
                raise ModelError(
                    f"Text is never evaluated, and the equations have no symbol named {name!r}. "
                    "Give the variables as sympy symbols, in a list."
                )
        period = self._period()
        start = self._start(names, len(rates))
        scales = self._scales(names[: len(rates)])
        resets = self._events(state, len(rates))
        history = past.translated(self._keywords.get("history"), names, self.translate)
        parameter_names = self._parameter_names()
        parameters = tuple(map(symbol, parameter_names))
        allowed = set(parameters)
        for name, value in start.items():
            if value is not None:
                what = f"the initial value of {name!r}"
                values.in_parameters(value, {*allowed, *state}, what, "other starts")
        if period is not None:
            values.in_parameters(period, allowed, "the period")
        for name, scale in zip(names, scales, strict=False):
            values.in_parameters(scale, allowed, f"the scale of {name!r}")
        defaults = self._parameter_defaults(parameter_names)
        autonomous = conserved is not None and not (
            self.drive or resets or self.noises or conserved.has(self.time)
        )
        inherited = self.drive.differentiated if self.drive else ()
        model = Model(
            name=self._name(),
            discrete=self._discrete,
            time=self.time,
            state=state,
            perturbed=len(rates),
            rates=(*rates, *self.drive_rates.values()),
            mass=mass,
            parameters=parameters,
            energy=conserved if autonomous else None,
            period=period,
            angles=self._angles(names, len(rates)),
            originals=tuple(
                (s, self._originals.get(s.name, s))
                for s in (self.time, *state, *parameters, *self.noises)
            ),
            parameter_defaults=tuple(map(defaults.get, parameter_names)),
            initial_defaults=tuple(map(start.get, names)),
            scales=scales,
            events=resets,
            lags=tuple(lag for x, lag in self.lags.items() if any(r.has(x) for r in rates)),
            noises=tuple(self.noises),
            differentiated=(
                *self.translator.differentiated,
                *(Differentiated(*self._retimed(entry)) for entry in inherited),
            ),
        )
        if self.lags or self.noises:
            check_combination(model)
        model = replace(model, calculus=calculus_of(model, self._keywords.get("calculus")))
        model = past.with_past(model, history, 0, overrides=False)
        values.check_assumptions(model, ((n, v) for n, v in defaults.items() if v is not None))
        values.in_terms_of(model, dict(zip(names, model.initial_defaults, strict=True)), ())
        return model

    def _events(self, state: Sequence[sp.Symbol], own: int) -> tuple[Reset, ...]:
        given = events.listed(self._keywords.get("events"))
        if given and self._discrete:
            raise ModelError("A map has no events. Write the change into it, with Piecewise.")
        resets = [events.translated(one, self.translate, self.time, state, own) for one in given]
        for reset in resets:
            if any(
                x.has_free(*self.accelerations) for x in reset.expressions if self.accelerations
            ):
                raise ModelError("An event cannot use an acceleration. Write it out in the state.")
        events.check_distinct(resets)
        return (
            *resets,
            *(Reset(*self._retimed(e)) for e in (self.drive.events if self.drive else ())),
        )

    def _retimed(self, part: Any) -> Any:
        """Something of the drive's, in this model's time."""
        assert self.drive is not None
        if isinstance(part, tuple):
            return tuple(map(self._retimed, part))
        return part.xreplace({self.drive.time: self.time}) if isinstance(part, sp.Basic) else part

    def _drive_defaults(self) -> dict[str, float | None]:
        if not self.drive:
            return {}
        return dict(zip(self.drive.parameter_names, self.drive.parameter_defaults, strict=True))

    def _name(self) -> str:
        name = self._keywords.get("name")
        if name is not None and not (isinstance(name, str) and name.strip()):
            raise ModelError(f"The model's name must be some text, not {brief(name)}.")
        return str(name or DEFAULT_NAME)

    def _period(self) -> sp.Expr | None:
        if self._keywords.get("period") is None:
            return self.drive.period if self.drive else None
        period = self.translate(self._keywords["period"], "the period")
        if period.is_positive is False:
            raise ModelError(f"The period must be positive, not {brief(period)}.")
        return period

    def _start(self, names: list[str], perturbed: int) -> dict[str, sp.Expr | None]:
        start = {}
        if self.drive:
            start = dict(zip(self.drive.state_names, self.drive.initial_defaults, strict=True))
        given = values.given_start(self._keywords.get("initial"), names, perturbed)
        return start | {n: values.start_expression(n, v, self.translator) for n, v in given.items()}

    def _scales(self, names: list[str]) -> tuple[sp.Expr, ...]:
        if self._keywords.get("scales") is None:
            return ()
        scales = dict.fromkeys(names, sp.S.One)
        for name, value in by_name(self._keywords["scales"], names, "perturbed variable").items():
            scales[name] = self.translate(value, f"the scale of {name!r}")
            if scales[name].is_positive is False:
                raise ModelError(f"The scale of {name!r} must be positive, not {brief(value)}.")
        return tuple(scales.values()) if set(scales.values()) != {1} else ()

    def _parameter_defaults(self, names: list[str]) -> dict[str, float | None]:
        given = self._keywords.get("parameters")
        for name in map(variable_name, given if isinstance(given, dict) else ()):
            if name in self._roles:
                raise ModelError(
                    f"{name!r} is {self._roles[name]}, so it cannot be a parameter. Rename the "
                    "parameter; the start goes in initial=, and time= picks the time."
                )
        return self._drive_defaults() | values.given_parameters(given, names)

    def _angles(self, names: list[str], perturbed: int) -> tuple[int, ...]:
        given = self._keywords.get("angles")
        if given is None or isinstance(given, set | frozenset):
            given = list(given or ())
        indices = {name: index for index, name in enumerate(names)}
        own = {indices[known_name(x, indices, "state variable")] for x in as_list(given, "angles")}
        inherited = {perturbed + index for index in self.drive.angles} if self.drive else set()
        return tuple(sorted(own | inherited))


def _usable_drive(drive: Any, discrete: bool) -> Model | None:
    if drive is None:
        return None
    if not isinstance(drive, Model):
        raise ModelError(
            f"The drive must be another Model, not {brief(drive)}. "
            "A known function of time goes straight into the equations."
        )
    if drive.families:
        raise ModelError("A drive cannot have families of variables. State both in one model.")
    if drive.inputs:
        raise ModelError("A drive cannot have delays or noise. State both in one model.")
    if drive.discrete != discrete:
        raise ModelError("A map can only drive a map, and a flow a flow. State both the same way.")
    if drive.mass is not None:
        raise ModelError(
            "A drive cannot have a mass matrix that couples more than two coordinates. "
            "Solve its equations for the accelerations first."
        )
    return drive

"""What all constructors share: the symbols of a model being stated, and its common keywords."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypedDict

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen.equations import values
from symgen.equations.inputs import as_list, check_size, check_state_size
from symgen.equations.kinks import NON_SMOOTH
from symgen.equations.model import DEFAULT_NAME, Model
from symgen.equations.names import known_name, symbol, variable_name, velocity_name
from symgen.equations.printing import brief, listing
from symgen.equations.translation import Translator
from symgen.errors import ModelError


class Keywords(TypedDict, total=False):
    """The keywords of every constructor."""

    parameters: Any
    initial: Any
    time: Any
    drive: Model | None
    period: Any
    angles: Any
    name: str


class Statement:
    """A model being stated. Translate its expressions, then call `model` with the rates.

    With `second_order`, the variables are coordinates, and each gets a velocity and an
    acceleration.
    """

    def __init__(
        self,
        variables: Sequence[Any],
        keywords: Keywords,
        *,
        second_order: bool = False,
        discrete: bool = False,
    ) -> None:
        for keyword in keywords:
            if keyword not in Keywords.__annotations__:
                known_name(keyword, Keywords.__annotations__, "keyword")
        if not variables:
            raise ModelError("The model has no variables. Give at least one.")
        self._keywords = keywords
        self._discrete = discrete
        self.drive = _usable_drive(keywords.get("drive"), discrete)
        driving = self.drive.state if self.drive else ()
        check_state_size(len(variables) * (2 if second_order else 1) + len(driving))

        self._roles: dict[str, str] = {}  # of every name that is not a parameter's
        self._originals: dict[str, sp.Expr] = {}
        self._inherited: set[str] = set()
        self.variables = [self._declare(variable, "a variable") for variable in variables]
        self.time = self._declare(self._find_time(variables), "the time")
        self.velocities: list[sp.Symbol] = []
        self.accelerations: list[sp.Symbol] = []
        rates: dict[sp.Symbol, Any] = dict.fromkeys(self.variables)
        if second_order:
            self.velocities = [self._declare_derivative(x, 1) for x in self.variables]
            self.accelerations = [self._declare_derivative(x, 2) for x in self.variables]
            rates |= zip(self.variables, self.velocities, strict=True)
            rates |= zip(self.velocities, self.accelerations, strict=True)
            rates |= dict.fromkeys(self.accelerations)
        self.drive_rates = self._adopt(self.drive) if self.drive else {}
        rates |= dict.fromkeys(driving) if discrete else self.drive_rates
        self.translate = Translator(self._resolve, self.time, rates)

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
        parameter_names = self._parameter_names()
        parameters = tuple(map(symbol, parameter_names))
        allowed = set(parameters)
        for name, value in start.items():
            if value is not None:
                values.in_parameters(value, allowed, f"the initial value of {name!r}")
        if period is not None:
            values.in_parameters(period, allowed, "the period")
        defaults = self._parameter_defaults(parameter_names)
        autonomous = conserved is not None and not self.drive and not conserved.has(self.time)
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
                (s, self._originals.get(s.name, s)) for s in (self.time, *state, *parameters)
            ),
            parameter_defaults=tuple(map(defaults.get, parameter_names)),
            initial_defaults=tuple(map(start.get, names)),
        )
        values.check_assumptions(model, ((n, v) for n, v in defaults.items() if v is not None))
        return model

    def require_continuous(
        self, expression: sp.Expr, variables: Iterable[sp.Symbol], what: str
    ) -> None:
        """Refuse an expression that is about to be differentiated, if it jumps in `variables`."""
        if not expression.has(*NON_SMOOTH):
            return
        from symgen.equations.jumps import refuse_jumps, typical_values

        known = self._drive_defaults()
        given = self._keywords.get("parameters")
        for key, value in given.items() if isinstance(given, Mapping) else ():
            with suppress(ModelError):  # reported by `model`, once all parameters are known
                known |= values.given_parameters({key: value}, self._parameter_names())
        parameters = [s for s in expression.free_symbols if s.name not in self._roles]
        refuse_jumps(expression, what, set(variables), typical_values(parameters, known))

    def _parameter_names(self) -> list[str]:
        return sorted(self._originals.keys() - self._roles.keys())

    def _drive_defaults(self) -> dict[str, float | None]:
        if not self.drive:
            return {}
        return dict(zip(self.drive.parameter_names, self.drive.parameter_defaults, strict=True))

    def _declare(self, variable: Any, role: str) -> sp.Symbol:
        name = variable_name(variable)
        if not name or isinstance(variable, sp.Derivative):
            raise ModelError(
                f"{brief(variable)} cannot be {role}. Use a symbol x, or a function of time with "
                "its argument, x(t)."
            )
        if name in self._roles:
            raise ModelError(
                f"The name {name!r} is taken twice, for {self._roles[name]} and for {role}. "
                "Rename one."
            )
        self._roles[name] = role
        if not isinstance(variable, str):
            self._record(name, variable)
        return symbol(name)

    def _declare_derivative(self, coordinate: sp.Symbol, order: int) -> sp.Symbol:
        name = velocity_name(coordinate.name) if order == 1 else f"{coordinate.name}_ddot"
        role = f"the {'velocity' if order == 1 else 'acceleration'} of {coordinate.name!r}"
        derivative = self._declare(name, role)
        original = self._originals.get(coordinate.name)
        if isinstance(original, AppliedUndef):
            self._originals[name] = sp.Derivative(original, (original.args[0], order))
        return derivative

    def _find_time(self, variables: Sequence[Any]) -> Any:
        time = self._keywords.get("time")
        if time is not None and not isinstance(time, str | sp.Symbol):
            raise ModelError(f"The time must be a symbol, not {brief(time)}.")
        driving = [original for _, original in self.drive.originals] if self.drive else []
        for variable in (*variables, *driving):
            if time is None and isinstance(variable, AppliedUndef):
                time = variable.args[0]
        if time is None:
            time = self.drive.time.name if self.drive else "t"
            time = "t_elapsed" if time in self._roles else time
        for variable in variables:
            if isinstance(variable, AppliedUndef):
                self._check_argument(variable, str(variable_name(time)))
        return time

    def _adopt(self, drive: Model) -> dict[sp.Symbol, sp.Expr]:
        """Take in the drive's symbols, and return its rates in this model's time."""
        originals = dict(drive.originals)
        for variable in drive.state:
            self._declare(variable.name, "a variable of the drive")
        for parameter in drive.parameters:
            if parameter.name in self._roles:
                self._declare(parameter.name, "a parameter of the drive")
        for ours in (*drive.state, *drive.parameters):
            self._originals[ours.name] = originals[ours]
            self._inherited.add(ours.name)
        retimed = {drive.time: self.time}
        return {x: rate.xreplace(retimed) for x, rate in zip(drive.state, drive.rates, strict=True)}

    def _resolve(self, leaf: sp.Expr) -> sp.Symbol:
        name = variable_name(leaf)
        if isinstance(leaf, AppliedUndef):
            if leaf.name not in self._roles:
                raise ModelError(
                    f"The function {brief(leaf)} is undefined. Replace it with its formula or, "
                    "if it is an unknown, list it among the variables or give it as a drive."
                )
            if leaf != self._originals.get(leaf.name):
                self._check_argument(leaf, self.time.name)
        if name == "":
            raise ModelError("A symbol has an empty name. Give it one.")
        if name is None:
            raise ModelError(f"The indices of {brief(leaf)} must be whole numbers, or summed over.")
        if not (name in self._inherited and leaf == symbol(name)):
            self._record(name, leaf)
        return symbol(name)

    def _check_argument(self, variable: AppliedUndef, time: str) -> None:
        if variable_name(variable) is None or variable.args[0].name != time:
            raise ModelError(
                f"{brief(variable)} is not a function of the time {time!r} alone. Give all "
                "variables one argument, the symbol passed as time=; delays are not supported."
            )
        if time in self._roles:
            self._record(time, variable.args[0])

    def _record(self, name: str, original: sp.Expr) -> None:
        first = self._originals.setdefault(name, original)
        if first != original:
            raise ModelError(
                f"Two different symbols are named {name!r}: {_describe(first)} and "
                f"{_describe(original)}. Use the same one throughout, or rename one."
            )
        if original.is_real is False or not original.is_commutative:
            raise ModelError(
                f"The symbol {name!r} is declared not to be real, and models are real."
            )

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
        return start | {n: values.start_expression(n, v, self.translate) for n, v in given.items()}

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
    if drive.discrete != discrete:
        raise ModelError("A map can only drive a map, and a flow a flow. State both the same way.")
    if drive.mass is not None:
        raise ModelError(
            "A drive cannot have a mass matrix that couples more than two coordinates. "
            "Solve its equations for the accelerations first."
        )
    return drive


def _describe(original: sp.Expr) -> str:
    if not isinstance(original, sp.Symbol):
        return brief(original)
    declared = getattr(original, "_assumptions_orig", original.assumptions0)
    assumptions = listing(f"{k}={v}" for k, v in declared.items() if k != "commutative")
    return f"a {type(original).__name__} with {assumptions or 'no assumptions'}"

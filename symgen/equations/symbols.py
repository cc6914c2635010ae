"""The symbols of a model being stated: the role of each name, and what the user wrote for it."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen.equations import complex_numbers
from symgen.equations.delays import check_delay, neutral
from symgen.equations.fields import Lag
from symgen.equations.inputs import as_expression, check_state_size
from symgen.equations.model import Model
from symgen.equations.names import symbol, variable_name, velocity_name
from symgen.equations.printing import plain
from symgen.equations.translation import Translator
from symgen.errors import ModelError, warn
from symgen.text import brief, listing


class Symbols:
    """Declares the variables, the time and the drive. Any other symbol met is a parameter.

    With the `orders` of their equations, the variables' derivatives are declared too: the highest
    as `accelerations`, and those between as `velocities`, level by level.
    """

    def __init__(
        self,
        variables: Sequence[Any],
        time: Any,
        drive: Model | None,
        orders: Sequence[int],
        discrete: bool,
        noises: Sequence[Any] = (),
    ) -> None:
        self.drive = drive
        driving = self.drive.state if self.drive else ()
        check_state_size((sum(orders) or len(variables)) + len(driving))

        self._roles: dict[str, str] = {}  # of every name that is not a parameter's
        self._originals: dict[str, sp.Expr] = {}
        self._inherited: set[str] = set()
        self.variables = [self._declare(variable, "a variable") for variable in variables]
        self.time = self._declare(self._find_time(time, variables), "the time")
        self.velocities: list[sp.Symbol] = []
        rates: dict[sp.Symbol, Any] = dict.fromkeys(self.variables)
        latest = dict(zip(self.variables, self.variables, strict=True))
        for level in range(1, max(orders, default=0) + 1):
            for x, order in zip(self.variables, orders, strict=True):
                if level <= order:
                    rates[latest[x]] = derivative = self._declare_derivative(x, level)
                    latest[x], rates[derivative] = derivative, None
                    self.velocities += [derivative] * (level < order)
        self.accelerations = list(latest.values()) if orders else []
        self.drive_rates = self._adopt(self.drive) if self.drive else {}
        rates |= dict.fromkeys(driving) if discrete else self.drive_rates
        self.noises = [self._declare(noise, "a noise") for noise in noises]
        rates |= dict.fromkeys(self.noises)
        self.rates_of, self._discrete = rates, discrete
        self.lags: dict[sp.Symbol, Lag] = {}
        self.translator = Translator(self._resolve, self.time, rates, self._earlier)

    def translate(self, value: Any, what: str) -> sp.Expr:
        """Return an expression in the user's objects as one in the model's symbols."""
        expression = as_expression(value, what)
        for unknown, call in dict(complex_numbers.taken_as_complex(expression)).items():
            is_variable = self._roles.get(name := str(variable_name(unknown))) == "a variable"
            if is_variable and not complex_numbers.is_declared_complex(unknown):  # that is refused
                warn(complex_numbers.advice(name, f"looks complex, in {brief(call)}"))
        return self.translator(expression, what)

    def _parameter_names(self) -> list[str]:
        return sorted(self._originals.keys() - self._roles.keys())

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
        name = velocity_name(coordinate.name, order)
        called = {1: "velocity", 2: "acceleration"}.get(order, f"derivative number {order}")
        role = f"the {called} of {coordinate.name!r}"
        derivative = self._declare(name, role)
        original = self._originals.get(coordinate.name)
        if isinstance(original, AppliedUndef):
            self._originals[name] = sp.Derivative(original, (original.args[0], order))
        return derivative

    def _find_time(self, time: Any, variables: Sequence[Any]) -> Any:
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

    def _earlier(self, value: sp.Expr, moment: sp.Expr) -> sp.Expr:
        """A translated `value` at another `moment`, which must be a constant delay ago."""
        delay = sp.expand(self.time - moment)
        if delay == 0:
            return value
        if self._discrete:
            raise ModelError(
                "A map has no delays. Give each earlier value a variable, as in {x: f(x, y), y: x}."
            )
        check_delay(delay, {self.time, *self.rates_of})
        shifted = {self.time: self.time - delay}
        for x in sorted(value.free_symbols & self.rates_of.keys(), key=str):
            if x in self.accelerations or x in self.noises:
                raise neutral() if x in self.accelerations else ModelError("A noise has no past.")
            variable, total = x, delay
            if x in self.lags:
                variable, total = self.lags[x].variable, self.lags[x].delay + delay
            shifted[x] = lagged = symbol(f"{variable.name}({plain(self.time - total)})")
            while self.lags.setdefault(lagged, Lag(lagged, variable, total)).delay != total:
                shifted[x] = lagged = symbol(f"{lagged.name}_")  # two floats that print alike
            self.rates_of[lagged] = None
        return value.xreplace(shifted)

    def _resolve(self, leaf: sp.Expr) -> sp.Expr:
        if isinstance(leaf, AppliedUndef) and leaf.name in self._roles and len(leaf.args) == 1:
            times = [x for x in leaf.args[0].free_symbols if x.name == self.time.name]
            if times and leaf.args[0] != times[0]:
                now = self._resolve(leaf.func(times[0]))
                return self._earlier(now, self.translator(leaf.args[0], "a delay"))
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
                "variables one argument, the symbol passed as time=. A delay is written x(t - tau)."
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
        # A parameter is given real values alone, but a variable would lose half its exponents.
        if self._roles.get(name) == "a variable" and complex_numbers.is_declared_complex(original):
            raise ModelError(complex_numbers.advice(name, "is declared complex"))


def _describe(original: sp.Expr) -> str:
    if not isinstance(original, sp.Symbol):
        return brief(original)
    declared = getattr(original, "_assumptions_orig", original.assumptions0)
    assumptions = listing(f"{k}={v}" for k, v in declared.items() if k != "commutative")
    return f"a {type(original).__name__} with {assumptions or 'no assumptions'}"

"""What `verify` returns: checks, each with its statement and residual."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from textwrap import fill, shorten

import sympy as sp

from symgen.equations.printing import plain
from symgen.text import html_text, plain_text

WIDTH = 100
LONGEST_RESIDUAL = 400  # characters shown; the whole of it stays in `Check.residual`


@dataclass(frozen=True)
class Check:
    """One identity. It is proved if `residual`, an expression, is exactly zero.

    A misprint also has the `printed` form and its `printed_residual`, which must not be zero.
    A numerical spot check has a `tolerance`, and its residual is a relative error.
    """

    topic: str
    statement: str
    residual: sp.Expr
    printed: str | None = None
    printed_residual: sp.Expr | None = None
    tolerance: float | None = None

    @property
    def kind(self) -> str:
        """One of "proof", "misprint" and "spot check"."""
        if self.tolerance is not None:
            return "spot check"
        return "proof" if self.printed is None else "misprint"

    @property
    def ok(self) -> bool:
        if self.tolerance is not None:
            return float(self.residual) <= self.tolerance
        return bool(self.residual == 0 and self.printed_residual != 0)

    def _verdict(self) -> str:
        if not self.ok:
            return "FAILED"
        return {"proof": "proved", "misprint": "misprint", "spot check": "agrees"}[self.kind]

    def _lines(self) -> list[tuple[str, str]]:
        """Each statement with its residual, as text."""
        if self.tolerance is not None:
            error = f"{float(self.residual):.1e}"
            return [(f"Numerical spot check, to {self.tolerance:g}: {self.statement}", error)]
        if self.printed is None:
            return [(self.statement, _brief(self.residual))]
        return [
            (f"Printed: {self.printed}", _brief(self.printed_residual)),
            (f"Correct: {self.statement}", _brief(self.residual)),
        ]


@dataclass(frozen=True, repr=False)
class Report:
    """The `checks` made, in order. `ok` says whether all hold, and `failures` which do not.

    `notes` say what could not be checked, and why.
    """

    checks: tuple[Check, ...]
    notes: tuple[str, ...] = ()

    @property
    def failures(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if not check.ok)

    @property
    def ok(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def __iter__(self) -> Iterator[Check]:
        return iter(self.checks)

    def __len__(self) -> int:
        return len(self.checks)

    def __repr__(self) -> str:
        lines = []
        for topic, rows in self._topics():
            lines.append(f"{topic}  ".ljust(WIDTH - len("residual")) + "residual")
            for verdict, statement, residual in rows:
                *full, last = _wrapped(f"  {verdict}", statement, WIDTH - 10).splitlines()
                if len(residual) <= 8:
                    lines += [*full, last + residual.rjust(WIDTH - len(last))]
                else:
                    lines += [*full, last, _wrapped("", f"residual: {residual}", WIDTH)]
            lines.append("")
        lines += [fill(plain_text(note), WIDTH) + "\n" for note in self.notes]
        return "\n".join([*lines, self._summary()])

    def _repr_html_(self) -> str:
        def row(tag: str, *cells: str) -> str:
            start = f'<{tag} style="text-align:left">'
            return f"<tr>{''.join(f'{start}{html_text(cell)}</{tag}>' for cell in cells)}</tr>"

        table = []
        for topic, rows in self._topics():
            table += [row("th", "", topic, "residual"), *(row("td", *cells) for cells in rows)]
        below = "".join(f"<p>{html_text(text)}</p>" for text in (*self.notes, self._summary()))
        return f"<table>{''.join(table)}</table>{below}"

    def _topics(self) -> Iterator[tuple[str, list[tuple[str, str, str]]]]:
        for topic, checks in groupby(self.checks, lambda check: check.topic):
            rows = [
                ("" if index else check._verdict(), *line)
                for check in checks
                for index, line in enumerate(check._lines())
            ]
            yield topic, rows

    def _summary(self) -> str:
        if self.failures:
            return f"{len(self.failures)} of {len(self)} checks FAILED."
        kinds = [check.kind for check in self.checks]
        counts = [(kinds.count(kind), kind) for kind in ("proof", "misprint", "spot check")]
        listed = ", ".join(f"{n} {kind}{'s' * (n > 1)}" for n, kind in counts if n)
        return f"All {len(self)} checks hold: {listed}."


def _brief(residual: sp.Expr) -> str:
    named = {dummy: sp.Symbol(dummy.name) for dummy in residual.atoms(sp.Dummy)}
    return shorten(plain(residual.xreplace(named)), LONGEST_RESIDUAL, placeholder=" ...")


def _wrapped(label: str, text: str, width: int) -> str:
    return fill(text, width, initial_indent=label.ljust(12), subsequent_indent=" " * 12)

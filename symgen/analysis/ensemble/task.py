"""What a worker does with a chunk of points, on a thread here or in a process far away."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import get_ident

import numpy as np

from symgen.analysis.ensemble.points import NUMBER
from symgen.analysis.ensemble.results import Quantities
from symgen.analysis.ensemble.starts import Starts
from symgen.analysis.ensemble.study import Study, as_notes
from symgen.analysis.orbits.kernel import Stop
from symgen.equations.evaluator import evaluator

Columns = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Orbits:
    starts: Starts
    study: Study
    carried: tuple[str, np.ndarray] | None = None  # a parameter, and its values in turn

    def __call__(self, swept: Columns, stop: Stop) -> Quantities:
        """Run an orbit for each entry of the `swept` columns; with `carried`, a row of them."""
        starts, parameters = self._at(swept)
        if self.carried is None:
            return self._in_groups(swept, starts, parameters, stop)
        name, values = self.carried
        parts: list[Quantities] = []
        stop.watchers[get_ident()] = lambda: len(starts) * len(parts) / len(values)
        for value in values:
            columns = swept | {name: np.full(len(starts), value)}
            if NUMBER in swept:
                columns[NUMBER] = swept[NUMBER] * len(values) + len(parts)
            fresh, parameters = self._at(columns)
            if parts:  # after a failure there is nothing to go on from
                fresh = np.where(
                    np.isin(parts[-1]["status"], ["ok", "capped"])[:, None], parts[-1]["end"], fresh
                )
            parts.append(self._in_groups(columns, fresh, parameters, stop.unwatched()))
            if stop.flag[0]:
                break
        del stop.watchers[get_ident()]
        return _joined(parts, lambda arrays: np.stack(arrays, axis=1))

    def _at(self, swept: Columns) -> tuple[np.ndarray, np.ndarray]:
        """With noise, each orbit's stream follows its parameters."""
        starts, parameters = self.starts.at({n: x for n, x in swept.items() if n != NUMBER})
        if NUMBER in swept:
            parameters = np.column_stack([parameters, swept[NUMBER]])
        return starts, parameters

    def _in_groups(
        self, swept: Columns, starts: np.ndarray, parameters: np.ndarray, stop: Stop
    ) -> Quantities:
        """The lanes of a kernel share their times, so each start and each period runs apart."""
        study, time = self.study, self.study.model.time.name
        forbidden = {"forbidden": (~np.isfinite(starts).all(axis=1)).astype(np.int8)}
        if time not in swept and study.period is None:
            return {**_run(study, starts, parameters, stop), **forbidden}
        timing = np.zeros((len(starts), 2))
        timing[:, 0] = study.settings.way * swept[time] if time in swept else study.settings.start
        if study.period is not None:
            timing[:, 1] = evaluator(study.period, study.model.parameters)(
                parameters[:, : len(study.model.parameters)]
            )
        distinct, group = np.unique(timing, axis=0, return_inverse=True)
        order = np.argsort(group.ravel(), kind="stable")
        members = np.split(order, np.cumsum(np.bincount(group.ravel()))[:-1])
        parts = []
        for (start, period), own in zip(distinct.tolist(), members, strict=True):
            timed = study.with_settings(start=start)
            timed = timed if study.period is None else timed.with_period(period)
            parts.append(_run(timed, starts[own], parameters[own], stop.unwatched()))
        back = np.argsort(order)
        return {**_joined(parts, lambda arrays: np.concatenate(arrays)[back]), **forbidden}


def _run(study: Study, starts: np.ndarray, parameters: np.ndarray, stop: Stop) -> Quantities:
    """Under `auto`, the orbits that turn stiff are run again with radau."""
    found = study.run(starts, parameters, stop)
    if not study.settings.watchful:
        return found
    if (stiff := found["status"] == "stiff").any():
        implicit = study.with_settings(integrator="radau")
        again = implicit.run(starts[stiff], parameters[stiff], stop.unwatched())
        rows = np.where(stiff, len(stiff) + np.cumsum(stiff) - 1, np.arange(len(stiff)))
        found = _joined([found, again], lambda arrays: np.concatenate(arrays)[rows])
    return {**found, "stiff": stiff.astype(np.int8)}


def _joined(parts: list[Quantities], join: Callable[[list[np.ndarray]], np.ndarray]) -> Quantities:
    notes = {note for part in parts for note in part.get("notes", ())}
    names = [name for name in parts[0] if name != "notes"]
    return {name: join([part[name] for part in parts]) for name in names} | as_notes(notes)

"""What a worker does with a chunk of points, on a thread here or in a process far away."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import get_ident

import numpy as np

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
        starts, parameters = self.starts.at(swept)
        if self.carried is None:
            return self._in_groups(swept, starts, parameters, stop)
        name, values = self.carried
        parts: list[Quantities] = []
        stop.watchers[get_ident()] = lambda: len(starts) * len(parts) / len(values)
        for value in values:
            columns = swept | {name: np.full(len(starts), value)}
            fresh, parameters = self.starts.at(columns)
            if parts:  # after a failure there is nothing to go on from
                fresh = np.where(
                    np.isin(parts[-1]["status"], ["ok", "capped"])[:, None], parts[-1]["end"], fresh
                )
            parts.append(self._in_groups(columns, fresh, parameters, stop.unwatched()))
            if stop.flag[0]:
                break
        del stop.watchers[get_ident()]
        return _joined(parts, lambda arrays: np.stack(arrays, axis=1))

    def _in_groups(
        self, swept: Columns, starts: np.ndarray, parameters: np.ndarray, stop: Stop
    ) -> Quantities:
        """The lanes of a kernel share their times, so each start and each period runs apart."""
        study, time = self.study, self.study.model.time.name
        forbidden = {"forbidden": (~np.isfinite(starts).all(axis=1)).astype(np.int8)}
        if time not in swept and study.period is None:
            return {**study.run(starts, parameters, stop), **forbidden}
        timing = np.zeros((len(starts), 2))
        timing[:, 0] = study.settings.way * swept[time] if time in swept else study.settings.start
        if study.period is not None:
            timing[:, 1] = evaluator(study.period, study.model.parameters)(parameters)
        distinct, group = np.unique(timing, axis=0, return_inverse=True)
        order = np.argsort(group.ravel(), kind="stable")
        members = np.split(order, np.cumsum(np.bincount(group.ravel()))[:-1])
        parts = []
        for (start, period), own in zip(distinct.tolist(), members, strict=True):
            timed = study.with_settings(start=start)
            timed = timed if study.period is None else timed.with_period(period)
            parts.append(timed.run(starts[own], parameters[own], stop.unwatched()))
        back = np.argsort(order)
        return {**_joined(parts, lambda arrays: np.concatenate(arrays)[back]), **forbidden}


def _joined(parts: list[Quantities], join: Callable[[list[np.ndarray]], np.ndarray]) -> Quantities:
    notes = {note for part in parts for note in part.get("notes", ())}
    names = [name for name in parts[0] if name != "notes"]
    return {name: join([part[name] for part in parts]) for name in names} | as_notes(notes)

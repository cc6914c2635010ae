"""A run as a pickle holds it: the model and plain values, so that no class need stay as it is.

The orbit and the rows are stored by the names of their fields. A new field needs nothing here, as
it has a default. To rename or drop one, or change its meaning, raise FORMAT and add a migration.
"""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from symgen.analysis.orbits.run import Run
from symgen.errors import check_format
from symgen.runtime.history import History
from symgen.runtime.settings import Settings

FORMAT = 2
LONGEST_LIST = 1_000_000
Stored = dict[str, Any]


def stored(run: Run) -> Stored:
    history = run.history
    members = {name: value for name, value in vars(run).items() if name != "history"}
    first, *others = (
        {"orbit": _by_name(orbit), "rows": _by_name(rows)}
        for orbit, rows in zip(history.orbits, history.rows, strict=True)
    )
    return members | {
        "format": FORMAT,
        "settings": asdict(run.settings),
        "times": history.times.tolist(),
        **first,
        "others": others,
    }


def restored(members: Stored) -> Run:
    check_format("This result", members["format"], FORMAT)
    for version in range(members["format"], FORMAT):
        members = _MIGRATIONS[version](members)
    times = np.array(members["times"])
    every = [members, *members.get("others", ())]
    orbits = np.concatenate([_records(each["orbit"], ()) for each in every])
    rows = np.concatenate([_records(each["rows"], times.shape) for each in every])
    plain = {name: members[name] for name in ("model", "initial", "parameters", "integrator")}
    return Run(
        **plain,
        settings=Settings(**members["settings"]),
        history=History(orbits, times, rows),
        is_biased=members.get("is_biased", False),
    )


def _by_name(records: Any) -> dict[str, Any]:
    """A large frame stays an array: as a list it would take five times the memory."""
    fields = {name: np.array(records[name]) for name in records.dtype.names}
    return {name: x.tolist() if x.size <= LONGEST_LIST else x for name, x in fields.items()}


def _records(fields: dict[str, Any], shape: tuple[int, ...]) -> np.ndarray:
    types = [
        (name, object, ()) if name == "past" else (name, float, np.shape(values)[len(shape) :])
        for name, values in fields.items()
    ]
    records = np.zeros((1, *shape), types)
    for name, values in fields.items():
        records[name][0] = np.array(values)
    return records


def _from_format_1(old: Stored) -> Stored:
    """That held bare doubles, with a method's own variables after the state and the parameters."""
    model, track, count = old["model"], old["track"], old["settings"]["count"]
    size = len(model.state)
    doubles, orbit = iter(track["orbits"][0]), {}
    for entry in old["layout"].split():
        name, length = entry.split(":")
        name = {"crawled": "short_steps", "fall": "reversal"}.get(name, name)
        values: Any = [next(doubles) for _ in range(int(length))]
        if name in ("state", "parameters"):
            orbit[name] = values
        else:
            orbit |= zip((name, f"{name}_carry"), values, strict=False)
    orbit["peaks"] = np.abs(track["rows"][0])[:, 2 : 2 + size].max(axis=0)
    del orbit["first_size"]
    orbit["columns"] = np.reshape([*doubles], (-1, 2 + model.perturbed))
    added, held = orbit["state"][size:], orbit["parameters"][len(model.parameters) :]
    orbit |= {"state": orbit["state"][:size], "parameters": [*old["parameters"]] or [0.0]}
    if "size11" in orbit:  # habib-ryne in the plane, whose charts shared two variables
        orbit |= zip(("is_polar", "base", "scale"), held, strict=True)
        if not orbit["is_polar"]:
            orbit["X"], orbit["Y"] = added[:2]
    elif "u_x" in orbit:  # habib-ryne for two degrees of freedom
        orbit |= {"change": added[:6], "rotor": added[6:10], "phase": added[10]}
        orbit |= {"base": held[:6], "turning": held[6]}

    table = np.array(track["rows"][0])
    time, steps, state, logs, *others = np.split(table.T, np.cumsum([1, 1, size, count]))
    rows = {"time": time[0], "steps": steps[0], "state": state.T, "logs": logs.T}
    rows |= zip(old["reported"], others[0], strict=True)
    return old | {"times": track["times"], "orbit": orbit, "rows": rows}


_MIGRATIONS: dict[int, Callable[[Stored], Stored]] = {1: _from_format_1}

"""Twelve workloads, each beside its best rival."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from statistics import geometric_mean
from typing import NamedTuple

import sympy as sp

import symgen
from benchmarks import report, tools
from benchmarks import workloads as stated
from benchmarks.comparison import STATED, STATED_ERROR, race_at
from benchmarks.contest import Contender
from benchmarks.options import Options
from benchmarks.sections.arrays import large_systems
from benchmarks.timing import best_seconds
from symgen.models import henon_map, standard_map

sweep = partial(symgen.sweep, count=1, workers=1, progress=False)


class Line(NamedTuple):
    workload: str
    rival: str
    ours: float  # seconds
    best: float  # the rival's
    baseline: float  # the rival's, at its script's own settings


def run(options: Options) -> None:
    report.heading("Against the best rival")
    if missing := [name for name in ("heyoka", "numba") if not find_spec(name)]:
        report.paragraph(f"Not installed, so left out: {', '.join(missing)}.")
        return
    report.paragraph(
        f"CPU milliseconds on one thread, the best of {options.repeats}, taking turns. The flows "
        "with adaptive steps are at an error of 1e-10, as under Speed."
    )
    first = [*_long_flows(options)]
    second = [_gyre(options), *_maps(options), *_large_systems(options)]
    rows = [
        [name, rival, *map(report.figure, (1e3 * ours, 1e3 * best, best / ours, baseline / ours))]
        for name, rival, ours, best, baseline in first + second
    ]
    report.table(["workload", "rival", "symgen", "rival", "ratio", "over baseline"], rows, labels=2)
    ratios = [line.best / line.ours for line in first + second]
    report.paragraph(
        f"The geometric mean is {geometric_mean(ratios):.2f}, "
        f"from {min(ratios):.2f} to {max(ratios):.2f}."
    )
    options.judge(_targets("first", first, 3.5, 2) | _targets("other", second, 2.5, 0.8))


def _targets(which: str, lines: list[Line], mean: float, least: float) -> dict[str, bool]:
    gains = [line.baseline / line.ours for line in lines]
    found = geometric_mean(gains), min(gains)
    return {
        f"the {which} six, {found[0]:.2f} times their baselines' speed ({mean})": found[0] >= mean,
        f"the {which} six, {found[1]:.2f} times it at least ({least})": found[1] >= least,
    }


def _long_flows(options: Options) -> Iterator[Line]:
    modules = tools.installed(["symgen", "heyoka"])
    for work in stated.WORKLOADS.values():
        field = {name: module.contender(work) for name, module in modules.items()}
        times = race_at(work, field, STATED_ERROR, options)
        seconds = (times[name].seconds for name in ("symgen", "heyoka", STATED))
        yield Line(work.name, f"heyoka, {times['heyoka'].entry.setting}", *seconds)


def gyre_field(tol: float) -> stated.Run:
    t, x, y = sp.symbols("t x y")
    sway = sp.sin(sp.pi * t / 5) / 4
    stream = sp.sin(sp.pi * (sway * x**2 + (1 - 2 * sway) * x)) * sp.sin(sp.pi * y) / 10
    gyre = symgen.first_order({x: -stream.diff(y), y: stream.diff(x)})
    grid = {x: stated.GYRE_X, y: stated.GYRE_Y}
    return lambda duration: sweep(gyre, duration, over=grid, tol=tol).exponents.values.ravel()


def _gyre(options: Options) -> Line:
    from benchmarks import heyoka_baseline as theirs

    time = stated.GYRE_TIME
    work = stated.Workload(stated.double_gyre, [], time, time, time)
    settings = {f"{lanes} lanes": partial(theirs.gyre_field, lanes=lanes) for lanes in (8, 16)}
    ours = Contender(work, {"": gyre_field}, 1e-16).fastest(STATED_ERROR)
    rival = Contender(work, settings, 1e-18).fastest(STATED_ERROR)
    calls = [partial(run, time) for run in (ours.run, rival.run, theirs.gyre_field(1e-9))]
    own, *others = best_seconds(calls, options.repeats)
    return Line("double gyre", f"heyoka, {rival.setting}", own, min(others), others[1])


def _maps(options: Options) -> Iterator[Line]:
    from benchmarks import numba_baseline as theirs

    grid = {"theta": stated.ANGLES, "p": stated.MOMENTA}
    orbit = partial(symgen.lyapunov, henon_map.model, stated.HENON_STEPS, progress=False)
    chart = partial(sweep, standard_map.model, stated.ROTOR_KICKS, over=grid)
    yield _beside("Henon map", "numba", orbit, theirs.henon_map, options)
    yield _beside("standard map", "numba", chart, theirs.standard_map, options)


def _large_systems(options: Options) -> Iterator[Line]:
    from benchmarks import numba_baseline as theirs

    for name, call in large_systems(100 if options.quick else 1).items():
        size, count = call.args[0].perturbed, call.keywords["count"]
        is_ring = name.startswith("ring")
        rival = (theirs.lorenz96 if is_ring else theirs.tanh_network)(size, count, 5)
        tool = "numba and LAPACK" if is_ring else "BLAS and LAPACK"
        yield _beside(name, tool, partial(call, workers=1), rival, options)


def _beside(name: str, tool: str, ours: partial, rival: partial, options: Options) -> Line:
    ours(), rival()  # to compile
    own, other = best_seconds([ours, rival], options.repeats)
    return Line(name, tool, own, other, other)

"""The workloads as a user states them to symgen: bundled models where there are any."""

import importlib
import math
from typing import Any

import sympy as sp

import symgen
from benchmarks.workloads import Workload


def stated(work: Workload) -> tuple[symgen.Model, dict[str, Any]]:
    """The model, and the keywords that make it this workload."""
    if work.name == "oscillators":
        return oscillators(), {"initial": work.initial}
    model = importlib.import_module(f"symgen.models.{work.name}").model
    if work.name == "pendulum":
        # The bundled torque is a sine, so a quarter of a period on it is the workload's cosine.
        parameters = {"gamma": 0.5, "omega": 2 / 3}
        return model, {"initial": work.initial, "parameters": parameters, "start": 0.75 * math.pi}
    return model, {"initial": work.initial}


def oscillators() -> symgen.Model:
    q, p, w = sp.symbols("q1:4"), sp.symbols("p1:4"), sp.symbols("w1:4")
    energy = sum(w[i] * (q[i] ** 2 + p[i] ** 2) / 2 for i in range(3)) + q[0] ** 2 * (q[1] + q[2])
    frequencies = {w[i]: math.sqrt(i + 1) for i in range(3)}
    return symgen.hamiltonian(energy, q, p, parameters=frequencies, name="oscillators")


def linked_pendulum(links: int) -> symgen.Model:
    """Unit masses on unit rods, from their Cartesian positions, as a user would write it."""
    t, g = sp.symbols("t g")
    angles = [sp.Function(f"theta{link}")(t) for link in range(1, links + 1)]
    x = y = lagrangian = sp.Integer(0)
    for angle in angles:
        x, y = x + sp.sin(angle), y - sp.cos(angle)
        lagrangian += (x.diff(t) ** 2 + y.diff(t) ** 2) / 2 - g * y
    initial = [2] * links + [0] * links
    return symgen.lagrangian(lagrangian, angles, parameters={g: 9.81}, initial=initial)

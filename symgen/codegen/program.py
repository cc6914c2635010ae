"""A system as one expression graph, with the places where the kernel keeps its inputs."""

from collections.abc import Mapping, Sequence

import sympy as sp

from symgen.codegen.functions import Function
from symgen.codegen.graph import Graph
from symgen.codegen.nodes import Degree, Node, Op
from symgen.codegen.system import System
from symgen.symbolic.sides import Side, one_sided


class Program:
    """The nodes that every printed function of one kernel draws on."""

    words: Mapping[str, str] = {}  # the types and functions that it calls by other names
    inputs: Sequence[Node] = ()  # the integrator writes them at the head of `constants`

    def __init__(self, system: System, sweep: bool) -> None:
        model = system.model
        self.system = system
        self.sweep = sweep
        self.graph = graph = Graph()
        graph.labels.reserve(system.variables[len(model.state) :])  # the paper's names come first
        graph.labels.reserve(definition.symbol for definition in system.definitions)
        self.time = graph.declare(model.time, Degree.LINEAR)
        self.variables = [graph.declare(symbol, Degree.GENERAL) for symbol in system.variables]
        self.parameters = [graph.declare(symbol, Degree.CONSTANT) for symbol in system.parameters]
        self.inputs = [graph.declare(symbol, Degree.GENERAL) for symbol in model.inputs]
        self.rates = [graph.convert(rate) for rate in model.rates]
        for name, rate in zip(model.state_names, self.rates, strict=True):
            graph.labels.hints.setdefault(rate, f"next_{name}" if model.discrete else f"d{name}_dt")
        if model.mass is not None:
            self._solve_accelerations()
        side = Side(model)  # all that a method adds is made of slopes
        for symbol, value, note in system.definitions:
            node = graph.define(symbol, graph.convert(side(value)))
            if note:
                graph.labels.notes[node] = note
        self.rates += [graph.convert(side(rate)) for added in system.added for rate in added.rates]
        entries = one_sided(model, system.jacobian or {}, side)
        self.jacobian = {place: graph.convert(entry) for place, entry in sorted(entries.items())}
        separator = "" if model.perturbed < 10 else "_"
        for (row, column), node in self.jacobian.items():
            graph.labels.give(node, f"a{row + 1}{separator}{column + 1}")
        self.varying_entries = list(dict.fromkeys(n for n in self.jacobian.values() if n.varies))

        # Printing fills these in.
        self.constants: dict[Node, int] = {}
        self.functions: dict[Function, None] = dict.fromkeys(system.calls)
        self.headers: dict[str, None] = {}  # further files under templates/c
        self.fixed_width: int | None = None  # of `lanes`, where the code needs just that

        self._places = {self.time: "time"}
        self._places |= {node: f"state[{i}]" for i, node in enumerate(self.variables)}
        self._places |= {node: f"constants[{i}]" for i, node in enumerate(self.inputs)}

    def place(self, node: Node) -> str:
        """Where an input is read from. Constants get a slot, and are computed once a leg."""
        if node.varies:
            return self._places[node]
        slot = self.constants.setdefault(node, len(self.inputs) + len(self.constants))
        return f"constants[{slot}]"

    def further_input(self, place: str) -> Node:
        """One that only the function being printed has."""
        node = self.graph.node(Op.INPUT, payload=sp.Dummy(), degree=Degree.GENERAL)
        self._places[node] = place
        return node

    def _solve_accelerations(self) -> None:
        """Replace the forces among the rates by the solution of mass * accelerations = forces."""
        mass = self.system.model.mass
        assert mass is not None
        size = mass.rows
        inputs = [*map(self.graph.convert, mass), *self.rates[size : 2 * size]]
        solve = self.graph.node(Op.SOLVE, *inputs, degree=Degree.GENERAL)
        symbols = self.system.accelerations or [sp.Dummy("acceleration") for _ in range(size)]
        for i, symbol in enumerate(symbols):
            solved = self.graph.node(Op.SOLVED, solve, payload=float(i))
            self.rates[size + i] = self.graph.define(symbol, solved)

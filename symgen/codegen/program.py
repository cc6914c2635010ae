"""A system as one expression graph, with the places where the kernel keeps its inputs."""

import sympy as sp

from symgen.codegen.functions import Function
from symgen.codegen.graph import Graph
from symgen.codegen.nodes import Degree, Node
from symgen.codegen.system import System


class Program:
    """The nodes that every printed function of one kernel draws on."""

    def __init__(self, system: System, sweep: bool) -> None:
        model = system.model
        self.system = system
        self.sweep = sweep
        self.graph = graph = Graph()
        self.time = graph.declare(model.time, Degree.LINEAR)
        self.variables = [graph.declare(symbol, Degree.GENERAL) for symbol in system.variables]
        self.parameters = [
            graph.declare(symbol, Degree.CONSTANT) for symbol in (*model.parameters, *system.held)
        ]
        self.rates = [graph.convert(rate) for rate in model.rates]
        if model.mass is not None:
            self._solve_accelerations()
        for symbol, expression in system.definitions:
            graph.define(symbol, graph.convert(expression))
        self.rates += [graph.convert(variable.rate) for variable in system.added]
        self.observed = [graph.convert(expression) for expression in system.observed.values()]
        self.jacobian = {
            place: graph.convert(entry) for place, entry in sorted((system.jacobian or {}).items())
        }
        separator = "" if model.perturbed < 10 else "_"
        for (row, column), node in self.jacobian.items():
            graph.labels.setdefault(node, f"a{row + 1}{separator}{column + 1}")
        self.varying_entries = list(dict.fromkeys(n for n in self.jacobian.values() if n.varies))

        # Printing fills these in.
        self.constants: dict[Node, int] = {}
        self.functions: dict[Function, None] = dict.fromkeys(system.calls)
        self.headers: dict[str, None] = {}  # further files under templates/c

        self._places = {self.time: "time"}
        self._places |= {node: f"state[{i}]" for i, node in enumerate(self.variables)}

    def place(self, node: Node) -> str:
        """Where an input is read from. Constants get a slot, and are computed once a leg."""
        if node.varies:
            return self._places[node]
        return f"constants[{self.constants.setdefault(node, len(self.constants))}]"

    def _solve_accelerations(self) -> None:
        """Replace the forces among the rates by the solution of mass * accelerations = forces."""
        mass = self.system.model.mass
        assert mass is not None
        size = mass.rows
        inputs = [*map(self.graph.convert, mass), *self.rates[size : 2 * size]]
        solve = self.graph.node("solve", *inputs, degree=Degree.GENERAL)
        symbols = self.system.accelerations or [sp.Dummy("acceleration") for _ in range(size)]
        for i, symbol in enumerate(symbols):
            solved = self.graph.node("solved", solve, payload=float(i))
            self.rates[size + i] = self.graph.define(symbol, solved)

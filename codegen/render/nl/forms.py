"""A term as .nl files split it: a constant, linear coefficients, and a graph for the rest.

All instances of a term share one graph, so they are printed from one pattern.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.tape import Tape
from gasnlp.codegen.render.numbers import number

OPCODES = {
    **{"+": "o0", "-": "o1", "*": "o2", "/": "o3", "**": "o5", "neg": "o16"},
    **{"sqrt": "o39", "log10": "o42", "log": "o43", "exp": "o44", "sum": "o54"},
}

Data = Floats | float
"""A number for each instance, or one for all."""


@dataclass(frozen=True)
class Graph:
    """In prefix notation. Each %s stands for a leaf: variables' columns if whole, or else data."""

    pattern: str
    leaves: tuple[NDArray[Any], ...] = ()


def graph_of(operator: str, *operands: Form | Graph | Data) -> Graph:
    graphs = [_graph(operand) for operand in operands]
    pattern = "".join((OPCODES[operator], "\n", *(graph.pattern for graph in graphs)))
    return Graph(pattern, sum((graph.leaves for graph in graphs), ()))


def _graph(operand: Form | Graph | Data) -> Graph:
    if isinstance(operand, Form | Graph):
        return operand.whole if isinstance(operand, Form) else operand
    if isinstance(operand, np.ndarray):
        return Graph("n%s\n", (operand,))
    return Graph(f"n{number(operand)}\n")


@dataclass(frozen=True, eq=False)
class Form:
    """An expression with variables. One without is just its `Data`."""

    whole: Graph
    constant: Data = 0.0
    linear: tuple[tuple[Positions, Data], ...] = ()
    """Columns, and their coefficients."""
    rest: Graph | None = None

    __array_ufunc__ = None

    @staticmethod
    def variable(columns: Positions) -> Form:
        return Form(Graph("v%s\n", (columns,)), linear=((columns, 1.0),))

    def __add__(self, other: Form | Data) -> Form:
        return _added(graph_of("+", self, other), self, _form(other))

    def __sub__(self, other: Form | Data) -> Form:
        return _added(graph_of("-", self, other), self, _form(-other))

    def __rsub__(self, other: Data) -> Form:
        return _added(graph_of("-", other, self), _form(other), -self)

    def __neg__(self) -> Form:
        return self._scaled(-1.0, partial(graph_of, "neg"))

    def __mul__(self, other: Form | Data) -> Form:
        if isinstance(other, Form):
            return _nonlinear("*", self, other)
        return self._scaled(other, partial(graph_of, "*", other))

    def __truediv__(self, other: Form | Data) -> Form:
        if isinstance(other, Form):
            return _nonlinear("/", self, other)
        return self * (1 / other)

    def __rtruediv__(self, other: Data) -> Form:
        return _nonlinear("/", other, self)

    def __pow__(self, other: Form | Data) -> Form:
        return _nonlinear("**", self, other)

    def __rpow__(self, other: Data) -> Form:
        return _nonlinear("**", other, self)

    __radd__ = __add__
    __rmul__ = __mul__

    def _scaled(self, factor: Data, scale: Callable[[Graph], Graph]) -> Form:
        linear = tuple((columns, factor * slopes) for columns, slopes in self.linear)
        rest = self.rest and scale(self.rest)
        return Form(scale(self.whole), factor * self.constant, linear, rest)


def form_of(tape: Tape, references: Iterable[Form | Data]) -> Form:
    with np.errstate(all="ignore"):
        return _form(tape.run(references, _LIBRARY))


def _form(operand: Form | Data) -> Form:
    return operand if isinstance(operand, Form) else Form(_graph(operand), operand)


def _added(whole: Graph, first: Form, second: Form) -> Form:
    rest = first.rest or second.rest
    if first.rest and second.rest:
        rest = graph_of("+", first.rest, second.rest)
    return Form(whole, first.constant + second.constant, first.linear + second.linear, rest)


def _nonlinear(operator: str, *operands: Form | Data) -> Form:
    graph = graph_of(operator, *operands)
    return Form(graph, rest=graph)


def _apply(function: str, operand: Form | Data) -> Any:
    if isinstance(operand, Form):
        return _nonlinear(function, operand)
    return getattr(np, function)(operand)


_LIBRARY = SimpleNamespace(
    **{name: partial(_apply, name) for name in ("sqrt", "exp", "log", "log10")}
)

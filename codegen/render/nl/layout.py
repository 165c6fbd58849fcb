"""A model's scalar rows and columns, in the order that the format prescribes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.evaluate import gather
from gasnlp.codegen.algebra.expressions import Symbol
from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.algebra.sets import Set
from gasnlp.codegen.render.labels import file_labels
from gasnlp.codegen.render.nl.forms import Form, Graph, form_of
from gasnlp.codegen.render.nl.lines import Texts, lines, sums, texts

_BOTH, _ROWS, _OBJECTIVE, _LINEAR = range(4)
"""Where a variable is nonlinear. Columns are in this order, and binaries last in each group."""

_Block = tuple[str, Set | None, Positions]
"""The name of a variable or equation, its set, and the members that the model has."""


@dataclass(frozen=True, kw_only=True)
class Columns:
    names: Texts
    lower: Floats
    upper: Floats
    start: Floats
    marginals: Floats
    nonlinear: tuple[int, int, int]
    """How far from the first column they reach in rows, in the objective, and in both."""
    binaries: list[int]
    """How many are nonlinear in both, in rows only, in the objective only, and nowhere."""
    entries: Positions
    """Of the Jacobian, in each column."""


@dataclass(frozen=True, kw_only=True)
class Functions:
    """Each is its graph plus its linear part."""

    names: Texts
    graphs: Texts
    nonlinear: int
    """So many have variables in their graph. They come first."""
    entries: tuple[Positions, Positions, Floats]
    """Row, column and linear coefficient, sorted. Every variable of a graph has one, if only 0."""


@dataclass(frozen=True, kw_only=True)
class Rows(Functions):
    lower: Floats
    upper: Floats
    marginals: Floats


class Layout:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.labelled = list(dict.fromkeys(x.set for x in model.members if x.set))
        forms = list(_forms(model))
        self._of_rows = [(rows, form) for rows, form in forms if rows[0] < model.row_count]
        self._of_objective = [(0 * rows, form) for rows, form in forms[len(self._of_rows) :]]
        in_rows, in_objective = map(self._in_graphs, (self._of_rows, self._of_objective))
        self._groups = _LINEAR - 2 * in_rows - in_objective
        self._binary = _joined(np.full(len(model.members[x]), x.binary) for x in model.variables)
        self._order = np.lexsort((self._binary, self._groups))
        self._column = np.argsort(self._order)
        self._column_texts = np.array(list(map(str, self._column.tolist())), dtype=object)
        self.rows = self._constraints()
        self.objective = self._objective()
        self.columns = self._columns()

    def _in_graphs(self, forms: list[tuple[Positions, Form]]) -> Mask:
        found = np.zeros(self._model.variable_count, dtype=bool)
        for _, form in forms:
            for columns in _variables(form.rest):
                found[columns] = True
        return found

    def _columns(self) -> Columns:
        model, order = self._model, self._order
        lower, upper, start = (
            _joined(getattr(x, field)[model.members[x]] for x in model.variables)[order]
            for field in ("lower", "upper", "start")
        )
        blocks = [(x.name, x.set, model.members[x]) for x in model.variables]
        both, in_rows, in_either, _ = np.bincount(self._groups, minlength=4).cumsum().tolist()
        return Columns(
            names=_names(blocks)[order],
            lower=lower,
            upper=upper,
            start=start,
            marginals=_marginals(blocks, model.start_marginals)[order],
            nonlinear=(in_rows, in_either if in_either > in_rows else both, both),
            binaries=np.bincount(self._groups[self._binary > 0], minlength=4).tolist(),
            entries=np.bincount(self.rows.entries[1], minlength=len(order)),
        )

    def _constraints(self) -> Rows:
        model, equations = self._model, self._model.equations
        is_linear = np.ones(model.row_count, dtype=bool)
        is_linear[_joined(rows for rows, form in self._of_rows if form.rest)] = False
        order = np.argsort(is_linear, kind="stable")
        place = np.argsort(order)
        forms = [(place[rows], form) for rows, form in self._of_rows]
        blocks = [(each.name, each.domain.key.set, each.domain.keys) for each in equations]
        senses = _joined(np.full(len(each.domain), each.row.sense, object) for each in equations)
        senses, sides = senses[order], -_constants(forms, len(order))
        return Rows(
            names=_names(blocks)[order],
            graphs=sums(self._graphs(forms), len(order)),
            nonlinear=int((~is_linear).sum()),
            lower=np.where(senses == "<=", -np.inf, sides),
            upper=np.where(senses == ">=", np.inf, sides),
            marginals=_marginals(blocks, model.start_marginals)[order],
            entries=self._entries(forms),
        )

    def _objective(self) -> Functions:
        forms = self._of_objective
        graphs, constant = self._graphs(forms), _constants(forms, 1)
        added = [(np.zeros(1, np.intp), lines("n%s\n", constant))] if constant else []
        return Functions(
            names=np.array(["objective_value"], dtype=object),
            graphs=sums(graphs + added, 1),
            nonlinear=int(bool(graphs)),
            entries=self._entries(forms),
        )

    def _graphs(self, forms: list[tuple[Positions, Form]]) -> list[tuple[Positions, Texts]]:
        return [(rows, self._printed(form.rest)) for rows, form in forms if form.rest]

    def _printed(self, graph: Graph) -> Texts:
        distinct = {id(leaf): leaf for leaf in graph.leaves}
        printed = {
            key: self._column_texts[leaf] if _is_variable(leaf) else texts(leaf)
            for key, leaf in distinct.items()
        }
        return lines(graph.pattern, *(printed[id(leaf)] for leaf in graph.leaves))

    def _entries(self, forms: list[tuple[Positions, Form]]) -> tuple[Positions, Positions, Floats]:
        width = len(self._order)
        parts = [
            (rows * width + self._column[columns], np.broadcast_to(slopes, rows.shape))
            for rows, form in forms
            for columns, slopes in (*form.linear, *((x, 0.0) for x in _variables(form.rest)))
        ]
        cells, repeats = np.unique(_joined(cells for cells, _ in parts), return_inverse=True)
        slopes = np.bincount(repeats, _joined(slopes for _, slopes in parts))
        return cells // width, cells % width, slopes.astype(float)


def _forms(model: Model) -> Iterator[tuple[Positions, Form]]:
    """Each term with its rows, numbered in the model's own order. The objective is the last row."""
    columns: dict[Symbol, Positions] = {}
    first = 0
    for x in model.variables:
        columns[x] = np.zeros(len(x.start), dtype=np.intp)
        columns[x][model.members[x]] = first + np.arange(len(model.members[x]))
        first += len(model.members[x])
    first_rows = np.cumsum([0, *(len(equation.domain) for equation in model.equations)])
    parts = (*(equation.terms for equation in model.equations), model.objective.terms)
    for first_row, terms in zip(first_rows, parts, strict=True):
        for term in terms:
            leaves = {
                (ref.symbol, ref.index): Form.variable(columns[ref.symbol][term.positions(ref)])
                if ref.symbol in columns
                else gather(term, ref, {}).astype(float)
                for ref in term.refs
            }
            references = (leaves[ref.symbol, ref.index] for ref in term.tape.refs)
            yield first_row + term.rows, form_of(term.tape, references)


def _is_variable(leaf: NDArray[Any]) -> bool:
    return leaf.dtype.kind == "i"


def _variables(graph: Graph | None) -> list[Positions]:
    leaves = graph.leaves if graph else ()
    return list({id(leaf): leaf for leaf in leaves if _is_variable(leaf)}.values())


def _constants(forms: list[tuple[Positions, Form]], count: int) -> Floats:
    total = np.zeros(count)
    for rows, form in forms:
        np.add.at(total, rows, form.constant)
    return total


def _names(blocks: Iterable[_Block]) -> Texts:
    return _joined(
        lines(f"{name}[%s]", np.array(file_labels(over), dtype=object)[members])
        if over
        else np.array([name], dtype=object)
        for name, over, members in blocks
    )


def _marginals(blocks: Iterable[_Block], known: Mapping[str, Floats]) -> Floats:
    return _joined(
        known[name][members] if name in known else np.zeros(len(members))
        for name, _, members in blocks
    )


def _joined(arrays: Iterable[NDArray[Any]]) -> NDArray[Any]:
    return np.concatenate([np.empty(0, np.intp), *arrays])

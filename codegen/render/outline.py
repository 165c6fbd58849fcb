"""What the files of a model declare, in any language: only what its rows and objective use."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.expressions import (
    Coefficient,
    Expr,
    Named,
    Parameter,
    Ref,
    Row,
    Sum,
    Symbol,
    Variable,
)
from gasnlp.codegen.algebra.model import Equation, Model
from gasnlp.codegen.algebra.sets import Domain, Index
from gasnlp.codegen.algebra.terms import split
from gasnlp.codegen.render.numbers import Cells, cells_of, number
from gasnlp.codegen.render.rows import merged_sums, without_empty_sums, written_row
from gasnlp.codegen.render.subsets import Subsets, is_whole, noun

POWERS = (0, 1, 2)
"""That index a table of coefficients."""

_ROUND = 4  # characters


@dataclass(frozen=True, eq=False)
class Datum:
    """Numbers for the data file: one for each member of `over`, or else one.

    A table of coefficients has one more axis for each argument of its polynomials.
    """

    name: str
    text: str
    unit: str
    over: Domain | None
    values: Floats
    kind: str = "data"
    """Or "start", for the numbers that leave the model as it is."""
    section: str = ""
    """That of the first equation to need a parameter."""

    @cached_property
    def cells(self) -> Cells:
        return cells_of(self.values)

    @property
    def power_axes(self) -> int:
        return self.values.ndim - 1

    @property
    def table(self) -> str:
        assert self.over is not None
        word = noun(self.over.key.set)
        stem = word if is_whole(self.over) else self.over.name.removesuffix(f"_{word}s")
        return f"{stem}_{self.kind}"


@dataclass(frozen=True)
class Table:
    name: str
    text: str
    over: Domain
    columns: tuple[Datum, ...]


@dataclass(frozen=True)
class Formula:
    """A parameter that the files compute."""

    symbol: Parameter
    over: Domain | None
    expr: Expr
    lookup: Domain | None
    """The tuples that supply the formula's other indices, if it has any."""


@dataclass(frozen=True)
class Unknown:
    """A variable. Each attribute is a number where all members agree on it."""

    symbol: Variable
    over: Domain | None
    scope: Domain | None
    """Where GAMS gets its attributes: on the whole set, unless bounds are data."""
    lower: Datum | float
    upper: Datum | float
    start: Datum | float


@dataclass(frozen=True)
class Abbreviation:
    term: Named
    over: Domain


@dataclass(frozen=True)
class Block:
    equation: Equation
    row: Row
    abbreviations: tuple[Abbreviation, ...]
    """Those that no earlier block uses, each after those that it contains."""


@dataclass(frozen=True)
class Multipliers:
    """Of an equation or a variable, from an earlier solve. `datum` has those that are not 0."""

    owner: Equation | Variable
    over: Domain | None
    datum: Datum


@dataclass(frozen=True)
class Outline:
    sets: tuple[Domain, ...]
    """Each whole set, with the index that declarations use for it."""
    indices: tuple[Index, ...]
    subsets: tuple[Domain, ...]
    extents: tuple[Domain, ...]
    """More subsets, which only say where symbols exist. GAMS does without them."""
    parameters: tuple[Datum, ...]
    formulas: tuple[Formula, ...]
    """Each after those that it uses."""
    unknowns: tuple[Unknown, ...]
    blocks: tuple[Block, ...]
    objective: Expr
    multipliers: tuple[Multipliers, ...]
    shown: tuple[Variable, ...]

    @cached_property
    def attributes(self) -> tuple[Datum, ...]:
        """The bounds and start values that differ between members."""
        values = [v for x in self.unknowns for v in (x.lower, x.upper, x.start)]
        return tuple(value for value in values if isinstance(value, Datum))

    @property
    def expressions(self) -> list[Expr]:
        rows = [block.row.residual for block in self.blocks]
        return [*(formula.expr for formula in self.formulas), *rows, self.objective]

    @property
    def polynomials(self) -> list[Datum]:
        return [datum for datum in self.parameters if datum.power_axes]

    @property
    def abbreviations(self) -> list[Abbreviation]:
        return [abbreviation for block in self.blocks for abbreviation in block.abbreviations]

    @property
    def data(self) -> tuple[Datum, ...]:
        return self.parameters + self.attributes

    @cached_property
    def tables(self) -> tuple[Table, ...]:
        grouped: dict[tuple[str, Domain], list[Datum]] = {}
        for datum in sorted(self.data, key=lambda datum: datum.kind):
            if datum.over is not None and not datum.power_axes:
                grouped.setdefault((datum.kind, datum.over), []).append(datum)
        captions = {"data": "data of", "start": "start values for"}
        return tuple(
            Table(columns[0].table, f"{captions[kind]} {over.text}", over, tuple(columns))
            for (kind, over), columns in grouped.items()
        )


def outline(model: Model) -> Outline:
    rows = [written_row(equation) for equation in model.equations]
    objective = merged_sums(without_empty_sums(model.objective.expr, None))
    sections = _parameters_in_order(model)
    needed = _needed_parameters(model, sections)
    subsets = Subsets(
        used=[
            *(equation.domain for equation in model.equations),
            *_summed(objective, *(side for row in rows for side in (row.left, row.right))),
        ],
        namesakes=[
            *(equation.domain for equation in model.equations),
            *(parameter.domain for parameter in needed if parameter.domain),
        ],
    )
    unknowns = [_unknown(variable, model, subsets) for variable in model.variables]
    blocks = list(map(Block, model.equations, rows, _abbreviations(model, subsets)))
    parameters, formulas = [], []
    for symbol, positions in needed.items():
        over = subsets.of(symbol, positions)
        if isinstance(symbol, Coefficient):
            if not any(symbol.powers):
                parameters.append(_polynomial(symbol, needed, over, sections[symbol]))
        elif symbol.formula is None:
            values, section = _values(symbol.values, over), sections[symbol]
            datum = Datum(symbol.name, symbol.text, symbol.unit, over, values, section=section)
            parameters.append(datum)
        else:
            formulas.append(_formula(symbol, over, subsets))
    headings = list(dict.fromkeys(sections.values()))
    parameters.sort(key=lambda datum: (headings.index(datum.section), datum.over is not None))
    return Outline(
        sets=subsets.wholes(),
        indices=subsets.indices(),
        subsets=subsets.parts(),
        extents=subsets.extents(),
        parameters=tuple(parameters),
        formulas=tuple(formulas),
        unknowns=tuple(unknowns),
        blocks=tuple(blocks),
        objective=objective,
        multipliers=tuple(_multipliers(model, unknowns)),
        shown=tuple(x for name in model.shown for x in model.variables if x.name == name),
    )


def _summed(*exprs: Expr) -> Iterator[Domain]:
    return (node.domain for expr in exprs for node in expr.walk() if isinstance(node, Sum))


def _parameters_in_order(model: Model) -> dict[Parameter, str]:
    """Each after the inputs of its formula, with the section that needs it first."""
    sections: dict[Parameter, str] = {}

    def visit(nodes: Iterable[Expr], section: str) -> None:
        for symbol in (node.symbol for node in nodes if isinstance(node, Ref)):
            if isinstance(symbol, Parameter) and symbol not in sections:
                visit(() if symbol.formula is None else symbol.formula.walk(), section)
                sections[symbol] = section

    for equation in model.equations:
        visit((ref for term in equation.terms for ref in term.refs), equation.section)
    visit((ref for term in model.objective.terms for ref in term.refs), "Objective")
    return sections


def _needed_parameters(model: Model, order: Mapping[Parameter, str]) -> dict[Parameter, Positions]:
    """The positions of the model's parameters, and of the inputs of their formulas."""
    used = {symbol: np.zeros(np.size(symbol.values), dtype=bool) for symbol in order}
    for symbol in model.parameters:
        used[symbol][model.members[symbol]] = True
    for symbol in reversed(used):
        if symbol.formula is None:
            continue
        wanted = used[symbol] if symbol.domain is None else used[symbol][symbol.domain.keys]
        if wanted.sum() != used[symbol].sum():
            raise ValueError(f"{symbol.name} is used outside the domain of its formula")
        for term in split(symbol.formula, symbol.domain):
            for ref in term.refs:
                assert isinstance(ref.symbol, Parameter)
                used[ref.symbol][term.positions(ref)[wanted[term.rows]]] = True
    return {symbol: np.flatnonzero(mask) for symbol, mask in used.items() if mask.any()}


def _formula(symbol: Parameter, over: Domain | None, subsets: Subsets) -> Formula:
    assert symbol.formula is not None
    domain, lookup = symbol.domain, None
    if domain is not None and over is not None:
        over = Domain(over.name, over.text, (domain.key,), over.columns)
        indices = {node.index for node in symbol.formula.walk() if isinstance(node, Ref)}
        lookup = domain if indices.intersection(domain.indices[1:]) else None
    expr = without_empty_sums(symbol.formula, over)
    subsets.use(filter(None, (over, lookup, *_summed(expr))))
    return Formula(symbol, over, expr, lookup)


def _unknown(variable: Variable, model: Model, subsets: Subsets) -> Unknown:
    over = subsets.of(variable, model.members[variable])

    def attribute(suffix: str, text: str, values: Floats, kind: str) -> Datum | float:
        name, unit = f"{variable.name}_{suffix}", variable.unit
        values = _values(values, over)
        return _folded(Datum(name, f"{text} of {variable.name}", unit, over, values, kind))

    lower = attribute("lower", "lower bound", variable.lower, "data")
    upper = attribute("upper", "upper bound", variable.upper, "data")
    scope = over
    if over is not None:
        uniform = isinstance(lower, float) and isinstance(upper, float)
        scope = subsets.whole(over.key.set) if uniform else over
        subsets.use([scope])
    return Unknown(
        variable,
        over,
        scope,
        lower,
        upper,
        attribute("start", "start value", variable.start, "start"),
    )


def _polynomial(
    constant: Coefficient, symbols: Iterable[Parameter], over: Domain | None, section: str
) -> Datum:
    """The table that a constant term belongs to."""
    entries = [s for s in symbols if isinstance(s, Coefficient) and s.table == constant.table]
    columns = [_values(entry.values, over) for entry in sorted(entries, key=lambda s: s.powers)]
    values = np.transpose(columns).reshape(-1, *(len(POWERS) for _ in constant.powers))
    return Datum(constant.table, constant.text, constant.unit, over, values, section=section)


def _abbreviations(model: Model, subsets: Subsets) -> list[tuple[Abbreviation, ...]]:
    """For each equation, those that it is the first to use."""
    first: dict[str, tuple[int, Named]] = {}
    positions: dict[str, list[Positions]] = {}
    for place, equation in enumerate(model.equations):
        for term in equation.terms:
            for node in reversed(list(term.body.walk())):
                if isinstance(node, Named):
                    first.setdefault(node.name, (place, node))
                    positions.setdefault(node.name, []).append(term.bindings[node.index])
    found: list[tuple[Abbreviation, ...]] = [() for _ in model.equations]
    for name, (place, node) in first.items():
        symbol = Symbol(name, node.text, "", node.index.set)
        over = subsets.of(symbol, np.unique(np.concatenate(positions[name])))
        assert over is not None
        found[place] += (Abbreviation(node, replace(over, indices=(node.index,))),)
    return found


def _multipliers(model: Model, unknowns: Iterable[Unknown]) -> Iterator[Multipliers]:
    owners: list[tuple[Equation | Variable, Domain | None, Domain | None]]
    owners = [(x.symbol, x.scope, x.over) for x in unknowns]
    owners += [(equation, equation.domain, equation.domain) for equation in model.equations]
    for owner, scope, members in owners:
        if owner.name in model.start_marginals:
            values = _values(model.start_marginals[owner.name], members)
            if (kept := np.isfinite(values) & (values != 0)).any():
                if members is not None:
                    members = replace(members, columns=tuple(c[kept] for c in members.columns))
                name, text = f"{owner.name}_dual", f"start multipliers of {owner.name}"
                yield Multipliers(owner, scope, Datum(name, text, "", members, values[kept]))


def _values(values: Floats, over: Domain | None) -> Floats:
    return np.ravel(values) if over is None else values[over.keys]


def _folded(datum: Datum) -> Datum | float:
    """One number for all members. That of a lone member is data, unless it is a round one."""
    first = float(datum.values[0])
    if datum.over is not None and len(datum.over) == 1:
        return first if len(number(first)) <= _ROUND else datum
    return datum if (datum.values[1:] != first).any() else first

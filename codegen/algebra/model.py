"""A finished NLP or MINLP: blocks of equations, an objective, and whatever those refer to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.evaluate import Levels, evaluate
from gasnlp.codegen.algebra.expressions import Expr, Parameter, Row, Symbol, Variable
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.algebra.terms import Term, split


@dataclass(frozen=True, eq=False)
class Equation:
    """One row for each tuple of a domain that is not empty. Its residual is in `unit`."""

    name: str
    text: str
    unit: str
    domain: Domain
    row: Row
    section: str = ""
    """The heading under which files list it."""
    category: str | None = None
    """The class of constraints by which a penalty may relax it."""
    defines: Variable | None = None
    """The variable that each row determines at its key; start values are computed from this."""
    datum: str = ""
    """The field of the element's record that it enforces, if there is one."""
    remarks: tuple[str, ...] = ()
    """Comments above it in the files. They may hold users' text."""

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        return split(self.row.residual, self.domain)

    def residuals(self, levels: Levels) -> Floats:
        """Left side minus right side."""
        return evaluate(self.terms, len(self.domain), levels)

    def violations(self, levels: Levels) -> Floats:
        return self.shortfalls(self.residuals(levels))

    def shortfalls(self, residuals: Floats) -> Floats:
        """How far each row is from holding; infinite if it cannot be evaluated."""
        excess = {"==": np.abs(residuals), "<=": residuals, ">=": -residuals}[self.row.sense]
        return np.where(np.isnan(excess), np.inf, np.maximum(excess, 0))


@dataclass(frozen=True, eq=False)
class Objective:
    """What is minimized. It may be a constant."""

    text: str
    unit: str
    expr: Expr
    remarks: tuple[str, ...] = ()

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        return split(self.expr, None)

    def value(self, levels: Levels) -> float:
        return float(evaluate(self.terms, 1, levels)[0])


@dataclass(frozen=True, eq=False)
class Model:
    """A symbol is part of the model only at the positions that some term refers to."""

    title: str
    facts: tuple[tuple[str, str], ...]
    """Captions and values for a file's header. These and the title may hold users' text."""
    equations: tuple[Equation, ...]
    objective: Objective
    start_marginals: Mapping[str, Floats] = field(default_factory=dict)
    """Multipliers of an earlier solve, laid out as in a solution; empty for a cold start."""
    shown: tuple[str, ...] = ()
    """The variables that a rendered program displays at its end, as far as the model has them."""

    @cached_property
    def members(self) -> Mapping[Symbol, Positions]:
        """The symbols that rows and objective use, by first appearance, with sorted positions."""
        used: dict[Symbol, Mask] = {}
        for terms in (*(equation.terms for equation in self.equations), self.objective.terms):
            for term in terms:
                for ref in term.refs:
                    if ref.symbol not in used:
                        size = 1 if ref.symbol.set is None else len(ref.symbol.set)
                        used[ref.symbol] = np.zeros(size, dtype=bool)
                    used[ref.symbol][term.positions(ref)] = True
        return {symbol: np.flatnonzero(mask) for symbol, mask in used.items()}

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(symbol for symbol in self.members if isinstance(symbol, Variable))

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """Those that rows and objective use directly; their formulas may use more."""
        return tuple(symbol for symbol in self.members if isinstance(symbol, Parameter))

    @property
    def has_binaries(self) -> bool:
        return any(variable.binary for variable in self.variables)

    @property
    def variable_count(self) -> int:
        return sum(len(self.members[variable]) for variable in self.variables)

    @property
    def row_count(self) -> int:
        return sum(len(equation.domain) for equation in self.equations)

    @cached_property
    def nonzero_count(self) -> int:
        """Structural entries of the Jacobian."""
        stride = max((len(variable.start) for variable in self.variables), default=0)
        count = 0
        for equation in self.equations:
            entries: dict[Symbol, list[Positions]] = {}
            for term in equation.terms:
                for ref in term.refs:
                    if isinstance(ref.symbol, Variable):
                        cells = term.rows * stride + term.positions(ref)
                        entries.setdefault(ref.symbol, []).append(cells)
            count += sum(len(np.unique(np.concatenate(cells))) for cells in entries.values())
        return count

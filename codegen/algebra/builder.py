"""Collecting symbols and equations, block by block, into a model."""

from collections import Counter
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.evaluate import evaluate
from gasnlp.codegen.algebra.expressions import (
    Coefficient,
    Expr,
    Number,
    Parameter,
    Ref,
    Row,
    Variable,
)
from gasnlp.codegen.algebra.model import Equation, Model, Objective
from gasnlp.codegen.algebra.penalty import Penalty, penalize
from gasnlp.codegen.algebra.point import Point
from gasnlp.codegen.algebra.sets import Domain, Set
from gasnlp.codegen.algebra.start import settle
from gasnlp.codegen.algebra.terms import split


@dataclass(frozen=True)
class Quantity:
    """The description of a variable. Its bounds only keep solvers inside the formulas' domains."""

    name: str
    text: str
    unit: str
    lower: float = -inf
    upper: float = inf
    start: float = 0.0
    binary: bool = False

    def at(self, place: str, words: str) -> "Quantity":
        """The same quantity at another place, as a variable of its own."""
        return replace(self, name=f"{self.name}_{place}", text=f"{self.text} {words}")


class Builder:
    """Asking twice for a name gives the same symbol, so each formula declares what it uses."""

    def __init__(self, penalty: Penalty, start: Point) -> None:
        self.penalty = penalty
        self.start = start
        self.section = ""
        self.equations: list[Equation] = []
        """Without slacks."""
        self.variables: dict[str, Variable] = {}
        self._parameters: dict[str, Parameter] = {}
        self._scalars: dict[str, Expr] = {}
        self._subsets: dict[str, Domain] = {}

    def scale(self, unit: str) -> Expr:
        """The size of what is measured in a unit. The solver sees rows and slacks divided by it."""
        return Number(1.0)

    def subset(self, domain: Domain, kept: Mask, name: str, text: str) -> Domain:
        if name not in self._subsets:
            columns = tuple(column[kept] for column in domain.columns)
            self._subsets[name] = Domain(name, text, domain.indices, columns)
        return self._subsets[name]

    def scalar(self, name: str, value: float, unit: str, text: str) -> Expr:
        if name not in self._scalars:
            self._scalars[name] = Ref(Parameter(name, text, unit, None, np.array([value], float)))
        return self._scalars[name]

    def parameter(
        self, name: str, domain: Domain, values: Floats | list[float], unit: str, text: str
    ) -> Parameter:
        """Give a parameter its values at a domain's keys."""
        if name not in self._parameters:
            over = domain.key.set
            self._parameters[name] = Parameter(name, text, unit, over, np.full(len(over), np.nan))
        self._parameters[name].values[domain.keys] = values
        return self._parameters[name]

    def coefficient(
        self, table: str, powers: tuple[int, ...], domain: Domain, values: Floats, **meaning: str
    ) -> Parameter:
        """One entry of a table of polynomials, whose `unit` and `text` are the table's."""
        name, over = f"{table}_{''.join(map(str, powers))}", domain.key.set
        if name not in self._parameters:
            empty = np.full(len(over), np.nan)
            self._parameters[name] = Coefficient(
                name, meaning["text"], meaning["unit"], over, empty, table=table, powers=powers
            )
        return self.parameter(name, domain, values, **meaning)

    def derived(self, name: str, domain: Domain, formula: Expr, unit: str, text: str) -> Parameter:
        """A parameter that the rendered files compute from others."""
        if name not in self._parameters:
            values = evaluate(split(formula, domain), len(domain), {})
            plain = self.parameter(name, domain, values, unit, text)
            self._parameters[name] = replace(plain, formula=formula, domain=domain)
        return self._parameters[name]

    def variable(self, quantity: Quantity, over: Set, guess: Floats | None = None) -> Variable:
        """It starts at the start point's value, or else at `guess`, or else at the quantity's."""
        if quantity.name not in self.variables:
            default = quantity.start if guess is None else guess
            self.variables[quantity.name] = Variable(
                quantity.name,
                quantity.text,
                quantity.unit,
                over,
                np.full(len(over), quantity.lower, dtype=float),
                np.full(len(over), quantity.upper, dtype=float),
                self.start.at(quantity.name, over.labels, default),
                quantity.binary,
            )
        return self.variables[quantity.name]

    def equation(
        self,
        name: str,
        domain: Domain,
        *,
        row: Row,
        unit: str,
        text: str,
        relax: str | None = None,
        defines: Variable | None = None,
        datum: str = "",
        remarks: tuple[str, ...] = (),
    ) -> None:
        if len(domain):
            facts = self.section, relax, defines, datum, remarks
            self.equations.append(Equation(name, text, unit, domain, row, *facts))

    def define(self, quantity: Quantity, domain: Domain, formula: Expr) -> Expr:
        """Introduce a variable that equals `formula` over `domain`, and return it."""
        variable = self.variable(quantity, domain.key.set)
        self.equation(
            _definition_name(quantity.name, domain),
            domain,
            row=variable[domain.key] == formula,
            unit=quantity.unit,
            text=quantity.text,
            defines=variable,
        )
        return variable[domain.key]

    def bound(
        self, variable: Variable, domain: Domain, lower: Floats | float, upper: Floats | float
    ) -> None:
        """Tighten bounds that no penalty relaxes."""
        keys = domain.keys
        variable.lower[keys] = np.maximum(variable.lower[keys], lower)
        variable.upper[keys] = np.minimum(variable.upper[keys], upper)

    def require(
        self,
        name: str,
        domain: Domain,
        value: Expr,
        *,
        lower: Floats | list[float] | None = None,
        upper: Floats | list[float] | None = None,
        unit: str,
        text: str,
        relax: str,
        data: tuple[str, str] = ("", ""),
    ) -> None:
        """Rows that keep `value` between limits, wherever those are finite.

        `data` names the fields that the lower and the upper limit come from.
        """
        sides = (lower, "min", "lower", data[0]), (upper, "max", "upper", data[1])
        for limits, side, word, datum in sides:
            if limits is None or not (finite := np.isfinite(limits)).any():
                continue
            label, words = f"{name}_{side}", f"{word} limit of {text}"
            limit = self.parameter(label, domain, limits, unit, words)[domain.key]
            limited = self.subset(domain, finite, f"has_{label}", f"those with a finite {label}")
            self.equation(
                f"{label}_limit",
                domain if finite.all() else limited,
                row=value >= limit if side == "min" else value <= limit,
                unit=unit,
                text=words,
                relax=relax,
                datum=datum,
            )

    def limit(
        self,
        name: str,
        variable: Variable,
        domain: Domain,
        lower: Floats,
        upper: Floats,
        *,
        text: str,
        relax: str,
        data: tuple[str, str] = ("", ""),
    ) -> None:
        """Limits of a variable: as bounds if they are hard, else as rows that can take slack."""
        keys = domain.keys
        crossed = np.maximum(lower, variable.lower[keys]) > np.minimum(upper, variable.upper[keys])
        as_row = crossed | self.penalty.loosens(relax)
        self.bound(variable, domain, np.where(as_row, -inf, lower), np.where(as_row, inf, upper))
        self.require(
            name,
            domain,
            variable[domain.key],
            lower=np.where(as_row, lower, -inf),
            upper=np.where(as_row, upper, inf),
            unit=variable.unit,
            text=text,
            relax=relax,
            data=data,
        )

    def settle_start(self) -> None:
        for variable in self.variables.values():
            np.clip(variable.start, variable.lower, variable.upper, out=variable.start)
        settle(self.equations)

    def finish(
        self,
        title: str,
        facts: tuple[tuple[str, str], ...],
        goal: Objective,
        shown: tuple[str, ...] = (),
    ) -> Model:
        """Complete the start point, add the slacks, and minimize `goal` plus their cost."""
        self._shorten_names()
        self.settle_start()
        equations, cost = penalize(self.equations, self.penalty, self.scale)
        goal = replace(goal, expr=cost + goal.expr)
        model = Model(title, facts, tuple(equations), goal, shown=shown)
        if self.start.marginals:
            return replace(model, start_marginals=self.start.marginals_for(model))
        return model

    def _shorten_names(self) -> None:
        """A variable's only definition need not say where it holds."""
        counts = Counter(equation.defines for equation in self.equations)
        for place, equation in enumerate(self.equations):
            variable = equation.defines
            is_generated = variable and equation.name == _definition_name(
                variable.name, equation.domain
            )
            if variable and is_generated and counts[variable] == 1:
                self.equations[place] = replace(equation, name=f"def_{variable.name}")


def _definition_name(quantity: str, domain: Domain) -> str:
    """def_t_cell on buried_cell is def_t_cell_buried."""
    words = ["def", *quantity.split("_")]
    return "_".join(words + [word for word in domain.name.split("_") if word not in words])

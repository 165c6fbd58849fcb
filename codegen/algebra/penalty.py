"""Turning rows into penalized ones: the l1 and l∞ relaxations, and soft limits."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.evaluate import value_of
from gasnlp.codegen.algebra.expressions import Expr, Number, Ref, Row, Sum, Variable, is_number
from gasnlp.codegen.algebra.model import Equation
from gasnlp.codegen.algebra.sets import Domain, Set

Norm = Literal["l1", "linf", "none"]

SOFT_WEIGHT = 1e-3
"""A soft limit is used only where it helps, and long before any true slack."""


@dataclass(frozen=True, kw_only=True)
class Penalty:
    norm: Norm = "l1"
    weights: Mapping[str, float] = field(default_factory=dict)
    """The relaxed classes of rows, each with the weight of its slacks. An entry for a row's
    `datum` overrides that of its class, and one for `class:datum` overrides both."""
    soft: Mapping[str, float] = field(default_factory=dict)
    """By how much the rows of a class may be missed, in their own unit; also by `datum`."""

    def allowance(self, category: str | None, datum: str) -> float:
        return self.soft.get(datum, self.soft.get(category or "", 0.0))

    def relaxes(self, category: str | None) -> bool:
        return self.norm != "none" and category in self.weights

    def weight(self, category: str, datum: str) -> float:
        """Infinite for a row that takes no slack."""
        names = (f"{category}:{datum}", datum, category) if self.relaxes(category) else ()
        return next((self.weights[name] for name in names if name in self.weights), np.inf)

    def loosens(self, category: str | None) -> bool:
        return self.relaxes(category) or category in self.soft


@dataclass(frozen=True)
class _Slack:
    variable: Variable
    equation: Equation
    sign: int
    weight: float
    soft: bool
    scale: Expr

    @property
    def cost(self) -> Expr:
        return self.weight * self.term / self.scale

    @property
    def term(self) -> Expr:
        return self.variable[self.equation.domain.key]


def penalize(
    equations: Iterable[Equation], penalty: Penalty, scale_of: Callable[[str], Expr]
) -> tuple[list[Equation], Expr]:
    """The equations with their slacks, which start at what the start point needs, and the cost.

    Rows and costs are divided by the scale of their unit. Slacks stay in that unit.
    """
    relaxed: list[Equation] = []
    slacks: list[_Slack] = []
    for equation in equations:
        scale = scale_of(equation.unit)
        own = _slacks(equation, penalty, scale)
        right = equation.row.right
        for slack in own:
            right = right + slack.term if slack.sign > 0 else right - slack.term
        row = Row(equation.row.left / scale, equation.row.sense, right / scale)
        relaxed.append(replace(equation, row=row) if own or not is_number(scale, 1) else equation)
        slacks += own

    bounded = [slack for slack in slacks if penalty.norm == "linf" and not slack.soft]
    cost = _cost([slack for slack in slacks if slack.soft or not bounded])
    if not bounded:
        return relaxed, cost
    start = max(s.weight * s.variable.start.max() / value_of(s.scale).item() for s in bounded)
    largest = Ref(_nonnegative("largest_slack", "largest slack of any row", "1", None, [start]))
    relaxed += [
        Equation(
            f"{slack.variable.name}_cap",
            f"{slack.variable.name} is at most the largest slack",
            slack.variable.unit,
            slack.equation.domain,
            slack.cost <= largest,
            section="Penalty",
        )
        for slack in bounded
    ]
    return relaxed, largest + cost


def _cost(slacks: list[_Slack]) -> Expr:
    """One sum for each domain."""
    bodies: dict[Domain, Expr] = {}
    for slack in slacks:
        domain = slack.equation.domain
        bodies[domain] = bodies.get(domain, Number(0.0)) + slack.cost
    return sum((Sum(domain, body) for domain, body in bodies.items()), Number(0.0))


def _slacks(equation: Equation, penalty: Penalty, scale: Expr) -> list[_Slack]:
    category, limit = equation.category, penalty.allowance(equation.category, equation.datum)
    if category is None or not (limit or penalty.relaxes(category)):
        return []
    over = equation.domain.key.set
    residuals = np.zeros(len(over))
    residuals[equation.domain.keys] = np.nan_to_num(equation.residuals({}))
    slacks = []
    for sign in {"==": (1, -1), "<=": (1,), ">=": (-1,)}[equation.row.sense]:
        side, text = ("over", "excess") if sign > 0 else ("under", "shortfall")
        needed = np.maximum(sign * residuals, 0)
        if limit:
            name, soft = f"{equation.name}_soft_{side}", np.minimum(needed, limit)
            variable = _nonnegative(name, f"allowed {text}", equation.unit, over, soft, limit)
            slacks.append(_Slack(variable, equation, sign, SOFT_WEIGHT, True, scale))
        if penalty.relaxes(category):
            name, rest = f"{equation.name}_{side}", np.maximum(needed - limit, 0)
            variable = _nonnegative(name, f"{text} in {equation.name}", equation.unit, over, rest)
            weight = penalty.weight(category, equation.datum)
            slacks.append(_Slack(variable, equation, sign, weight, False, scale))
    return slacks


def _nonnegative(
    name: str,
    text: str,
    unit: str,
    over: Set | None,
    start: Floats | list[float],
    upper: float = np.inf,
) -> Variable:
    size = len(start)
    return Variable(name, text, unit, over, np.zeros(size), np.full(size, upper), np.array(start))

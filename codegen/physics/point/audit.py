"""Recomputing every row and bound from returned values, so that no verdict rests on a solver."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.evaluate import Levels
from gasnlp.codegen.algebra.sets import Set
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.records.instance.scales import FLOW_UNITS
from gasnlp.codegen.records.violations import Violation


@dataclass(frozen=True)
class Audit:
    max_violation: float
    violations: tuple[Violation, ...]
    """Beyond the tolerance and any soft limit, the largest for its scale first."""
    soft_uses: tuple[Violation, ...]
    """The rows that hold only thanks to a soft limit, the largest for its scale first."""
    worst: float
    """The largest violation, in tolerances of its own unit."""
    overlooked: bool
    """A row is violated that the solver never saw, because the start lay far from it."""


@dataclass(frozen=True)
class _Block:
    pattern: Violation
    over: Set
    keys: Positions
    amounts: Floats
    excess: Floats
    """Positive where the left side is too large."""
    watched: bool = False


def audit(m: Context, levels: Levels) -> Audit:
    """Against the model without slacks."""
    largest, worst, overlooked, scales = 0.0, 0.0, False, m.instance.scales
    violations: list[Violation] = []
    soft_uses: list[Violation] = []
    for block in _blocks(m, levels):
        allowed = m.penalty.allowance(block.pattern.category, block.pattern.limit)
        tolerance = scales.tolerance(block.pattern.unit)
        beyond = float(block.amounts.max()) - allowed
        largest, worst = max(largest, beyond), max(worst, beyond / tolerance)
        overlooked |= block.watched and beyond > tolerance
        for row in np.flatnonzero(block.amounts > tolerance):
            key, amount = block.keys[row], float(block.amounts[row])
            found = replace(
                block.pattern,
                element=m.owners[block.over][key].id,
                part=block.over.labels[key],
                excess=bool(block.excess[row] > 0),
            )
            if amount - allowed > tolerance:
                violations.append(replace(found, amount=amount - allowed))
            else:
                soft_uses.append(replace(found, amount=amount))
    for listed in (violations, soft_uses):
        listed.sort(key=lambda violation: -violation.amount / scales.of(violation.unit))
    return Audit(largest, tuple(violations), tuple(soft_uses), worst, overlooked)


def _blocks(m: Context, levels: Levels) -> Iterator[_Block]:
    for equation in (*m.equations, *m.watched):
        category = str(equation.category or "model")
        pattern = Violation(
            category,
            "",
            equation.name,
            0.0,
            equation.unit,
            text=equation.text,
            limit=equation.datum,
        )
        domain, residuals = equation.domain, equation.residuals(levels)
        amounts, watched = equation.shortfalls(residuals), equation in m.watched
        yield _Block(pattern, domain.key.set, domain.keys, amounts, residuals, watched)
    for name, variable in m.variables.items():
        if name in levels and variable.set is not None:
            text = f"bounds of the {variable.text}"
            pattern = Violation("model", "", f"{name}_bounds", 0.0, variable.unit, text=text)
            excess = levels[name] - np.clip(levels[name], variable.lower, variable.upper)
            amounts = np.where(np.isnan(excess), np.inf, np.abs(excess))
            if variable.unit in FLOW_UNITS:  # in a diverged one, a balance's error would drown
                amounts += np.finfo(float).eps * np.abs(np.nan_to_num(levels[name]))
            yield _Block(pattern, variable.set, np.arange(len(excess)), amounts, excess)

"""What holds a solution back, read from its multipliers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.expressions import Variable
from gasnlp.codegen.algebra.sets import Set
from gasnlp.codegen.physics.point.readout import Readout
from gasnlp.codegen.physics.stations.drives import SHAFT_SPEED
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.violations import ConstraintClass

_NOISE = 1e-6
"""An interior point method leaves μ/distance on a bound that does not bind, with μ near 1e-9."""
_AT_BOUND = 10
"""Tolerances within which a value counts as being at its bound."""


class Price(NamedTuple):
    """By how much the objective would fall if a constraint gave way by one `unit`."""

    category: str
    limit: str
    """The field that the constraint enforces; empty for a law."""
    element: str
    part: str
    unit: str
    value: float
    is_upper: bool = False
    """It gives way by rising."""


def prices(solved: Readout) -> list[Price]:
    """Of each row and bound that belongs to a class of constraints, the highest first."""
    return sorted((*_of_rows(solved), *_of_bounds(solved)), key=lambda price: -price.value)


def _of_rows(solved: Readout) -> Iterator[Price]:
    for row in solved.model.equations:
        if row.category and (marginals := solved.solution.marginals.get(row.name)) is not None:
            pattern = Price(row.category, row.datum, "", "", row.unit, 0.0)
            keys = row.domain.keys
            yield from _each(solved, pattern, row.domain.key.set, keys, marginals[keys])


def _of_bounds(solved: Readout) -> Iterator[Price]:
    m, instance = solved.problem.context, solved.instance
    nodes, arcs = m.network_nodes.keys, np.arange(len(instance.network.arcs))
    flows, masses = (
        Bounds.of(arc.flow_limits(measure) for arc in instance.network.arcs)
        for measure in (Measure.VOLUME, Measure.MASS)
    )
    limits: list[tuple[Variable, Positions, Bounds, ConstraintClass, str]] = [
        (m.p, nodes, instance.technical_pressure, ConstraintClass.PRESSURE, "pressure"),
        (m.p, nodes, instance.contract_pressure, ConstraintClass.CONTRACT_PRESSURE, "pressure"),
        (m.supply, nodes, instance.supply, ConstraintClass.SUPPLY, "flow"),
        (m.q, arcs, flows * instance.mean_gas.norm_density, ConstraintClass.FLOW, "flow"),
        (m.q, arcs, masses, ConstraintClass.FLOW, "mass_flow"),
    ]
    if units := m.circuit.compressors:
        speeds = Bounds.of((unit.speed_min, unit.speed_max) for unit in units.values())
        machines = np.array(list(units), dtype=np.intp)
        limits += [
            (m.variables[SHAFT_SPEED.name], machines, speeds, ConstraintClass.SHAFT_SPEED, "speed")
        ]
    for variable, keys, bounds, category, field in limits:
        if variable.set is None or variable.name not in solved.solution.marginals:
            continue
        values, marginals = solved.levels(variable.name), solved.solution.marginals[variable.name]
        near = _AT_BOUND * instance.scales.tolerance(variable.unit)
        for side, bound, sign in (("min", bounds.lower, 1), ("max", bounds.upper, -1)):
            holds = (np.abs(values[keys] - bound) <= near) & (sign * marginals[keys] > 0)
            pattern = Price(category, f"{field}_{side}", "", "", variable.unit, 0.0)
            yield from _each(solved, pattern, variable.set, keys[holds], marginals[keys[holds]])


def _each(
    solved: Readout, pattern: Price, over: Set, keys: Positions, marginals: Floats
) -> Iterator[Price]:
    owners, binds = solved.problem.context.owners[over], np.abs(marginals) > _NOISE
    for key, marginal in zip(keys[binds].tolist(), marginals[binds].tolist(), strict=True):
        yield pattern._replace(
            element=owners[key].id,
            part=over.labels[key],
            value=abs(marginal),
            is_upper=marginal < 0,
        )

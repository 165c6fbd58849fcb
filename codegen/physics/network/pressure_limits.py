"""The limits of the nodes' pressures."""

from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.network.available_pressures import available_pressures, fixed_pressures
from gasnlp.codegen.records.violations import ConstraintClass


class _Limits(NamedTuple):
    name: str
    bounds: Bounds
    text: str
    category: ConstraintClass = ConstraintClass.PRESSURE
    data: tuple[str, str] = ("pressure_min", "pressure_max")


def pressure_limits(m: Context) -> None:
    """p_min ≤ p ≤ p_max, for the technical and the contract limits."""
    contract = ConstraintClass.CONTRACT_PRESSURE
    limits = [
        _Limits("pressure", m.instance.technical_pressure, "the pressure"),
        _Limits("contract", m.instance.contract_pressure, "the contract pressure", contract),
    ]
    if m.formulation.simulating:
        limits = _in_a_simulation(m, limits)
    for name, bounds, text, category, data in limits:
        if m.formulation.curtailing and m.penalty.relaxes(category):
            m.bound(m.p, m.network_nodes, 0.0, bounds.upper + m.penalty.soft.get(category, 0.0))
        m.limit(name, m.p, m.network_nodes, *bounds.ends, text=text, relax=category, data=data)


def _in_a_simulation(m: Context, limits: list[_Limits]) -> list[_Limits]:
    """p ≤ p_available is a bound. Fixed pressures get rows of their own, which can weigh more."""
    available, fixed = available_pressures(m), fixed_pressures(m.instance)
    m.bound(m.p, m.network_nodes, 0.0, available)

    def unless_implied(bounds: Bounds) -> Bounds:
        lower = np.where(bounds.lower <= fixed, -np.inf, bounds.lower)
        return Bounds(
            lower, np.where(bounds.upper >= np.fmin(fixed, available), np.inf, bounds.upper)
        )

    held = Bounds(fixed, np.where(fixed < available, fixed, np.inf))
    return [
        _Limits("fixed", held, "the fixed pressure", data=("set_pressure", "pressure_max")),
        *(each._replace(bounds=unless_implied(each.bounds)) for each in limits),
    ]

"""The limits of the nodes' pressures."""

from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.network.available_pressures import available_pressures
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
    available, both = available_pressures(m), m.instance.pressure
    m.bound(m.p, m.network_nodes, 0.0, available)

    def rows(each: _Limits, of_fixed: bool) -> _Limits:
        kept, (lower, upper) = (both.lower == both.upper) == of_fixed, each.bounds.ends
        upper = np.where(kept & (upper < available), upper, np.inf)
        return each._replace(bounds=Bounds(np.where(kept, lower, -np.inf), upper))

    fixed = _Limits("fixed", both, "the fixed pressure", data=("set_pressure", "set_pressure"))
    return [rows(fixed, of_fixed=True), *(rows(each, of_fixed=False) for each in limits)]

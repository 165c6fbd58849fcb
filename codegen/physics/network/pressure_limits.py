"""The limits of the nodes' pressures."""

from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.records.violations import ConstraintClass


def pressure_limits(m: Context) -> None:
    """p_min ≤ p ≤ p_max, for the technical and the contract limits."""
    for name, bounds, text, category in (
        ("pressure", m.instance.technical_pressure, "the pressure", ConstraintClass.PRESSURE),
        (
            "contract",
            m.instance.contract_pressure,
            "the contract pressure",
            ConstraintClass.CONTRACT_PRESSURE,
        ),
    ):
        if m.formulation.curtailing and m.penalty.relaxes(category):
            m.bound(m.p, m.network_nodes, 0.0, bounds.upper + m.penalty.soft.get(category, 0.0))
        m.limit(
            name,
            m.p,
            m.network_nodes,
            bounds.lower,
            bounds.upper,
            text=text,
            relax=category,
            data=("pressure_min", "pressure_max"),
        )

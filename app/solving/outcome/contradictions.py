"""Contradictions in the data, which settle a nomination before anything is solved."""

from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.supplies import calorific_spread
from gasnlp.codegen.records.violations import (
    PRESSURE_CLASSES,
    ConstraintClass,
    Violation,
)
from gasnlp.solving.planning.plan import Plan


def open_contradictions(instance: Instance, plan: Plan) -> tuple[Violation, ...]:
    """Those that no soft limit could bridge, if it is used on both sides."""

    def soft(category: str) -> float:
        return plan.penalty.soft.get(category, 0.0)

    def bridge(category: str) -> float:
        gas, spread = instance.mean_gas, 1 + calorific_spread(instance.gases)
        heat_per_kg = gas.calorific_value / gas.norm_density
        supply, heat = soft(ConstraintClass.SUPPLY), soft(ConstraintClass.HEAT_POWER)
        match category:
            case ConstraintClass.BALANCE:
                by_heat = heat * spread / heat_per_kg if instance.heat_power.limited.any() else 0.0
                return (soft(category) + supply + by_heat) * len(instance.network.nodes)
            case ConstraintClass.HEAT_POWER:
                return heat + supply * spread * heat_per_kg
            case ConstraintClass.PRESSURE | ConstraintClass.CONTRACT_PRESSURE:
                return 2 * max(map(soft, PRESSURE_CLASSES))
        return 2 * soft(category)

    tolerance = instance.scales.tolerance
    return tuple(
        c for c in instance.contradictions if c.amount > bridge(c.category) + tolerance(c.unit)
    )

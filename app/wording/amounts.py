"""Amounts and violations in the user's own units and limits."""

from dataclasses import replace
from math import ceil, floor, isclose, isfinite, log10

from gasnlp.codegen.formats.quantities.shown import ShownUnits, with_unit
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE, PRESSURE
from gasnlp.codegen.physics.gas.qualities import CALORIFIC_VALUE
from gasnlp.codegen.records.amounts import Amount, Measure, Medium
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.machines import Compressor
from gasnlp.codegen.records.violations import TOLERANCE, ConstraintClass, Violation
from gasnlp.results.tables import NODE_CLASSES, VOLUME_ROWS
from gasnlp.solving.replay.renomination import contents
from gasnlp.solving.stages.stage import Stage

ARC_FLOW_LIMITS = {f"{measure}_{side}": measure for measure in Measure for side in ("min", "max")}
_AT_LIMIT = 1e-3
"""Relative distance within which a shaft speed is at its limit."""


def rounded_up(amount: float) -> str:
    """To three digits, so that the amount as printed is enough. A solver's noise is not counted."""
    step = 10.0 ** (floor(log10(amount)) - 2)
    return f"{ceil((amount - min(step / 100, TOLERANCE / 10)) / step) * step:.12g}"


def amount_text(amount: float, unit: str, units: ShownUnits) -> str:
    """Of a positive amount in one of the model's units. A flow needs its gas: see `flow_text`."""
    if unit == "bar":
        quantity = "pressure difference"
        amount, unit = units.value(quantity, amount), units.label(quantity)
    elif unit == "1000/min":
        amount, unit = 1000 * amount, "1/min"
    return with_unit(float(rounded_up(amount)) if isfinite(amount) else amount, unit)


def flow_text(amount: Amount, gas: Medium, units: ShownUnits) -> str:
    return amount_text(units.amount(amount, gas), units.flow, units)


def excess_text(violation: Violation, stage: Stage, units: ShownUnits) -> str:
    """The violation's amount. A flow is converted with the gas at its own node or arc."""
    if violation.category == ConstraintClass.OWN:  # in the units of its function
        number = float(amount_text(violation.amount, "", units))
        return with_unit(number, "" if violation.unit == "1" else violation.unit)
    if violation.unit != "kg/s" and violation.limit not in ARC_FLOW_LIMITS:
        return amount_text(violation.amount, violation.unit, units)
    return flow_text(missed_flow(violation, stage.instance), _gas_at(violation, stage), units)


def missed_flow(violation: Violation, instance: Instance) -> Amount:
    """In the measure of its limit. The model keeps a volume as its mass of mean gas."""
    is_volume = violation.constraint.startswith(VOLUME_ROWS)
    measure = ARC_FLOW_LIMITS.get(violation.limit, Measure.VOLUME if is_volume else Measure.MASS)
    density = instance.mean_gas.norm_density if measure is Measure.VOLUME else 1.0
    return Amount(violation.amount / density, measure)


def _gas_at(violation: Violation, stage: Stage) -> Gas:
    """The one that the node feeds or takes, or that the arc carries."""
    network, name = stage.instance.network, violation.element
    is_arc = name in network.arc_index
    if name in network.node_index and (not is_arc or violation.category in NODE_CLASSES):
        node = network.node_index[name]
        density, heat = (contents(stage, each)[node] for each in (Measure.MASS, Measure.ENERGY))
    else:
        arc = network.arc_index[name]
        node = (network.outlets if stage.flows[arc] < 0 else network.inlets)[arc]
        density, heat = stage.norm_densities[node], stage.at_nodes(CALORIFIC_VALUE)[node]
    return replace(stage.instance.mean_gas, norm_density=density, calorific_value=heat)


def sea_level_pressure(pressure: float, node: int, instance: Instance, units: ShownUnits) -> float:
    """The pressure that reads at sea level as this one does at the node, in the unit shown."""
    is_gauge = PRESSURE.unit(units.pressure).gauge
    return float(pressure + is_gauge * (ATMOSPHERE - instance.air_pressure[node]))


def pressure_text(pressure: float, node: int, instance: Instance, units: ShownUnits) -> str:
    return units.text("pressure", sea_level_pressure(pressure, node, instance, units))


def compressor_of(violation: Violation, stage: Stage) -> Compressor | None:
    circuit = stage.circuit
    units = circuit.compressors.items()
    return next((unit for arc, unit in units if circuit.arc_labels[arc] == violation.part), None)


def in_users_terms(violation: Violation, stage: Stage) -> Violation:
    """A law of a machine is missed because its speed is at a limit. Name that limit."""
    unit = compressor_of(violation, stage)
    if unit is None or violation.limit not in ("head", "operating_volume"):
        return violation
    speed = next(
        machine.shaft_speed
        for machine in stage.machines
        if machine.compressor is unit and machine.station.id == violation.element
    )
    what = "head" if violation.limit == "head" else "volume flow"
    most, side, limit = (
        ("largest", "highest", unit.speed_max)
        if violation.excess
        else ("least", "lowest", unit.speed_min)
    )
    if not isclose(speed, limit, rel_tol=_AT_LIMIT):
        return replace(violation, text=f"{most} {what} at a speed that the other limits allow")
    return replace(violation, text=f"{most} {what} at its {side} speed, {1000 * limit:g} 1/min")

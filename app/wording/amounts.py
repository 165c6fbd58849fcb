"""Amounts and violations in the user's own units and limits."""

from dataclasses import replace
from math import ceil, floor, isclose, isfinite, log10

from gasnlp.codegen.formats.quantities.shown import ShownUnits, with_unit
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE, PRESSURE
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.machines import Compressor
from gasnlp.codegen.records.violations import TOLERANCE, Violation
from gasnlp.solving.stages.stage import Stage

_QUANTITIES = {"bar": "pressure difference", "kg/s": "flow"}
_AT_LIMIT = 1e-3
"""Relative distance within which a shaft speed is at its limit."""


def rounded_up(amount: float) -> str:
    """To three digits, so that the amount as printed is enough. A solver's noise is not counted."""
    step = 10.0 ** (floor(log10(amount)) - 2)
    return f"{ceil((amount - min(step / 100, TOLERANCE / 10)) / step) * step:.12g}"


def amount_text(amount: float, unit: str, units: ShownUnits) -> str:
    """Of a positive amount in one of the model's units."""
    if quantity := _QUANTITIES.get(unit):
        amount, unit = units.value(quantity, amount), units.label(quantity)
    elif unit == "1000/min":
        amount, unit = 1000 * amount, "1/min"
    return with_unit(float(rounded_up(amount)) if isfinite(amount) else amount, unit)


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

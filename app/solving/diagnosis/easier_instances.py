"""Easier versions of an instance. Their decisions show where the real one fails."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.conversion import unlimited
from gasnlp.codegen.records.instance.supplies import calorific_spread
from gasnlp.codegen.records.machines import Compressor
from gasnlp.codegen.records.network import (
    NO_FLOW_LIMITS,
    Arc,
    CompressorStation,
    ControlValve,
    Facility,
    Pipe,
)
from gasnlp.codegen.records.violations import ConstraintClass

_AMPLE_POWER = ((1000.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
"""MW, at any speed and ambient temperature."""


def with_free_flows(instance: Instance, soft: Mapping[str, float]) -> Instance:
    """No arc has flow bounds, any gas may carry a heat power, and soft balances ease supplies."""
    gas, imbalance = instance.mean_gas, soft.get(ConstraintClass.BALANCE, 0.0)
    instance = instance.widened({ConstraintClass.SUPPLY: imbalance})
    arcs = tuple(replace(arc, **NO_FLOW_LIMITS) for arc in instance.network.arcs)
    margin = np.abs(instance.heat_power.middle) * calorific_spread(instance.gases)
    margin += np.nan_to_num(imbalance * gas.calorific_value / gas.norm_density)
    return replace(
        instance,
        network=replace(instance.network, arcs=arcs),
        amounts={**instance.amounts, Measure.ENERGY: instance.heat_power.widened(margin)},
    )


def with_lower_pressures(instance: Instance, share: float) -> Instance:
    """Minima shrink to a share of their gauge pressure, and flows and gases have no limits."""
    air, upper = instance.air_pressure, instance.pressure.upper
    lower = np.minimum(instance.pressure.lower, upper)
    lower = np.minimum(lower, air + share * (lower - air))
    arcs = tuple(_unlimited(arc, share) for arc in instance.network.arcs)
    return replace(
        instance,
        network=replace(instance.network, arcs=arcs),
        technical_pressure=Bounds(lower, upper),
        contract_pressure=unlimited(len(lower)),
        quality_limits={},
        own_rows=(),
        contradictions=(),
    )


def with_any_pressures(instance: Instance) -> Instance:
    """No limit is left but those of machines, and the highest pressures of entries."""
    upper = instance.pressure.upper
    upper = np.where(instance.supply.upper > 0, upper, upper.max())
    return replace(
        with_lower_pressures(instance, 0.0),
        technical_pressure=Bounds(0 * instance.air_pressure, upper),
    )


def _unlimited(arc: Arc, share: float) -> Arc:
    arc = replace(arc, **NO_FLOW_LIMITS, operating_flow_min=-inf, operating_flow_max=inf)
    if isinstance(arc, Facility):
        arc = replace(arc, inlet_pressure_min=share * arc.inlet_pressure_min)
    if isinstance(arc, ControlValve) and arc.set_pressure is not None:
        highest = min(arc.outlet_pressure_max, arc.set_pressure)
        arc = replace(arc, set_pressure=None, outlet_pressure_max=highest)
    return replace(arc, speed_limit=inf) if isinstance(arc, Pipe) else arc


def with_strong_drives(instance: Instance) -> Instance:
    arcs = tuple(map(_strengthened, instance.network.arcs))
    return replace(instance, network=replace(instance.network, arcs=arcs))


def _strengthened(arc: Arc) -> Arc:
    def strong(unit: Compressor) -> Compressor:
        return replace(unit, drive=replace(unit.drive, power_limit=_AMPLE_POWER))

    if isinstance(arc, CompressorStation) and arc.machinery:
        return replace(arc, machinery=arc.machinery.with_each(strong))
    return arc

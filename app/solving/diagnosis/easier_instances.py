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
    Pipe,
    with_demanded_bypasses,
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


def with_any_pressures(instance: Instance) -> Instance:
    """Of the nodes' limits, only the highest pressures of entries are left."""
    network, upper = instance.network, instance.pressure.upper
    upper = np.where(instance.supply.upper > 0, upper, upper.max())
    arcs = with_demanded_bypasses(map(_wide_open, network.arcs), network.rules)
    return replace(
        instance,
        network=replace(network, arcs=arcs),
        technical_pressure=Bounds(0 * instance.air_pressure, upper),
        contract_pressure=unlimited(len(upper)),
        quality_limits={},
        own_rows=(),
        contradictions=(),
    )


def _wide_open(arc: Arc) -> Arc:
    """A set point is a maximum, which no bypass escapes. Speeds have no limit."""
    if isinstance(arc, ControlValve) and arc.set_pressure is not None:
        highest = min(arc.outlet_pressure_max, arc.set_pressure)
        return replace(arc, set_pressure=None, outlet_pressure_max=highest, has_bypass=False)
    if isinstance(arc, CompressorStation) and arc.set_ratio is not None:
        return replace(arc, set_ratio=None, ratio_max=min(arc.ratio_max, arc.set_ratio))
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

"""Easier versions of an instance. Their decisions show where the real one fails."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.supplies import calorific_spread
from gasnlp.codegen.records.machines import Compressor
from gasnlp.codegen.records.network import NO_FLOW_LIMITS, Arc, CompressorStation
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


def with_strong_drives(instance: Instance) -> Instance:
    arcs = tuple(map(_strengthened, instance.network.arcs))
    return replace(instance, network=replace(instance.network, arcs=arcs))


def _strengthened(arc: Arc) -> Arc:
    def strong(unit: Compressor) -> Compressor:
        return replace(unit, drive=replace(unit.drive, power_limit=_AMPLE_POWER))

    if isinstance(arc, CompressorStation) and arc.machinery:
        return replace(arc, machinery=arc.machinery.with_each(strong))
    return arc

"""The models that a proof can cover, and the instance whose relaxation covers one."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from operator import and_

import numpy as np

from gasnlp.codegen.algebra.arrays import Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import enclose
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.stations.polynomials import polynomial
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.conversion import Conversion, with_volume_limits
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.codegen.records.own import OWN_PREFIX
from gasnlp.codegen.records.violations import ConstraintClass

_WIDENED_CLASSES = frozenset(
    {
        ConstraintClass.PRESSURE,
        ConstraintClass.CONTRACT_PRESSURE,
        ConstraintClass.SUPPLY,
        ConstraintClass.HEAT_POWER,
        ConstraintClass.QUALITY,
        ConstraintClass.OWN,
    }
)
"""The soft limits that `Instance.widened` builds into the data."""


def has_soft_elements(soft: Mapping[str, float]) -> bool:
    """Soft limits that the data cannot express, and that therefore rule a proof out."""
    return not all(key in _WIDENED_CLASSES or key.startswith(OWN_PREFIX) for key in soft)


def is_provable(instance: Instance, selection: Selection) -> bool:
    """Every choice must carry an enclosure, which one that a user registers need not."""
    return all(
        choice.enclosure is not None
        for element in selection.representatives(instance.network)
        for choice in selection.concretizations(element)
    )


def outer_instance(instance: Instance, selection: Selection, soft: Mapping[str, float]) -> Instance:
    """With normal volumes only, which allow all the flows that the selection's model allows."""
    instance = instance.widened(soft)
    amounts = qualities.asked_amounts(instance, selection)
    conversion = modelled_conversion(instance, selection)
    volume = reduce(and_, (conversion.convert(amounts[m], m, Measure.VOLUME) for m in Measure))
    if selection.has(aspects.FUEL_GAS):
        volume = volume + fuel_volumes(instance, selection, volume.upper > 0)
    network = with_volume_limits(instance.network, _modelled(instance, selection).values())
    return replace(instance.with_volumes(volume), network=network)


def modelled_conversion(instance: Instance, selection: Selection) -> Conversion:
    modelled = _modelled(instance, selection)
    return replace(instance.conversion, gases=[modelled[gas] for gas in instance.gases])


def fuel_volumes(instance: Instance, selection: Selection, feeds: Mask) -> Bounds:
    """By node: what fuel that is withdrawn adds to its flow into the network."""
    modelled = _modelled(instance, selection)
    values = [modelled[gas].calorific_value for gas in (instance.mean_gas, *instance.fed_gases)]
    ratio = instance.assumptions.heating_value_ratio
    taken = _fuel_power(instance) / (Bounds.between(min(values), max(values)) * ratio)
    return Bounds.between(taken.lower.sum(), taken.upper.sum()) * feeds.astype(float) - taken


def _modelled(instance: Instance, selection: Selection) -> dict[Gas, Gas]:
    """Each gas, with the mean gas's density and calorific value unless the model tracks them."""
    untracked = {
        quality.attribute: getattr(instance.mean_gas, quality.attribute)
        for quality in (qualities.NORM_DENSITY, qualities.CALORIFIC_VALUE)
        if not selection.has(quality.aspect)
    }
    return {gas: replace(gas, **untracked) for gas in {instance.mean_gas, *instance.gases}}


def _fuel_power(instance: Instance) -> Bounds:
    """By node, in MW: what the drives that tap it can burn."""
    network = instance.network
    burnt = Bounds(*np.zeros((2, len(network.nodes))))
    for station in network.arcs_of(CompressorStation):
        tap = network.node_index[station.fuel_node or station.inlet]
        ambient = (
            instance.ambient_temperature(station.id) or instance.assumptions.ambient_temperature
        )
        for machine in station.machinery.compressors if station.machinery else ():
            if machine.drive.burns_gas:
                power = Bounds.between(0.0, machine.largest_power(ambient))
                own = enclose(lambda x, *c: polynomial(c, x), power, *machine.drive.energy_rate)
                burnt.lower[tap] += min(own.lower, 0)
                burnt.upper[tap] += max(own.upper, 0)
    return burnt

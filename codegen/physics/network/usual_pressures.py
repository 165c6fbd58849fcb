"""Sensible pressures where no limit says how high they may go."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.atmosphere import SEA_LEVEL
from gasnlp.codegen.records.instance.scales import with_regulated_outlets
from gasnlp.codegen.records.topology import connected_parts

USUAL_PRESSURE = 60.0
"""bar, of a network that states no pressure at all."""
_RESERVE = 1.2
"""A free level keeps this multiple of the gauge pressure that is asked for."""


def usual_pressures(instance: Instance) -> Floats:
    """By node: the highest pressure that its zone states, or else its network."""
    stated = with_regulated_outlets(instance.network, instance.pressure)
    figures = np.where(
        np.isfinite(stated.upper), stated.upper, SEA_LEVEL + _RESERVE * (stated.lower - SEA_LEVEL)
    )
    own = _highest_in_zone(instance, figures)
    is_stated = own > _RESERVE * 1e-3 + np.maximum(instance.air_pressure, SEA_LEVEL)
    return np.where(is_stated, own, own.max() if is_stated.any() else USUAL_PRESSURE)


def usual_range(instance: Instance) -> Bounds:
    """The limits, with the usual pressure in place of a missing maximum."""
    limits = instance.pressure
    if (is_limited := np.isfinite(limits.upper)).all():
        return limits
    usual = np.maximum(usual_pressures(instance), limits.lower)
    return Bounds(limits.lower, np.where(is_limited, limits.upper, usual))


def has_free_level(instance: Instance) -> Mask:
    """By node: whether no maximum holds anywhere in its zone."""
    is_limited = np.isfinite(instance.pressure.upper)
    return ~is_limited if is_limited.all() else _highest_in_zone(instance, 1.0 * is_limited) == 0


def _highest_in_zone(instance: Instance, values: Floats) -> Floats:
    """A zone ends at whatever can be switched."""
    network = instance.network
    joins = np.array([not arc.states for arc in network.arcs], dtype=bool)
    zones = connected_parts(len(values), network.inlets[joins], network.outlets[joins])
    highest = np.full(len(values), -np.inf)
    np.maximum.at(highest, zones, values)
    return highest[zones]

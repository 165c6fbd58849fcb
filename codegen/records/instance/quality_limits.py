"""The limits that nodes set on the quality of their gas, against what the entries can blend."""

from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.gas import Gas, wobbe_index
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import UNLIMITED, NodeNomination
from gasnlp.codegen.records.violations import TOLERANCE, ConstraintClass, Violation


class Limited(NamedTuple):
    words: str
    unit: str
    scale: float = 1.0
    """From the records' unit to this one."""


LIMITED = {
    "hydrogen": Limited("hydrogen share", "percent", 100.0),
    "calorific_value": Limited("calorific value", "MJ/m3"),
    "wobbe": Limited("Wobbe index", "MJ/m3"),
}
"""By the field of a node's nomination; a node's own fields end in _min and _max."""


def quality_limits(
    network: Network, by_node: Sequence[NodeNomination], volume: Bounds
) -> dict[str, Bounds]:
    """Of the qualities that some node limits. An entry or exit without flow sets no limit."""
    is_boundary = np.array([node.kind != "innode" for node in network.nodes])
    idle = is_boundary & (volume.lower == 0) & (volume.upper == 0)
    limits = {}
    for name in LIMITED:
        own = list(map(attrgetter(f"{name}_min", f"{name}_max"), network.nodes))
        nominated = list(map(attrgetter(name), by_node))
        if {*own, *nominated} == {UNLIMITED}:
            continue
        both = Bounds.of(own) & Bounds.of(nominated)
        both.lower[idle], both.upper[idle] = -np.inf, np.inf
        if both.limited.any():
            limits[name] = both
    return limits


def blend_ranges(gases: Sequence[Gas]) -> dict[str, Bounds]:
    """Of each quality over all blends."""
    values = np.array([gas.calorific_value for gas in gases])
    densities = np.array([gas.norm_density for gas in gases])
    shares = [gas.hydrogen_share for gas in gases]
    # A blend's Wobbe index lies below the highest of its parts, but can lie below the lowest too.
    lowest_wobbe = wobbe_index(values.min(), densities.max())
    return {
        "hydrogen": Bounds.between(min(shares), max(shares)),
        "calorific_value": Bounds.between(values.min(), values.max()),
        "wobbe": Bounds.between(lowest_wobbe, wobbe_index(values, densities).max()),
    }


def can_bind(
    limits: Mapping[str, Bounds], blends: Mapping[str, Bounds]
) -> Iterator[tuple[int, str]]:
    """The node and the quality of each limit that some blend may miss."""
    for name, bounds in limits.items():
        met = (bounds.lower <= blends[name].lower) & (blends[name].upper <= bounds.upper)
        yield from ((node, name) for node in np.flatnonzero(bounds.limited & ~met).tolist())


def unmet_limits(
    network: Network, limits: Mapping[str, Bounds], blends: Mapping[str, Bounds], supply: Bounds
) -> Iterator[Violation]:
    """Where gas must flow, and no blend meets the limits."""
    flowing = (supply.lower > 0) | (supply.upper < 0)
    for name, bounds in limits.items():
        words, unit, scale = LIMITED[name]
        wanted, blend = bounds * scale, blends[name] * scale
        gap = -(wanted & blend).width
        for node in np.flatnonzero(flowing & (gap > TOLERANCE)):
            id, too_high = network.nodes[node].id, blend.lower > wanted.upper[node]
            demands = [
                f"{word} {limit:.6g}"
                for word, limit in (
                    ("at least", wanted.lower[node]),
                    ("at most", wanted.upper[node]),
                )
                if np.isfinite(limit)
            ]
            yield Violation(
                ConstraintClass.QUALITY,
                id,
                f"{name}_bounds",
                float(gap[node]),
                unit,
                excess=bool(too_high),
                text=f"the {words} at {id} must be {' and '.join(demands)} {unit}, but the gases "
                f"fed in blend to between {blend.lower:.4g} and {blend.upper:.4g}",
                limit=f"{name}_max" if too_high else f"{name}_min",
            )

"""What the nodes feed or take: which of the two, which gas, and how much in each measure."""

from collections.abc import Mapping

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, Number, Sum
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.records.amounts import Measure

NOMINATED = Quantity("nominated", "nominated supply, counted as mean gas", "kg/s")
Rates = Mapping[Measure, Floats]
"""By node: the worth of a flow of one unit into the network."""


def injecting(m: Context) -> Mask:
    """The nodes where gas enters. Where the bounds leave that open, the start point decides."""
    bounds, size = m.instance.supply, len(m.network_nodes)
    enters = (bounds.upper > 0) & ((bounds.lower >= 0) | (m.supply.start[:size] > 0))
    return np.pad(enters, (0, len(m.n.set) - size))


def supplied_gas(m: Context, quality: qualities.Quality, nodes: Domain) -> Expr:
    """A quality of what the nodes would inject."""
    gases = m.instance.gases
    values = [quality.of(gases[n] if n < len(gases) else m.instance.mean_gas) for n in nodes.keys]
    described = quality.quantity.at("fed", "of the gas fed in")
    return m.parameter(described.name, nodes, values, described.unit, described.text)[m.n]


def fed_density(m: Context, nodes: Domain) -> Expr | float:
    """The norm density of what the nodes would inject, over the mean gas's."""
    if not qualities.tracks_density(m):
        return 1.0
    return supplied_gas(m, qualities.NORM_DENSITY, nodes) / qualities.NORM_DENSITY.mean(m)


def amount(m: Context, measure: Measure, nodes: Domain, feeding: bool) -> Expr:
    """What these nodes feed or take, with their own gas, before any share of the fuel."""
    nominated = m.variables.get(NOMINATED.name, m.supply)[m.n]
    if measure is Measure.MASS:
        return nominated * (
            fed_density(m, nodes) if feeding else qualities.relative_density(m, m.n)
        )
    if measure is Measure.ENERGY:
        heat = qualities.CALORIFIC_VALUE
        is_own = feeding and m.selection.has(heat.aspect)
        nominated = (supplied_gas(m, heat, nodes) if is_own else heat.at(m, m.n)) * nominated
    return nominated / qualities.NORM_DENSITY.mean(m)


def weighted_amounts(m: Context, name: str, rates: Rates, unit: str) -> Expr:
    """Σ rate · amount. `name` and `unit` are those of the rates and of the sum."""
    total: Expr = Number(0.0)
    enters = injecting(m)[: len(m.network_nodes)]
    for measure, own in rates.items():
        for side, kept in (("fed", enters), ("taken", ~enters)):
            if len(places := np.flatnonzero(kept & (own != 0))):
                nodes = m.nodes(places, f"has_{name}_{measure}_{side}", f"nodes with a {name}")
                per = f"{unit or 1} per {measure.unit}"
                rate = m.parameter(f"{name}_{measure}", nodes, own[places], per, name)[m.n]
                total += Sum(nodes, rate * amount(m, measure, nodes, side == "fed"))
    return total

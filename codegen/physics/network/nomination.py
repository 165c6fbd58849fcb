"""The rows that impose a nomination: each node's normal volume, mass and heat power."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import SUPPLY, Context
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.network.balance import burns_fuel, every_node, fuel_share, open_parts
from gasnlp.codegen.physics.network.supplies import NOMINATED, amount, fed_density, injecting
from gasnlp.codegen.physics.start.blends import start_in_mass
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.instance.conversion import unlimited
from gasnlp.codegen.records.network import Node
from gasnlp.codegen.records.violations import ConstraintClass


def supply_limits(m: Context) -> None:
    """Each node's normal volume, mass and heat power, with the gas that it feeds or takes.

    A volume is kept as its mass of mean gas, so supply = nominated × ρ_n/ρ_n,mean.
    """
    size = len(m.network_nodes)
    is_boundary = np.zeros(len(m.n.set), dtype=bool)
    is_boundary[:size] = [node.kind != "innode" for node in m.instance.network.nodes]
    boundary = m.nodes(np.flatnonzero(is_boundary), "boundary", "entries and exits")
    m.bound(m.supply, m.subset(every_node(m), ~is_boundary, "junction", "inner nodes"), 0.0, 0.0)
    enters = injecting(m)[boundary.keys]
    entries = m.subset(boundary, enters, "feeding_node", "nodes where gas is fed in")
    exits = m.subset(boundary, ~enters, "taking_node", "nodes where gas may be taken out")

    nominated, amounts = m.supply, qualities.asked_amounts(m.instance, m.selection)
    if qualities.tracks_density(m) or burns_fuel(m):
        start = start_in_mass(m) if qualities.tracks_density(m) else m.supply.start
        nominated = m.variable(NOMINATED, m.n.set, start)
        fed = fed_density(m, entries) * (nominated[m.n] + fuel_share(m, entries))
        m.define(SUPPLY, entries, fed)
        m.define(SUPPLY, exits, qualities.relative_density(m, m.n) * nominated[m.n])

    mass, mean = amounts[Measure.MASS], m.instance.mean_gas.norm_density
    if qualities.tracks_density(m):
        _taken_mass_limits(m, exits, mass[exits.keys])
        own = mass * (mean / m.instance.conversion.contents[Measure.MASS])
        mass = own.where(injecting(m)[:size], unlimited(size))
    limits = (amounts[Measure.VOLUME] * mean & mass)[boundary.keys]
    signs = _supply_signs(m, boundary, enters, limits)
    m.bound(nominated, boundary, signs.lower, signs.upper)
    limits = limits.widened(_balancing_room(m, boundary.keys, limits))
    if m.formulation.curtailing:
        m.bound(nominated, boundary, np.minimum(limits.lower, 0), np.maximum(limits.upper, 0))
    m.limit(
        "supply",
        nominated,
        boundary,
        limits.lower,
        limits.upper,
        text="the supply",
        relax=ConstraintClass.SUPPLY,
        data=("flow.lower", "flow.upper"),
    )
    _heat_power_limits(m, entries, exits, amounts[Measure.ENERGY])


def _supply_signs(m: Context, boundary: Domain, enters: Mask, limits: Bounds) -> Bounds:
    """No slack turns an exit into an entry, and mixing must know which of the two a node is."""
    two_way = (limits.lower < 0) & (limits.upper > 0)
    signed = np.where(
        two_way, m.selection.tracks_anything, m.penalty.loosens(ConstraintClass.SUPPLY)
    )
    is_source = np.array([node.kind == "source" for node in m.elements(boundary, Node)], dtype=bool)
    idle_source = is_source & (limits.lower == 0) & (limits.upper == 0)
    return Bounds(
        np.where(signed & (enters | idle_source), 0, -np.inf), np.where(signed & ~enters, 0, np.inf)
    )


def _balancing_room(m: Context, nodes: Positions, limits: Bounds) -> Floats:
    """Where all supplies of a part are fixed, one of its balances follows from the others.

    Solvers dislike that, so the largest supply gets a little room, in which the balances fix it.
    """
    parts = open_parts(m)[nodes]
    flexible = np.isin(parts, parts[~m.instance.supply.fixed[nodes]])
    candidates = np.flatnonzero(limits.fixed & ~flexible)
    candidates = candidates[np.argsort(-np.abs(limits.lower[candidates]), kind="stable")]
    room = np.zeros(len(nodes))
    room[candidates[np.unique(parts[candidates], return_index=True)[1]]] = (
        m.instance.scales.flow_tolerance / 2
    )
    return room


def _taken_mass_limits(m: Context, exits: Domain, limits: Bounds) -> None:
    """An entry's gas is known, so its mass is a volume too. An exit's is not."""
    if m.formulation.curtailing:
        m.bound(m.supply, exits, np.minimum(limits.lower, 0), np.maximum(limits.upper, 0))
    m.limit(
        "mass_taken",
        m.supply,
        exits,
        limits.lower,
        limits.upper,
        text="the mass flow into the network",
        relax=ConstraintClass.SUPPLY,
        data=("mass_flow.lower", "mass_flow.upper"),
    )


def _heat_power_limits(m: Context, entries: Domain, exits: Domain, powers: Bounds) -> None:
    """Limits on H_s × nominated/ρ_n, with the entry's own H_s or that of the gas at the exit."""
    for name, nodes in (("heat_fed", entries), ("heat_taken", exits)):
        limits, power = powers[nodes.keys], amount(m, Measure.ENERGY, nodes, nodes is entries)
        if m.formulation.curtailing:
            _at_most_nominated(m, name, nodes, power, limits)
        if limits.fixed.any():
            fixed = m.subset(nodes, limits.fixed, f"has_{name}", "nodes nominated by heat power")
            wanted = m.parameter(
                "heat_power", fixed, limits.lower[limits.fixed], "MW", "heat power into the network"
            )
            m.equation(
                name,
                fixed,
                row=power == wanted[m.n],
                unit="MW",
                text="the nominated heat power",
                relax=ConstraintClass.HEAT_POWER,
            )
        m.require(
            name,
            nodes,
            power,
            lower=np.where(limits.fixed, -np.inf, limits.lower),
            upper=np.where(limits.fixed, np.inf, limits.upper),
            unit="MW",
            text="the heat power into the network",
            relax=ConstraintClass.HEAT_POWER,
        )


def _at_most_nominated(m: Context, name: str, nodes: Domain, power: Expr, limits: Bounds) -> None:
    """A curtailment only ever reduces a heat power, as it does a volume."""
    m.require(
        f"{name}_uncurtailed",
        nodes,
        power,
        lower=np.minimum(limits.lower, 0),
        upper=np.maximum(limits.upper, 0),
        unit="MW",
        text="the heat power before any curtailment",
        relax="",
    )

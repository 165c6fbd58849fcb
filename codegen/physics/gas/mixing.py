"""Tracking: gas enters an arc as its upstream node holds it, and mixes where flows meet."""

from dataclasses import dataclass

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.expressions import Expr, Number, Sum
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import Context, either
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.caloric import MOLAR_HEAT, molar_heat
from gasnlp.codegen.physics.gas.gas_limits import gas_limits
from gasnlp.codegen.physics.gas.qualities import MOLAR_MASS, NORM_DENSITY, TEMPERATURE, Quality
from gasnlp.codegen.physics.gas.state import GasState
from gasnlp.codegen.physics.network.balance import every_node
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.physics.network.directions import direction, fixed_direction
from gasnlp.codegen.physics.network.supplies import fed_density, injecting, supplied_gas
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.network import Arc, Pipe
from gasnlp.codegen.records.topology import on_cycles, reached
from gasnlp.codegen.records.violations import ConstraintClass

_TRICKLE = 1e-7
"""kmol/s of mean gas into every mixing node, which keeps its rows regular when flows vanish.

Like the next, it holds for a flow scale of 1 kg/s, and shrinks with it.
"""
_SMALLEST_SCALE = 0.05
"""kmol/s, about 1 kg/s of natural gas: no mixing row is divided by less."""
_ROOM = 0.01
"""Relative, around the range of the gases, so that a pure gas does not sit on a bound."""


@dataclass(frozen=True, eq=False)
class _Junctions:
    """The nodes, sorted by where their gas comes from."""

    upstream: Domain
    passing: Domain
    fed: Domain
    still: Domain
    mixing: Domain
    mixing_arcs: Domain
    inflows: tuple[tuple[Domain, Expr], ...]
    """Tuples (a, u, n), each with the mass flow from u into n."""
    throughput: Floats
    """Of the mixing nodes at the start point, in kg/s."""


def tracking(m: Context) -> None:
    every = (*qualities.COMPOSITION, TEMPERATURE)
    tracked = [quality for quality in every if quality.is_tracked(m.selection, m.instance)]
    if not tracked:
        return
    junctions = _junctions(m)
    for quality in tracked:
        _hand_on(m, quality, junctions)

    gases = [m.instance.mean_gas, *(m.instance.gases[n] for n in np.flatnonzero(injecting(m)))]
    for quality in tracked:
        _mix(m, quality, junctions)
        if quality is not TEMPERATURE:
            _keep_between(m, quality, junctions.mixing, gases)
    gas_limits(m, junctions.still)


def _junctions(m: Context) -> _Junctions:
    arcs, inlets, outlets = m.open_arcs.columns
    signs = m.signs
    smoothed = np.isnan(signs)
    flowing = ~smoothed & (signs != 0)
    source, target = np.where(signs < 0, [outlets, inlets], [inlets, outlets])
    size = len(m.n.set)
    enters = injecting(m)
    feeds = np.bincount(target[flowing], minlength=size) + enters
    mixes = feeds > 1
    mixes[inlets[smoothed]] = mixes[outlets[smoothed]] = True
    # Gas that only circles would be defined by itself alone, and could be anything.
    stale = _cut_off_loops(m)
    sole = flowing & ~mixes[target]
    mixes |= on_cycles(size, source[sole], target[sole])
    mixes &= ~stale
    still = stale | ((feeds == 0) & ~mixes)
    passes, merges = flowing & ~(mixes | still)[target], flowing & mixes[target]
    wavers = smoothed & mixes[outlets]

    q, sign = m.q[m.a], fixed_direction(m)
    inflows = (
        ("feeds", "arc a carries gas from u into n", merges, source, target, sign * q),
        (
            "may_arrive",
            "undirected arc a runs from u to n",
            wavers,
            inlets,
            outlets,
            (m.flow_size + q) / 2,
        ),
        (
            "may_return",
            "undirected arc a runs from n to u",
            wavers,
            outlets,
            inlets,
            (m.flow_size - q) / 2,
        ),
    )
    flows = np.abs(m.q.start[arcs])
    turnover = np.bincount(np.r_[inlets, outlets], np.r_[flows, flows], minlength=size)
    nodes = every_node(m)
    return _Junctions(
        upstream=Domain(
            "draws_on", "arc a takes gas from n", (m.a, m.n), (arcs[~smoothed], source[~smoothed])
        ),
        passing=Domain(
            "sole_feed",
            "node n gets all its gas from a",
            (m.n, m.a),
            (target[passes], arcs[passes]),
        ),
        fed=m.subset(nodes, enters & ~mixes, "pure_entry", "nodes that hold only their own gas"),
        still=m.subset(nodes, still, "still_node", "nodes that no gas reaches"),
        mixing=m.subset(nodes, mixes, "mixing_node", "nodes where flows may meet"),
        mixing_arcs=m.subset(m.open_arcs, merges | wavers, "mixed_arc", "arcs into mixing nodes"),
        inflows=tuple(
            (Domain(name, text, (m.a, m.u, m.n), (arcs[kept], origins[kept], ends[kept])), flow)
            for name, text, kept, origins, ends, flow in inflows
            if kept.any()
        ),
        throughput=((turnover + np.abs(m.supply.start)) / 2)[mixes],
    )


def _cut_off_loops(m: Context) -> Mask:
    """The nodes on loops that no entry feeds, and whose temperature nothing else settles."""
    arcs, inlets, outlets = m.open_arcs.columns
    along, against = ~(m.signs <= 0), ~(m.signs >= 0)  # a smoothed arc counts as both
    graph = (
        len(m.n.set),
        np.r_[inlets[along], outlets[against]],
        np.r_[outlets[along], inlets[against]],
    )
    heats = m.circuit.roles[arcs] == Role.MACHINE
    if m.selection.has(TEMPERATURE.aspect):
        owners = m.elements(m.open_arcs, Arc)
        heats |= np.array([isinstance(a, Pipe) and bool(a.heat_transfer) for a in owners], bool)
    heated = np.r_[outlets[along & heats], inlets[against & heats]]
    return on_cycles(*graph) & ~reached(*graph, np.r_[np.flatnonzero(injecting(m)), heated])


def _delivered(m: Context, quality: Quality) -> Expr:
    """As the gas leaves an arc."""
    return qualities.temperature_out(m) if quality is TEMPERATURE else quality.at(m, m.a)


def _hand_on(m: Context, quality: Quality, junctions: _Junctions) -> None:
    at_node, entering = quality.at_nodes(m), quality.entering(m)
    m.define(quality.described(m), junctions.fed, supplied_gas(m, quality, junctions.fed))
    m.define(quality.described(m), junctions.still, quality.mean(m))
    m.define(entering, junctions.upstream, at_node[m.n])
    m.define(entering, m.undirected_arcs, either(m.flow_sign, at_node[m.u], at_node[m.v]))
    m.define(quality.described(m), junctions.passing, _delivered(m, quality))


def _mix(m: Context, quality: Quality, junctions: _Junctions) -> None:
    """Σ w_i (x_i − x_n) = 0 over all that flows into node n, the trickle included.

    The weight w is the molar flow q/M. For a temperature it is also multiplied by the molar heat
    capacity, and for a quality that mixes by mass M is the mean gas's. If the norm density is
    tracked, the composition mixes by normal volume, which conserves volume and energy exactly.
    """
    nodes = junctions.mixing
    feeds = m.parameter(
        "is_fed", nodes, injecting(m)[nodes.keys].astype(float), "1", "1 if gas is fed in"
    )
    fed_mass = upstream_mass = MOLAR_MASS.mean(m)
    if m.selection.has(NORM_DENSITY.aspect) and not (quality.by_mass or quality is TEMPERATURE):
        fed_mass *= fed_density(m, nodes)
        upstream_mass *= qualities.relative_density(m, m.u)
    elif m.selection.has(MOLAR_MASS.aspect) and not quality.by_mass:
        fed_mass, upstream_mass = supplied_gas(m, MOLAR_MASS, nodes), MOLAR_MASS.at(m, m.u)
    heat: Expr = Number(1.0)
    from_outside = feeds[m.n] * m.supply[m.n] / fed_mass
    unit = m.instance.scales.flow
    moles = junctions.throughput / m.instance.mean_gas.molar_mass
    moles = np.maximum(moles, _SMALLEST_SCALE * unit)
    scale = m.parameter("throughput", nodes, moles, "kmol/s", "molar flow that scales mixing")[m.n]
    trickle = m.scalar(
        "trickle", _TRICKLE * unit, "kmol/s", "inflow of mean gas that keeps mixing regular"
    )
    if quality is TEMPERATURE:
        heat, fed_heat = _heat_capacities(m, junctions)
        from_outside, scale = from_outside * fed_heat, scale * MOLAR_HEAT.start

    mixed = quality.at_nodes(m)
    gain = from_outside * (supplied_gas(m, quality, nodes) - mixed[m.n])
    arriving = qualities.temperature_out(m) if quality is TEMPERATURE else mixed[m.u]
    for inflow, flow in junctions.inflows:
        gain += Sum(inflow, flow / upstream_mass * heat * (arriving - mixed[m.n]))
    m.equation(
        f"mix_{mixed.name}",
        nodes,
        row=(gain + trickle * (quality.mean(m) - mixed[m.n])) / scale == 0,
        unit=mixed.unit,
        text=f"mixing of the {mixed.text}",
        relax=ConstraintClass.MIXING,
        defines=mixed,
    )


def _keep_between(m: Context, quality: Quality, nodes: Domain, gases: list[Gas]) -> None:
    """Where little flows, the mixing rows alone would let a solver invent a gas that suits it."""
    values = np.array([quality.of(gas) for gas in gases])
    room = _ROOM * max(np.abs(values).max(), 1)
    m.bound(quality.at_nodes(m), nodes, values.min() - room, values.max() + room)


def _heat_capacities(m: Context, junctions: _Junctions) -> tuple[Expr, Expr]:
    """Of the gas that arcs deliver and of the gas that is fed in, at the node's pressure."""
    nodes = junctions.mixing

    def fed_quality(quality: Quality) -> Expr:
        return (
            supplied_gas(m, quality, nodes) if m.selection.has(quality.aspect) else quality.mean(m)
        )

    pressure = either(direction(m), m.p[m.v], m.p[m.u])
    delivered = GasState.of(m, m.a, pressure, qualities.temperature_out(m), "out", "as gas leaves")
    fed = GasState(m.p[m.n], fed_quality(TEMPERATURE), fed_quality, "fed", "of the gas fed in")
    return molar_heat(m, junctions.mixing_arcs, delivered), molar_heat(m, nodes, fed)

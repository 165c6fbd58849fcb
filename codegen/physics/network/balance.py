"""The mass balance of the nodes, with the fuel that the drives take from them."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Positions
from gasnlp.codegen.algebra.expressions import Expr, Number, Sum
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.network.directions import flow_signs
from gasnlp.codegen.physics.stations.drives import FUEL, burners
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.codegen.records.violations import ConstraintClass

MASS_BALANCE = "mass_balance"


def mass_balance(m: Context) -> None:
    """supply_n + Σ q arriving = Σ q leaving + Σ fuel."""
    arcs, inlets, outlets = m.open_arcs.columns
    leaving = Domain("leaves", "arc a starts at node n", (m.a, m.n), (arcs, inlets))
    arriving = Domain("arrives", "arc a ends at node n", (m.a, m.n), (arcs, outlets))
    outflow: Expr = Sum(leaving, m.q[m.a])
    if burns_fuel(m):
        outflow += Sum(burners(m), m.variable(FUEL, m.a.set)[m.a])
    m.equation(
        MASS_BALANCE,
        every_node(m),
        row=m.supply[m.n] + Sum(arriving, m.q[m.a]) == outflow,
        unit="kg/s",
        text="what flows into a node flows out",
        relax=ConstraintClass.BALANCE,
    )


def every_node(m: Context) -> Domain:
    return m.nodes(np.arange(len(m.n.set)), "nodes", "all nodes")


def burns_fuel(m: Context) -> bool:
    return m.selection.has(aspects.FUEL_GAS) and len(burners(m)) > 0


def fuel_share(m: Context, entries: Domain) -> Expr:
    """The entries of a connected part make up for its fuel, in proportion to their flows."""
    if not burns_fuel(m):
        return Number(0.0)
    parts = open_parts(m)
    machines, taps = burners(m).columns
    flows = np.maximum(m.instance.supply.middle[entries.keys], m.instance.scales.flow_tolerance)
    totals = np.bincount(parts[entries.keys], flows)[parts[entries.keys]]
    share = m.parameter("fuel_share", entries, flows / totals, "1", "an entry's share of the fuel")
    burner, entry = np.nonzero(parts[taps][:, None] == parts[entries.keys])
    fuelled = Domain(
        "fuels",
        "machine a burns gas from node u, which entry n helps to supply",
        (m.a, m.u, m.n),
        (machines[burner], taps[burner], entries.keys[entry]),
    )
    density = qualities.relative_density(m, m.u)
    return share[m.n] * Sum(fuelled, m.variable(FUEL, m.a.set)[m.a] / density)


def open_parts(m: Context) -> Positions:
    """Of the nodes, as the arcs that may carry gas connect them."""
    _, inlets, outlets = m.open_arcs.columns
    carries = ~flow_signs(m).fixed
    return connected_parts(len(m.n.set), inlets[carries], outlets[carries])

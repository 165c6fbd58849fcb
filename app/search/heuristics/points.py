"""From a MILP's solution to an NLP's point, and back."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics import Point
from gasnlp.codegen.physics.context import FLOW, PRESSURE, SUPPLY
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.reduction import Reduction
from gasnlp.search.relaxation.network_milp import MilpSolution


def start_at(domain: Domain, solution: MilpSolution) -> Point:
    reduction = domain.reduction
    nodes = [node.id for node in reduction.instance.network.nodes]
    pressure = domain.potential.pressure(solution.potential)[reduction.junction]
    flows = reduction.flows(solution.chain_flows) * reduction.flow_unit
    through = flows[: len(reduction.arcs)] * domain.gas.mass.middle / reduction.flow_unit
    return Point(
        {
            PRESSURE.name: dict(zip(nodes, pressure.tolist(), strict=True)),
            FLOW.name: dict(zip(reduction.link_index, through.tolist(), strict=True)),
            SUPPLY.name: dict(
                zip(_fed_ids(reduction), flows[reduction.feeds].tolist(), strict=True)
            ),
        }
    )


def chain_flows_at(domain: Domain, point: Point, load: float = 0.0) -> Floats:
    reduction = domain.reduction
    through = point.at(FLOW.name, list(reduction.link_index), 0.0) / domain.gas.mass.middle
    others = np.r_[
        point.at(SUPPLY.name, _fed_ids(reduction), 0.0), [load] * bool(reduction.parametric)
    ]
    return reduction.chain_flows(np.r_[through, others / reduction.flow_unit])


def potentials_at(domain: Domain, point: Point) -> Floats:
    return domain.potential(pressures_at(domain, point))


def pressures_at(domain: Domain, point: Point) -> Floats:
    reduction, pressure = domain.reduction, domain.pressure.middle
    nodes = list(reduction.instance.network.node_index)
    pressure[reduction.junction] = point.at(PRESSURE.name, nodes)
    return pressure


def _fed_ids(reduction: Reduction) -> list[str]:
    return [reduction.instance.network.nodes[node].id for node in reduction.fed_nodes]

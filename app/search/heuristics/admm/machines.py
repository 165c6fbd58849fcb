"""The nearest duty at which a station can truly run. Its polytope only comes close to that."""

import time
from dataclasses import replace
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.expressions import Sum
from gasnlp.codegen.algebra.model import Objective
from gasnlp.codegen.physics import Formulation, GasModel, Penalty, Point, Selection
from gasnlp.codegen.physics.context import PRESSURE, SUPPLY, Context
from gasnlp.codegen.physics.problem import element_rows
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import CompressorStation, Node
from gasnlp.runners import SolverSettings, select_runner
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.solving.stages.stage import Stage


def nearest_duties(
    model: ModelInstance, running: Decisions, duties: Floats, units: Floats, deadline: float
) -> Floats | None:
    """By one NLP of the stations apart. A row is a flow, an inlet and an outlet pressure."""
    pressures, supplies = duties[:, 1:].ravel(), np.outer(duties[:, 0], (1, -1)).ravel()
    apart = _apart(model.instance, [*running], pressures)
    ends = [node.id for node in apart.network.nodes]
    start = {"p": zip(ends, pressures, strict=True), "q": zip(running, duties[:, 0], strict=True)}
    choices = (x for x in model.selection.untracked().choices if x.target in (None, *running))
    hard = Formulation(Selection(tuple(choices)), Penalty(norm="none"))
    m = Context(apart, running, hard, Point({name: dict(x) for name, x in start.items()}))
    element_rows(m)
    p = m.parameter("p_wanted", m.network_nodes, pressures, "bar", "pressure of the duty")
    supply = m.parameter("supply_wanted", m.network_nodes, supplies, "kg/s", "flow of the duty")
    moves = (m.p[m.n] - p[m.n]) / float(units[1]), (m.supply[m.n] - supply[m.n]) / float(units[0])
    distance = Sum(m.network_nodes, moves[0] ** 2 + moves[1] ** 2 / 2)  # a flow has two ends
    nlp = m.finish("Nearest duties", (), Objective("the squared distance", "1", distance))
    settings = SolverSettings(iteration_limit=100, time_limit=max(deadline - time.monotonic(), 0.1))
    solution = select_runner(None, settings.solver).solve(nlp, settings, None)
    if not (stage := Stage(GasModel(nlp, m), solution, settings)).converged:
        return None
    flows, at_ends = stage.point.at(SUPPLY.name, ends[::2]), stage.point.at(PRESSURE.name, ends)
    return np.column_stack([flows, at_ends.reshape(-1, 2)])


def _apart(instance: Instance, names: list[str], pressures: Floats) -> Instance:
    """Each station between two nodes of its own. No file can hold the separator in their ids."""
    network = instance.network
    by_id = {station.id: station for station in network.arcs_of(CompressorStation)}
    stations = tuple(
        replace(by_id[name], inlet=f"{name}\0in", outlet=f"{name}\0out", fuel_node=None)
        for name in names
    )
    ends = (end for station in stations for end in (station.inlet, station.outlet))
    nodes = tuple(Node(id=end, kind="source", pressure_min=0, pressure_max=inf) for end in ends)
    anything = Bounds.of([(-inf, inf)] * len(nodes))
    wishes = {name: wish for name, wish in instance.nomination.arcs.items() if name in names}
    return replace(
        instance,
        network=replace(network, nodes=nodes, arcs=stations, rules=()),
        nomination=replace(instance.nomination, arcs=wishes),
        gases=(instance.mean_gas,) * len(nodes),
        technical_pressure=Bounds(pressures / 4, 4 * pressures),
        contract_pressure=anything,
        quality_limits={},
        own_rows=(),
    ).with_volumes(anything)

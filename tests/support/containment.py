"""Checking that the relaxation contains a true operating point."""

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.gas import qualities
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.relaxation.milp import Effort, Status
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp
from support.searching import soon

SOLVERS_ERROR = 1e-6
"""In units of flow and of potential: a hundredth of the verdict's tolerance."""


def around(values, random, widest, lowest=-np.inf, highest=np.inf):
    """Ranges of all sizes, often with the value at an end."""
    shape = (2, *np.shape(values))
    below, above = widest * 10 ** random.uniform(-3, 0, shape) * (random.random(shape) < 0.7)
    lower, upper = np.maximum(values - below, lowest), np.minimum(values + above, highest)
    return Bounds(np.minimum(lower, values), np.maximum(upper, values))


def assert_within(values, bounds, what, margin=SOLVERS_ERROR):
    miss = np.maximum(bounds.lower - values, values - bounds.upper)
    assert (miss <= margin).all(), f"{what} {np.argmax(miss)} lies {np.max(miss):.3g} outside"


def link_flows(stage, reduction):
    """In the search's unit, which counts normal volume if the norm density is tracked."""
    index = stage.instance.network.arc_index
    arcs = [index[arc.id] for arc in reduction.arcs]
    flows = stage.flows[arcs] / reduction.flow_unit
    if qualities.NORM_DENSITY.is_tracked(stage.selection, stage.instance):
        carried = stage.levels(qualities.NORM_DENSITY.entering(stage.problem.context))[arcs]
        flows = flows * stage.instance.mean_gas.norm_density / carried
    return flows


def assert_contains(stage, refinements=3):
    """In the tightened bounds, and in the MILP as it is refined at its own solutions."""
    assert stage.feasible
    question = ModelInstance(stage.instance, stage.selection, stage.formulation.penalty.soft)
    assert question.is_provable
    tighten_bounds(domain := question.domain())
    tighten_gas(domain)
    reduction = domain.reduction
    flows, links = link_flows(stage, reduction), np.arange(len(reduction.arcs))
    # The model's own smoothing lets a trace of gas change its kind.
    error = 1e-3 if stage.selection.has(aspects.NORM_DENSITY) else SOLVERS_ERROR
    assert_within(flows, domain.flow[links], "the flow of link", error)
    nodes = np.unique([stage.instance.network.inlets, stage.instance.network.outlets])
    nodes = nodes[np.isin(nodes, stage.model.members[stage.problem.context.p])]
    potential, junctions = domain.potential(stage.pressures[nodes]), reduction.junction[nodes]
    assert_within(potential, domain.potential.over(domain.pressure)[junctions], "the node")

    relaxation = MilpRelaxation(domain.fixed_to(stage.decisions))
    for _ in range(refinements):
        relaxation.refine(relaxation.solve(soon()))
    pinned = RelaxedMilp(relaxation.domain, relaxation.breakpoints)
    assert_in_milp(pinned, links, flows, junctions, potential, error)


def assert_in_milp(relaxed, links, flows, junctions=(), potential=(), error=SOLVERS_ERROR):
    """It still has a solution once these flows and potentials are held."""
    milp, reduction = relaxed.milp, relaxed.domain.reduction
    held = Bounds(np.array(potential), np.array(potential)).widened(SOLVERS_ERROR)
    rows = milp.rows("p", len(junctions), held.lower, held.upper)
    milp.add(rows, relaxed.potential[np.array(junctions, int)], 1)
    free = flows - reduction.offset[links]
    rows = milp.rows("q", len(links), free - error, free + error)
    milp.add(rows, relaxed.flow[reduction.chain[links]], reduction.sign[links])
    assert relaxed.solve_confirmed(Effort(presolve=False), soon()) is not Status.INFEASIBLE

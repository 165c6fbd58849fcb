"""Checking that the relaxation contains a true operating point."""

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.gas import qualities
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.relaxation.cases import CaseRelaxation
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


class Witness:
    """An audited point, in the terms of the search."""

    def __init__(self, stage, selection=None):
        """`selection` is that of a model which must cover the stage's."""
        assert stage.feasible
        self.stage, network = stage, stage.instance.network
        soft = stage.formulation.penalty.soft
        self.model = ModelInstance(stage.instance, selection or stage.selection, soft)
        assert self.model.is_provable
        reduction = self.model.reduction
        self.flows, self.links = link_flows(stage, reduction), np.arange(len(reduction.arcs))
        self.arcs = [network.arc_index[arc.id] for arc in reduction.arcs]
        # The model's own smoothing lets a trace of gas change its kind.
        self.error = 1e-3 if stage.selection.has(aspects.NORM_DENSITY) else SOLVERS_ERROR
        nodes = np.unique([network.inlets, network.outlets])
        nodes = nodes[np.isin(nodes, stage.model.members[stage.problem.context.p])]
        self.pressures, self.junctions = stage.pressures[nodes], reduction.junction[nodes]

    def assert_in_ranges(self, domain):
        assert_within(self.flows, domain.flow[self.links], "the flow of link", self.error)
        potential = domain.potential.over(domain.pressure)[self.junctions]
        assert_within(domain.potential(self.pressures), potential, "the node")
        assert all(domain.fixed_to(self.stage.decisions).modes.values())

    def assert_has_gas(self, domain):
        """In the links that carry any, and in all pipes for the temperature."""
        stage, gas = self.stage, domain.gas
        flowing = abs(self.flows) > 0.1
        upstream = stage.upstream[self.arcs]
        mass = stage.at_nodes(qualities.MOLAR_MASS)[upstream] / stage.instance.mean_gas.molar_mass
        assert_within(mass[flowing], gas.relative_mass[flowing], "the molar mass in link")
        flowing[domain.conduits.links[domain.conduits.is_pipe]] = True
        bounds = gas.temperature(Bounds.between(0.0, domain.potential.highest))[flowing]
        entering = stage.at_nodes(qualities.TEMPERATURE)[upstream]
        for temperatures in (entering, stage.leaving_temperatures[self.arcs]):
            assert_within(temperatures[flowing], bounds, "the temperature in link")
        c, leaving = domain.conduits, stage.leaving_temperatures[self.arcs]
        taken = (entering[c.links] + np.where(c.is_pipe, leaving[c.links], entering[c.links])) / 2
        counts = flowing[c.links] & (c.is_averaged | ~c.is_gridded)
        if domain.selection == stage.selection:
            working = c.gas.at_work.temperature(Bounds.between(0.0, domain.potential.highest))
            assert_within(taken[counts], working[counts], "the temperature in the law of link")

    def is_in(self, domain):
        try:
            self.assert_in_ranges(domain)
        except AssertionError:
            return False
        return True


def assert_in_narrow_cases(stage, random, selection=None):
    """Ever closer ranges around the point, until no width hides an error in a bound on its gas."""
    witness = Witness(stage, selection)
    tighten_bounds(domain := witness.model.domain().fixed_to(stage.decisions))
    for width in (0.3, 1e-3):
        lower, upper = domain.pressure.ends
        near = around(witness.pressures, random, width * witness.pressures).widened(1e-3)
        lower[witness.junctions], upper[witness.junctions] = near.ends
        domain.pressure &= Bounds(lower, upper)
        near = around(witness.flows, random, width * abs(witness.flows).max())
        domain.limit_flows(witness.links, near.widened(2 * witness.error), "the case")
        tighten_bounds(domain)
        tighten_gas(domain, rounds=2)
        witness.assert_in_ranges(domain)
        witness.assert_has_gas(domain)
    return domain


def assert_in_some_case(stage, steps):
    """Branch and reduce, but only ever in the case that holds the point. Returns the last one."""
    witness = Witness(stage)
    tighten_bounds(domain := witness.model.domain())
    relaxation = CaseRelaxation(domain)
    for _ in range(steps):
        relaxation._is_loose = True
        relaxation.solve(soon())
        if not relaxation._is_loose:
            relaxation._split(0.0)
        cases = [case for case in (relaxation.domain, *relaxation._others) if witness.is_in(case)]
        assert cases, "the point is lost"
        relaxation.domain, relaxation._others = cases[0], []
        witness.assert_has_gas(cases[0])
    return relaxation.domain


def assert_contains(stage, refinements=3):
    """In the tightened bounds, and in the MILP as it is refined at its own solutions."""
    witness = Witness(stage)
    tighten_bounds(domain := witness.model.domain())
    tighten_gas(domain)
    witness.assert_in_ranges(domain)
    witness.assert_has_gas(domain)

    relaxation = MilpRelaxation(domain.fixed_to(stage.decisions))
    for _ in range(refinements):
        relaxation.refine(relaxation.solve(soon()))
    pinned = RelaxedMilp(relaxation.domain, relaxation.breakpoints)
    at_nodes = witness.junctions, domain.potential(witness.pressures)
    assert_in_milp(pinned, witness.links, witness.flows, *at_nodes, witness.error)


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

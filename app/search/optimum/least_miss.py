"""Decisions for a day that fails, from a MILP that prices the pressures which they miss."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.heuristic import SearchState
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.linearization import Linearization, Slack
from gasnlp.search.heuristics.milp.proposals import LeastViolation
from gasnlp.search.heuristics.trials import chain_flows_at, start_at
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.milp import Effort
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.search.relaxation.refinement import refine
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.stage import Stage

_EFFORT = Effort(absolute_gap=0.01, relative_gap=0.03, nodes=2000, most_nodes=2000)
_TANGENTS = np.array([[1.0], [0.7], [0.4]])
"""Where the pressure is linearized in the potential: from the domain's end up to the limit."""
_MOST_SLACK = 0.3
"""In units of pressure. Decisions that need more on the pipes' laws will not let the flows pass."""
_DEAREST = 0.3
"""A miss must cost less than that slack, whose price is 1."""


class LeastMiss:
    """`model` lacks the `wanted` pressures. Raises InfeasibleError if it has no point even so."""

    def __init__(
        self, model: ModelInstance, wanted: Bounds, weights: Floats, near: Stage | None
    ) -> None:
        """`weights` has two rows: by node, for a unit of pressure too little, and too much."""
        self._domain, self._wanted, self._weights = model.domain(), wanted, weights
        tighten_bounds(self._domain)
        flows = chain_flows_at(self._domain, near.point) if near else None
        self._breakpoints = Breakpoints(self._domain, flows)
        self._feedback = Feedback(near.decisions if near else {}, caution=0.1, has_near_miss=True)

    def propose(self, tried: list[Decisions], ceiling: float, deadline: float) -> Candidate | None:
        """New decisions that promise to miss by less than the ceiling. Each call is more exact."""
        domain, feedback = self._domain, replace(self._feedback, no_goods=tried)
        milp = _PricedLimits(domain, self._breakpoints, Slack.ONE_A_CHAIN, feedback)
        milp.price(self._wanted, self._weights, ceiling)
        found = milp.solve(_EFFORT, deadline)
        if not isinstance(found, MilpSolution) or found.slack > _MOST_SLACK:
            return None
        start = start_at(domain, found)
        refine(domain, self._breakpoints, found)
        return Candidate(found.decisions, start)


def least_violation(model: ModelInstance, deadline: float) -> Sequence[Candidate]:
    """Decisions with slack on the laws too, for flows that pass under no others."""
    state = SearchState(model, model.domain(), lambda: deadline)
    LeastViolation(state).run_at_once()
    return state.trials.best


class _PricedLimits(Linearization):
    def price(self, wanted: Bounds, weights: Floats, ceiling: float) -> None:
        milp, potential, junction = self.milp, self.domain.potential, self._reduction.junction
        total = milp.rows("ceiling", 1, -inf, ceiling)
        milp.add(total, np.concatenate(self._slacks), 1)
        ends, unit = self.domain.pressure[junction].ends, self._reduction.instance.scales.pressure
        for side, limit, end, weight in zip((1, -1), wanted.ends, ends, weights, strict=True):
            nodes = np.flatnonzero(side * (limit - end) > 0)
            cost = weight[nodes].clip(max=_DEAREST) / unit
            miss = milp.columns("miss", len(nodes), 0, inf, cost)
            milp.add(total, miss, cost)
            # The pressure is concave in the potential, so one tangent keeps it below a maximum.
            for at in end[nodes] + _TANGENTS[: 3 if side > 0 else 1] * (limit - end)[nodes]:
                slope = potential.slope(at)
                least = side * (limit[nodes] - at + potential(at) / slope)
                rows = milp.rows("miss", len(nodes), least, inf)
                milp.add(rows, miss, 1)
                milp.add(rows, self.potential[junction[nodes]], side / slope)

"""Decisions for a day that fails, from a MILP that prices the pressures which they miss."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np

from gasnlp.codegen.records.instance import Instance
from gasnlp.search.heuristics.heuristic import SearchState
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.linearization import Linearization, Slack
from gasnlp.search.heuristics.milp.proposals import LeastViolation
from gasnlp.search.heuristics.points import chain_flows_at, start_at
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.milp import Effort
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.search.relaxation.refinement import refine
from gasnlp.solving.diagnosis.easier_instances import with_any_pressures, with_free_flows
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.simulation import is_real, miss, wanted_pressures

_PROPOSALS, _GAIN = 3, 0.1
"""Each must promise to save this share of the miss. As steps are counted, and not seconds, a page
and `simulate` come to the same."""
_EFFORT = Effort(absolute_gap=0.01, relative_gap=0.03, nodes=2000, most_nodes=2000)
_TANGENTS = np.array([[1.0], [0.7], [0.4]])
"""Where the pressure is linearized in the potential: from the domain's end up to the limit."""
_MOST_SLACK = 0.3
"""In units of pressure. Decisions that need more on the pipes' laws will not let the flows pass."""
_DEAREST = 0.3
"""A miss must cost less than that slack, whose price is 1."""


def proposals(
    instance: Instance, plan: Plan, runs: Sequence[Run], deadline: float
) -> Iterator[Candidate]:
    """The caller adds the simulation of each to the `runs`, and keeps the best one first."""
    easier, soft = with_any_pressures(instance), plan.penalty.soft
    model = ModelInstance(easier, plan.sequence.steps[0].selection, soft)
    tried = [run.final.decisions for run in runs]
    with suppress(InfeasibleError):
        tighten_bounds(domain := model.domain())
        flows = chain_flows_at(domain, runs[0].final.point) if runs else None
        breakpoints = Breakpoints(domain, flows)
        feedback = Feedback(tried[0] if tried else {}, tried, caution=0.1, has_near_miss=True)
        for _ in range(_PROPOSALS):
            milp = _PricedLimits(domain, breakpoints, Slack.ONE_A_CHAIN, feedback)
            milp.price(instance.widened(soft), (1 - _GAIN) * min(map(miss, runs), default=inf))
            if not isinstance(found := milp.solve(_EFFORT, deadline), MilpSolution):
                break
            tried.append(found.decisions)
            yield Candidate(found.decisions, start_at(domain, found))
            is_enough = is_real(runs[0]) and not domain.is_small  # more would take seconds
            if is_enough or found.slack > _MOST_SLACK:
                return
            refine(domain, breakpoints, found)
    if not any(map(is_real, runs)):  # those with the least slack may still need the least cuts
        model = replace(model, instance=with_free_flows(easier, soft))
        LeastViolation(state := SearchState(model, model.domain(), lambda: deadline)).run_at_once()
        yield from (found for found in state.trials.best if found.decisions not in tried)


class _PricedLimits(Linearization):
    def price(self, stated: Instance, ceiling: float) -> None:
        """Add the pressure limits that the domain lacks, to be missed by at most the ceiling."""
        milp, potential, junction = self.milp, self.domain.potential, self._reduction.junction
        wanted, weights = wanted_pressures(stated)
        total = milp.rows("ceiling", 1, -inf, ceiling)
        milp.add(total, np.concatenate(self._slacks), 1)
        ends, unit = self.domain.pressure[junction].ends, stated.scales.pressure
        for side, limit, end, weight in zip((1, -1), wanted.ends, ends, weights, strict=True):
            nodes = np.flatnonzero(side * (limit - end) > 0)
            cost = weight[nodes].clip(max=_DEAREST) / unit
            missed = milp.columns("miss", len(nodes), 0, inf, cost)
            milp.add(total, missed, cost)
            # The pressure is concave in the potential, so one tangent keeps it below a maximum.
            for at in end[nodes] + _TANGENTS[: 3 if side > 0 else 1] * (limit - end)[nodes]:
                slope = potential.slope(at)
                least = side * (limit[nodes] - at + potential(at) / slope)
                rows = milp.rows("miss", len(nodes), least, inf)
                milp.add(rows, missed, 1)
                milp.add(rows, self.potential[junction[nodes]], side / slope)

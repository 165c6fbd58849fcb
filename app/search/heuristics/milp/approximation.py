"""Proposing decisions from a linearization of the network."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.linearization import Linearization, Slack
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.relaxation.breakpoints import Breakpoints, trust_radius
from gasnlp.search.relaxation.milp import Effort, Status
from gasnlp.search.relaxation.network_milp import MilpSolution

_EFFORT = Effort(absolute_gap=0.2, relative_gap=0.3, nodes=200, most_nodes=2000)
_FINE_EFFORT = replace(_EFFORT, absolute_gap=0.01, relative_gap=0.03)
"""After a near miss: a gap of its size would let a proposal ignore it."""
_BRIEF_EFFORT = Effort(absolute_gap=0.2, relative_gap=0.3, nodes=20, most_nodes=200)
_NEWTON_STEPS = 4
_SETTLED = 0.1
"""In units of pressure: the error, and the slack, with which a solution is worth an NLP."""
_MOST_SLACK = 3.0
"""In units of pressure. Tangents mostly understate the losses, so more slack than this stays."""
_CLOSE = 0.3
"""In units of pressure: a breakpoint whose tangent errs by less is moved, not joined by another."""


class MilpApproximation:
    def __init__(
        self,
        domain: Domain,
        feedback: Feedback,
        chain_flows: Floats | None = None,
        slacks: Sequence[Slack] = (Slack.ONE_A_CHAIN, Slack.ALL_CONDUITS),
    ) -> None:
        """It goes on to the next of the `slacks` where one leaves no solution."""
        self._domain, self._feedback, self._slacks = domain, feedback, list(slacks)
        self._first_flows = chain_flows

    @cached_property
    def _breakpoints(self) -> Breakpoints:
        """Late, as bound tightening alone turns most remembered decisions down."""
        return Breakpoints(self._domain, self._first_flows)

    def propose(self, deadline: float, limits_slack: bool = False) -> MilpSolution | None:
        milp = self._linearization()
        effort = _FINE_EFFORT if self._feedback.has_near_miss else _EFFORT
        if limits_slack:
            milp.limit_slack(_MOST_SLACK)
        solution = milp.solve(effort, deadline)
        if solution is Status.INFEASIBLE and len(self._slacks) > 1 and not limits_slack:
            del self._slacks[0]
            return self.propose(deadline)
        return solution if isinstance(solution, MilpSolution) else None

    def least_slack(self, deadline: float) -> MilpSolution | None:
        """A proposal, and a second one if the first lies far from the breakpoints."""
        if first := self.propose(deadline):
            close = trust_radius(self._domain, _CLOSE)
            distance = self._breakpoints.follow(first.chain_flows, close)
            if (distance > trust_radius(self._domain, 1.0)).any():
                return self.propose(deadline) or first
        return first

    def overloading(self, deadline: float) -> MilpSolution | None:
        """Decisions that ask too much of a machine, where that misses by less than any others."""
        milp = self._linearization()
        milp.allow_overload()
        solution = milp.solve(_EFFORT, deadline)
        return solution if isinstance(solution, MilpSolution) else None

    def without_slack(self, deadline: float) -> MilpSolution | None:
        """A solution without slack, if a few steps of Newton's method lead to one."""
        try:
            tighten_bounds(self._domain, rounds=3)
        except InfeasibleError:
            return None
        for _ in range(_NEWTON_STEPS):
            milp = self._linearization()
            milp.limit_slack(_MOST_SLACK)
            if not isinstance(found := milp.solve(_BRIEF_EFFORT, deadline), MilpSolution):
                return None
            solution = found
            distance = self._breakpoints.follow(
                solution.chain_flows, trust_radius(self._domain, np.inf)
            )
            if (distance <= trust_radius(self._domain, _SETTLED)).all():
                break
        return solution if solution.slack < _SETTLED else None

    def _linearization(self) -> Linearization:
        return Linearization(self._domain, self._breakpoints, self._slacks[0], self._feedback)

"""The MILP that contains every operating point: lines around the conduits, hulls around modes."""

from collections.abc import Sequence
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.relaxation.milp import LARGEST_FACTOR, Effort, Status
from gasnlp.search.relaxation.network_milp import MilpSolution, NetworkMilp, Pieces

_LARGEST_CORE = 0.5
"""Of the junctions. A larger one saves less than a second solve costs."""


class RelaxedMilp(NetworkMilp):
    def solve_confirmed(self, effort: Effort, deadline: float) -> MilpSolution | Status:
        return self._solution(*self.milp.solve_confirmed(effort, deadline))

    def any_solution(self, deadline: float) -> MilpSolution | Status:
        """The core comes first: it is soon refuted, or its choices lead to a whole solution."""
        core = self.domain.core
        if 0 < core.mean() <= _LARGEST_CORE:
            part, columns = self.milp.around(self.potential[core], self.potential[~core])
            status, values = part.solve_confirmed(Effort(), deadline)
            if status is Status.INFEASIBLE:
                return status
            if status is Status.SOLVED:
                self.milp.start_at(columns, values)
        return self.solve_confirmed(Effort(), deadline)

    def _add_conduits(self, pieces: Pieces) -> None:
        """From each breakpoint, one line below and one above the law, down and up.

        F lies between two lines, and lift + resistance · F is then concave below and convex above,
        so the chords between its bounds at a step's two ends enclose it.
        """
        law, friction = self.domain.law, self.domain.conduits.friction
        links, steps = pieces.links, np.array([[-1], [1]]) * pieces.sign * pieces.width
        terms = law.terms(Bounds.between(*(pieces.flow + steps)), links)
        (first, down), (second, up) = (friction.lines(pieces.flow, step, links) for step in steps)
        start, *ends = map(terms.drop, (first | second, down, up))
        spans = np.maximum(pieces.width, 1e-9)
        for name, limits, at_start, at_ends in (
            ("least_drop", (0, inf), start.lower, [end.lower for end in ends]),
            ("most_drop", (-inf, 0), start.upper, [end.upper for end in ends]),
        ):
            slopes = (np.array(at_ends) - at_start) / spans * (pieces.width > 0)
            factors = -np.array([at_start, *slopes])
            is_void = np.zeros(len(law.slant), dtype=bool)
            is_void[links[~(abs(factors) < LARGEST_FACTOR).all(axis=0)]] = True
            rows = self._conduit_rows(name, *np.where(is_void, [[-inf], [inf]], np.c_[[*limits]]))
            self.milp.add(rows[links], pieces.columns, np.where(is_void[links], 0.0, factors))
        # At the far ends of a wide range, the law's own bounds are closer than any line.
        links, flow = self.domain.conduits.links, self.domain.flow
        flow = Bounds.between(flow.lower[links], flow.upper[links])
        drop = law.terms(flow, links).drop(friction.over(flow, links))
        self._conduit_rows("drop", drop.lower, drop.upper)

    def _add_switch(self, link: int, modes: Sequence[Mode]) -> Positions:
        chosen = self._add_choice(link, [0.0] * len(modes))
        if modes:
            self._add_hull(link, chosen, *self._supports(modes, (m.enclosure for m in modes)))
        return chosen

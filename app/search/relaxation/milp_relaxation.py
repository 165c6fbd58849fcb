"""The MILP relaxation: solved, and refined at its solution, until it has none."""

import time
from collections.abc import Collection, Iterable
from typing import NamedTuple

from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.probing import probe
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.milp import Effort, Status
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.search.relaxation.refinement import refine
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp

NO_COMBINATION = (
    "no combination of valve states and compressor configurations keeps all pressures and flows "
    "within their limits"
)
_DIVE_DEPTH = 8
"""Refinements for one set of settings, before the NLP gets a look at them."""
_DIVE_EFFORT = Effort(absolute_gap=0.01, relative_gap=0.1, nodes=50, most_nodes=300)
_CLOCKS = 0.5
"""Seconds by which HiGHS may stop ahead of its time limit."""


class DiveResult(NamedTuple):
    """A solution whose settings the refinements have not cut off."""

    solution: MilpSolution
    is_accurate: bool


class MilpRelaxation:
    def __init__(self, domain: Domain, breakpoints: Breakpoints | None = None) -> None:
        self.domain, self.breakpoints = domain, breakpoints or Breakpoints(domain)
        self.breakpoints.bracket(domain)
        self.solves = self.dive_solves = 0
        self._probed: set[int] = set()
        self.is_empty = False
        """Its MILP has no solution."""
        self.is_stuck = False
        """A solution was too accurate to be refined, so no proof can succeed."""
        self.is_exhausted = False
        """Every solution is among the no-good cuts, or HiGHS has failed."""

    def milp(self, part: Domain | None = None) -> RelaxedMilp:
        """That of a part is proximal."""
        return RelaxedMilp(part or self.domain, self.breakpoints, proximal=part is not None)

    def solve(self, deadline: float, no_goods: Iterable[Decisions] = ()) -> MilpSolution | None:
        """Any solution. Raises InfeasibleError if there is none.

        Once stuck, it lists the solutions that differ from the `no_goods`.
        """
        milp, self.solves = self.milp(), self.solves + 1
        milp.cut_off(no_goods if self.is_stuck else ())
        solution = milp.any_solution(deadline)
        if solution is Status.INFEASIBLE:
            if not self.is_stuck:
                self.is_empty = True
                raise InfeasibleError(NO_COMBINATION)
            self.is_exhausted = True
        elif solution is Status.UNKNOWN and time.monotonic() < deadline - _CLOCKS:
            self.is_exhausted = True
        return solution if isinstance(solution, MilpSolution) else None

    def refine(self, solution: MilpSolution, bottlenecks: Collection[int] = ()) -> bool:
        """Cut the solution off. False if it is accurate."""
        is_refined = refine(self.domain, self.breakpoints, solution, bottlenecks)
        self.is_stuck |= not is_refined
        return is_refined

    def dive(
        self, solution: MilpSolution, deadline: float, bottlenecks: Collection[int] = ()
    ) -> DiveResult | None:
        """Refine until the solution's settings are cut off (None), or resist.

        With the settings fixed, a MILP is quick, and can look for the solution that errs least.
        That errs only where it must, so no breakpoint goes to a place that does not matter.
        """
        settings = {link: mode.setting for link, mode in solution.modes.items()}
        for step in range(_DIVE_DEPTH):
            fixed = self.domain.keeping(lambda link, mode: mode.setting == settings[link])
            self.dive_solves += 1
            closest = self.milp(fixed).solve(_DIVE_EFFORT, deadline)
            if isinstance(closest, MilpSolution):
                solution = closest
            elif step:  # at first, there is a solution whatever HiGHS says
                return None
            if not self.refine(solution, bottlenecks):
                return DiveResult(solution, is_accurate=True)
        return DiveResult(solution, is_accurate=False)

    def probe(self, links: Iterable[int]) -> None:
        """Each switch once."""
        for link in sorted(set(links) & self.domain.modes.keys() - self._probed):
            self._probed.add(link)
            probe(self.domain, link)

    def refute(self, steps: int, deadline: float, bottlenecks: Collection[int] = ()) -> None:
        """Raise InfeasibleError if that many dives leave no solution."""
        for _ in range(steps):
            if self.is_stuck or self.is_exhausted or time.monotonic() >= deadline:
                return
            if solution := self.solve(deadline):
                self.dive(solution, deadline, bottlenecks)

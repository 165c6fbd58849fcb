"""One run after another, each helped on by a MILP where it stalls, and ending in the NLP."""

import time
from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.records.rules import complete_decisions
from gasnlp.search.heuristics.admm.hydraulics import GapUnits, Hydraulics
from gasnlp.search.heuristics.admm.iteration import WARM_UP, Iteration
from gasnlp.search.heuristics.admm.machines import nearest_duties
from gasnlp.search.heuristics.admm.polytopes import Polytopes, faces_of
from gasnlp.search.heuristics.heuristic import Heuristic, Steps
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.neighbourhood import (
    SIZES,
    best_around,
    descent,
    duties_at,
    neighbourhood,
)
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.network_milp import MilpSolution, settings_of

_STRATEGIES = (0.3, 1.0), (1.0, 1e3), (1.0, 1.0), (0.3, 1.5), (0.5, 1.0)
"""Factors on the unit of flow, and on the distance of each mode in which machines run. The smaller
the first, the less gas leaks through closed arcs. Narrow windows often allow no machine."""
_ITERATIONS = 150
"""In one step. A run ends after so many in which its gaps have not fallen to the share below."""
_PROGRESS = 0.8
_REPAIRABLE = 3.0
"""A larger sum of gaps is spread over more stations than a repair can change."""
_CLOSE, _CLOSEST = 0.03, 0.003
"""Gaps below the first are worth an NLP. After each one that fails they must be half."""
_CUT_EVERY = 15
"""Iterations between two looks at the true machines. Where the gaps close, half as many."""


class Stall(NamedTuple):
    """The state in which a run came closest."""

    solution: MilpSolution
    gaps: Floats
    """Of the switches in the order of the solution's modes, and then of the limits."""


class Admm(Heuristic):
    """For networks on which a MILP is slow. It never ends."""

    name = "admm"

    def budget(self, round_: int) -> float:
        return 2 * round_ * self.state.has_many_stations

    def steps(self) -> Steps:
        domain = self.state.domain
        faces, usual, record = faces_of(domain), GapUnits.of(self.state.model.instance), np.inf
        if self.state.best:
            yield from descent(self.state, self.state.best)
        for number in count():
            flow_factor, machine_factor = _STRATEGIES[number % len(_STRATEGIES)]
            units = usual._replace(flow=usual.flow * flow_factor / domain.reduction.flow_unit)
            polytopes, seed = Polytopes(domain, faces, units), (number, self.state.seed)
            run = Iteration(Hydraulics(domain, units), polytopes, machine_factor, seed)
            closest = yield from self._run_with_repairs(run)
            if closest and closest.gaps.sum() < max(_PROGRESS * record, _REPAIRABLE):
                record = min(closest.gaps.sum(), record)
                yield from self._try(closest.solution)
            yield

    def _run_with_repairs(self, run: Iteration) -> Generator[None, None, Stall | None]:
        """Go on from a repair for as long as that brings the run closer.

        Only the repair knows the rules, so the switches that they name keep what it gives them.
        """
        domain, trials = self.state.domain, self.state.trials.total
        closest: Stall | None = None
        while True:
            before = closest.gaps.sum() if closest else np.inf
            for _ in self._until_stalled(run):
                if run.steps >= WARM_UP and (not closest or run.gaps.sum() < closest.gaps.sum()):
                    closest = Stall(_solution(run, domain), run.gaps)
                if run.steps % _ITERATIONS == 0 or self.state.trials.total > trials:
                    trials = self.state.trials.total
                    yield
            if not closest or closest.gaps.sum() > min(_PROGRESS * before, _REPAIRABLE):
                return closest
            if not (found := repaired(domain, closest, self.state.deadline())):
                return closest
            flows = domain.reduction.flows(found.chain_flows)
            state = np.r_[domain.potential.pressure(found.potential), flows]
            run.move_to(state, found.modes, self.state.ruled_links)

    def _until_stalled(self, run: Iteration) -> Iterator[None]:
        """Iterate, and try the decisions whenever the gaps from the true machines close too."""
        close, least, improved, checked = _CLOSE, np.inf, run.steps, max(run.steps, WARM_UP)
        while run.steps < improved + _ITERATIONS and close > _CLOSEST:
            try:
                run.step()
            except RuntimeError:  # a singular matrix, after a step that went astray
                return
            if not np.isfinite(total := run.gaps.sum()) or time.monotonic() > self.state.deadline():
                return
            if total < _PROGRESS * least:
                least, improved = total, run.steps
            is_close = run.gaps.max() < close and run.hydraulics.error < 2 * _CLOSE
            if run.steps >= checked + _CUT_EVERY / (1 + is_close):
                checked = run.steps
                if self._cut_to_machines(run) < close and is_close:
                    yield from self._try(_solution(run, self.state.domain))
                    close /= 2
            yield

    def _cut_to_machines(self, run: Iteration) -> float:
        """Give each running station the tangent to its true range, and return the widest gap."""
        state, polytopes = self.state, run.polytopes
        modes = run.chosen[polytopes.machines[run.chosen] > 0]
        switches = polytopes.switch[modes]
        links, arcs = polytopes.links[switches], state.domain.reduction.arcs
        settings = (polytopes.modes[mode].setting for mode in modes)
        if not (running := {arcs[k].id: x for k, x in zip(links, settings, strict=True) if x}):
            return 0.0
        units = polytopes.scale * (state.domain.gas.mass.middle[links].mean(), 1, 1)
        duties = np.maximum(run.duties[switches], (0, 1, 1))  # where the gas laws are defined
        nearest = nearest_duties(state.model, running, duties * units, units, state.deadline())
        if nearest is None:
            return 0.0
        residuals = duties - nearest / units
        gaps = np.linalg.norm(residuals, axis=1)
        for place in np.flatnonzero(gaps > _CLOSEST):
            polytopes.cut(modes[place], duties[place], residuals[place])
        return float(gaps.max())

    def _try(self, solution: MilpSolution) -> Steps:
        try:
            decisions = complete_decisions(self.state.model.instance.network, solution.decisions)
        except InputError:  # it breaks a rule
            return
        if trial := self.state.try_new(replace(solution, decisions=decisions)):
            yield
            if trial.stage.converged:
                yield from descent(self.state, trial)


def repaired(domain: Domain, stall: Stall, deadline: float) -> MilpSolution | None:
    """None unless it changes a switch. The last gap is mostly a trickle through a closed valve."""
    solution, reduction, modes = stall.solution, domain.reduction, stall.solution.modes
    decisions, flows, gaps = solution.decisions, solution.chain_flows, stall.gaps[: len(modes)]
    widest = np.array(list(modes))[gaps >= 0.3 * gaps.max()]
    places = np.r_[reduction.inlets[widest], reduction.outlets[widest]]
    duties = duties_at(domain, solution.potential, flows)
    for size in sorted({min(size, len(modes)) for size in SIZES}):
        free = neighbourhood(domain, decisions, places, size)
        # Gaps elsewhere are left to the run: as hard rows they would leave no solution.
        kept = (k for k in modes if (k not in free or modes[k].machines) and k not in widest)
        feedback = Feedback(decisions, duties={k: duties[k] for k in kept}, has_near_miss=True)
        found = best_around(domain, feedback, flows, free, deadline)
        if found and found.decisions != decisions:
            return found
    return None


def _solution(run: Iteration, domain: Domain) -> MilpSolution:
    reduction, modes = domain.reduction, run.nearest
    potential = domain.potential(run.hydraulics.pressure)
    flows = reduction.chain_flows(run.hydraulics.flow)
    return MilpSolution(settings_of(reduction, modes), modes, potential, flows, slack=0.0)

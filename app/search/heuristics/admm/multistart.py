"""One run after another, each ending in the NLP, and in a descent from what that misses."""

import time
from collections.abc import Generator
from dataclasses import replace
from itertools import count

import numpy as np

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.records.rules import complete_decisions
from gasnlp.search.heuristics.admm.hydraulics import GapUnits, Hydraulics
from gasnlp.search.heuristics.admm.iteration import WARM_UP, Iteration
from gasnlp.search.heuristics.admm.machines import nearest_duties
from gasnlp.search.heuristics.admm.polytopes import Polytopes, faces_of
from gasnlp.search.heuristics.heuristic import Heuristic, Steps
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.neighbourhood import best_around, descent
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.network_milp import MilpSolution, settings_of

_STRATEGIES = (0.3, 1.0), (1.0, 1e3), (1.0, 1.0), (0.3, 1.5), (0.5, 1.0)
"""Factors on the unit of flow, and on the distance of each mode in which machines run. The smaller
the first, the less gas leaks through closed arcs. Narrow windows often allow no machine."""
_ITERATIONS = 150
"""In one step. A run ends after so many in which its gaps have not fallen to the share below."""
_PROGRESS = 0.8
_REPAIRABLE = 3.0
"""A larger sum of gaps is spread over more stations than a descent can change."""
_CLOSE, _CLOSEST = 0.03, 0.003
"""A run ends once no gap is wider than the first. A machine's gap below the second needs no cut."""
_CUT_EVERY = 15
"""Iterations between two looks at the true machines. Where the gaps close, half as many."""


class Admm(Heuristic):
    """For networks on which a MILP is slow. It never ends."""

    name = "admm"

    def budget(self, round_: int) -> float:
        return 2 * round_ * self.state.has_many_stations

    def steps(self) -> Steps:
        state, domain = self.state, self.state.estimate
        faces, usual, record = faces_of(domain), GapUnits.of(state.model.instance), np.inf
        for number in count():
            flow_factor, machine_factor = _STRATEGIES[number % len(_STRATEGIES)]
            units = usual._replace(flow=usual.flow * flow_factor / domain.reduction.flow_unit)
            polytopes, seed = Polytopes(domain, faces, units), (number, state.seed)
            run = Iteration(Hydraulics(domain, units), polytopes, machine_factor, seed)
            gaps, closest = yield from self._closest(run)
            is_worthwhile = closest and gaps < max(_PROGRESS * record, _REPAIRABLE)
            trial = (
                state.try_new(self._within_rules(closest)) if closest and is_worthwhile else None
            )
            record = min(gaps, record)
            yield
            if trial and trial.stage.converged:
                yield from descent(state, trial)

    def _closest(self, run: Iteration) -> Generator[None, None, tuple[float, MilpSolution | None]]:
        """Iterate until the gaps close or stall. Return their least sum, and the state with it."""
        least, closest, mark = np.inf, None, np.inf
        checked, end = WARM_UP, WARM_UP + _ITERATIONS
        while run.steps < end and time.monotonic() < self.state.deadline():
            try:
                run.step()
            except RuntimeError:  # a singular matrix, after a step that went astray
                break
            if not np.isfinite(total := run.gaps.sum()):
                break
            if run.steps <= WARM_UP:
                continue
            is_close = run.gaps.max() < _CLOSE and run.hydraulics.error < 2 * _CLOSE
            if run.steps >= checked + _CUT_EVERY / (1 + is_close):
                checked = run.steps
                if self._cut_to_machines(run) < _CLOSE and is_close:
                    return total, _solution(run, self.state.estimate)
            if total < least:
                least, closest = total, _solution(run, self.state.estimate)
            if total < _PROGRESS * mark:
                mark, end = total, run.steps + _ITERATIONS
            if run.steps % _ITERATIONS == 0:
                yield
        return least, closest

    def _cut_to_machines(self, run: Iteration) -> float:
        """Give each running station the tangent to its true range, and return the widest gap."""
        state, polytopes = self.state, run.polytopes
        modes = run.chosen[polytopes.machines[run.chosen] > 0]
        switches = polytopes.switch[modes]
        links, arcs = polytopes.links[switches], state.estimate.reduction.arcs
        settings = (polytopes.modes[mode].setting for mode in modes)
        if not (running := {arcs[k].id: x for k, x in zip(links, settings, strict=True) if x}):
            return 0.0
        units = polytopes.scale * (state.estimate.gas.mass.middle[links].mean(), 1, 1)
        duties = np.maximum(run.duties[switches], (0, 1, 1))  # where the gas laws are defined
        nearest = nearest_duties(state.model, running, duties * units, units, state.deadline())
        if nearest is None:
            return 0.0
        residuals = duties - nearest / units
        gaps = np.linalg.norm(residuals, axis=1)
        for place in np.flatnonzero(gaps > _CLOSEST):
            polytopes.cut(modes[place], duties[place], residuals[place])
        return float(gaps.max())

    def _within_rules(self, solution: MilpSolution) -> MilpSolution | None:
        """A run knows no rules. If it breaks one, a MILP chooses anew the switches they name."""
        state = self.state
        try:
            decisions = complete_decisions(state.model.instance.network, solution.decisions)
        except InputError:
            near, flows = Feedback(solution.decisions), solution.chain_flows
            return best_around(state.estimate, near, flows, state.ruled_links, state.deadline())
        return replace(solution, decisions=decisions)


def _solution(run: Iteration, domain: Domain) -> MilpSolution:
    reduction, modes = domain.reduction, run.nearest
    potential = domain.potential(run.hydraulics.pressure)
    flows = reduction.chain_flows(run.hydraulics.flow)
    return MilpSolution(settings_of(reduction, modes), modes, potential, flows, slack=0.0)

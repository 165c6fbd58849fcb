"""One run after another, each kept true to the machines and ending in the NLP."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle
from math import ceil

import numpy as np

from gasnlp.search.enclosures.switches.boxes import OperatingPoint
from gasnlp.search.heuristics.admm.hydraulics import Hydraulics
from gasnlp.search.heuristics.admm.iteration import WARM_UP, Iteration
from gasnlp.search.heuristics.admm.polytopes import Polytopes, faces_of
from gasnlp.search.heuristics.admm.repair import Stall, repaired
from gasnlp.search.heuristics.heuristic import Heuristic, SearchState, Steps
from gasnlp.search.heuristics.penalty.complementarity import GapUnits
from gasnlp.search.heuristics.penalty.nlp import PenaltyNlp
from gasnlp.search.heuristics.penalty.projection import project
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.network_milp import MilpSolution, settings_of


@dataclass(frozen=True)
class Strategy:
    flow_unit: float
    """A factor on that of `GapUnits`. The smaller, the less gas leaks through closed arcs."""
    machine_factor: float
    """A factor on the distance of each mode in which machines run."""


_STRATEGIES = (
    Strategy(flow_unit=0.3, machine_factor=1.0),
    Strategy(flow_unit=1.0, machine_factor=1e3),
    Strategy(flow_unit=1.0, machine_factor=1.0),
    Strategy(flow_unit=0.3, machine_factor=1.5),
    Strategy(flow_unit=0.5, machine_factor=1.0),
)
"""The second runs no machine that it can do without: narrow windows often leave room for none."""
_BUDGET, _SWITCHES_PER_TURN = 100, 100
"""The first is a turn's steps, which take as long as three NLPs."""
_STALL_STEPS, _PROGRESS = 150, 0.8
"""A run ends after so many steps in which its least sum of gaps has not fallen to this share."""
_REPAIRABLE = 3.0
"""A larger sum of gaps is spread over more stations than a repair can change."""
_CLOSE, _CLOSEST = 0.03, 0.003
"""Gaps below the first are worth an NLP. After each one that fails they must be half."""
_SETTLED = 0.05
"""In units of potential: the conduits' error with which a state is worth an NLP."""
_CUT_EVERY, _NLP_INTERVAL = 15, 8
"""Steps between two looks at the true machines, and the fewest between two NLPs."""


class Admm(Heuristic):
    """It never ends, and knows nothing of a network's rules or of tracked gases."""

    name = "admm"

    @cached_property
    def applies(self) -> bool:
        model = self.state.model
        is_plain = not (model.instance.network.rules or model.selection.tracks_anything)
        return is_plain and self.state.has_many_stations

    @property
    def turns(self) -> int:
        """In a round: one for each station and so many switches, as both make its MILP slow."""
        domain = self.state.domain
        return len(domain.stations) * ceil(len(domain.modes) / _SWITCHES_PER_TURN)

    def budget(self, round_: int) -> int:
        return _BUDGET * self.turns * self.applies

    def steps(self) -> Steps:
        state, model, domain = self.state, self.state.model, self.state.domain
        faces, usual, record = faces_of(domain), GapUnits.of(model.instance), np.inf
        for seed, strategy in enumerate(cycle(_STRATEGIES)):
            units = replace(usual, flow=usual.flow * strategy.flow_unit)
            machines = PenaltyNlp(model.instance, model.formulation, units, state.deadline)
            units = replace(units, flow=units.flow / domain.reduction.flow_unit)
            polytopes = Polytopes(domain, faces, units)
            run = Iteration(Hydraulics(domain, units), polytopes, strategy.machine_factor, seed)
            closest = yield from _run_with_repairs(run, state, machines)
            if closest and closest.gaps.sum() < _PROGRESS * record:
                record = closest.gaps.sum()
                state.try_new(closest.solution)  # it shows where all fails
            yield  # even a run that fails at once gives way


def _run_with_repairs(
    run: Iteration, state: SearchState, machines: PenaltyNlp
) -> Generator[None, None, Stall | None]:
    """Step until the run stalls, and go on from a repair for as long as that brings it closer."""
    domain = state.domain
    closest: Stall | None = None
    while True:
        before = closest.gaps.sum() if closest else np.inf
        for is_close in _steps(run, domain, machines):
            if is_close:
                state.try_new(_solution(run, domain))
            if run.steps >= WARM_UP and (not closest or run.gaps.sum() < closest.gaps.sum()):
                closest = Stall(_solution(run, domain), run.gaps)
            yield
        if not closest or closest.gaps.sum() > min(_PROGRESS * before, _REPAIRABLE):
            return closest
        if not (solution := repaired(domain, closest, state.deadline())):
            return closest
        pressure = domain.potential.pressure(solution.potential)
        run.move_to(np.r_[pressure, domain.reduction.flows(solution.chain_flows)], solution.modes)


def _steps(run: Iteration, domain: Domain, machines: PenaltyNlp) -> Iterator[bool]:
    """After each: whether the gaps have closed, those from the true machines too."""
    close, least, improved, checked = (
        _CLOSE,
        np.inf,
        run.steps,
        max(run.steps, WARM_UP) - _NLP_INTERVAL,
    )
    while run.steps < improved + _STALL_STEPS and close > _CLOSEST:
        try:
            run.step()
        except RuntimeError:  # a singular matrix, after a step that went astray
            return
        if not np.isfinite(total := run.gaps.sum()):
            return
        if total < _PROGRESS * least:
            least, improved = total, run.steps
        is_due = run.steps > checked + _NLP_INTERVAL and run.hydraulics.error < _SETTLED
        if is_close := is_due and run.gaps.max() < close:
            checked, is_close = run.steps, _cut_to_machines(run, domain, machines) < close
        elif run.steps > WARM_UP and run.steps % _CUT_EVERY == 0:
            _cut_to_machines(run, domain, machines)
        yield is_close
        if is_close:
            close /= 2


def _cut_to_machines(run: Iteration, domain: Domain, machines: PenaltyNlp) -> float:
    """Give each running station the tangent to its true range. Return the widest gap from those."""
    polytopes, reduction = run.polytopes, domain.reduction
    modes = run.chosen[polytopes.machines[run.chosen] > 0]
    switches = polytopes.switch[modes]
    links = polytopes.links[switches]
    settings = (polytopes.modes[mode].setting for mode in modes)
    actives = [(reduction.arcs[k].id, s) for k, s in zip(links, settings, strict=True) if s]
    if not actives:
        return 0.0
    scale = np.c_[domain.gas.mass.middle[links], np.ones((len(links), 2))] * polytopes.scale
    duties = np.maximum(run.duties[switches], (0, 1, 1))  # where the gas laws are defined
    projected = project(
        machines, actives, [OperatingPoint(*duty) for duty in (duties * scale).tolist()]
    )
    if not projected.solved:
        return 0.0
    residuals = np.array(list(projected.residuals.values())) / scale
    gaps = np.linalg.norm(residuals, axis=1)
    for place in np.flatnonzero(gaps > _CLOSEST):
        polytopes.cut(modes[place], duties[place], residuals[place])
    return float(gaps.max())


def _solution(run: Iteration, domain: Domain) -> MilpSolution:
    reduction, modes = domain.reduction, run.nearest
    potential, flows = (
        domain.potential(run.hydraulics.pressure),
        reduction.chain_flows(run.hydraulics.flow),
    )
    return MilpSolution(settings_of(reduction, modes), modes, potential, flows, slack=0.0)

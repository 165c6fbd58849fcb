"""One run after another, each kept true to the machines and ending in the NLP."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from gasnlp.search.heuristics.admm.hydraulics import Mesh
from gasnlp.search.heuristics.admm.iteration import WARM_UP, Iteration
from gasnlp.search.heuristics.admm.polytopes import Polytopes, faces_of
from gasnlp.search.heuristics.admm.repair import Stall, repaired
from gasnlp.search.heuristics.penalty.complementarity import Load, Units
from gasnlp.search.heuristics.penalty.nlp import Elastic
from gasnlp.search.heuristics.penalty.projection import held_at
from gasnlp.search.heuristics.trials import Trials
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.relaxation.network_milp import MilpSolution, settings_of


@dataclass(frozen=True)
class Tactics:
    flow_unit: float
    """A factor on that of `Units`. The smaller, the less gas leaks through closed arcs."""
    thrift: float
    """A factor on the distance of each mode in which machines run."""


_TACTICS = (
    Tactics(flow_unit=0.3, thrift=1.0),
    Tactics(flow_unit=1.0, thrift=1e3),
    Tactics(flow_unit=1.0, thrift=1.0),
    Tactics(flow_unit=0.3, thrift=1.5),
    Tactics(flow_unit=0.5, thrift=1.0),
)
"""The second runs no machine that it can do without: narrow windows often leave room for none."""
_PATIENCE, _PROGRESS = 150, 0.8
"""A run ends after so many steps in which its least sum of gaps has not fallen to this share."""
_REPAIRABLE = 3.0
"""A larger sum of gaps is spread over more stations than a repair can change."""
_CLOSE, _CLOSEST = 0.03, 0.003
"""Gaps below the first are worth an NLP. After each one that fails they must be half."""
_SETTLED = 0.05
"""In units of potential: the conduits' error with which a state is worth an NLP."""
_CUT_EVERY, _REST = 15, 8
"""Steps between two looks at the true machines, and the fewest between two NLPs."""


def admm_search(
    question: ModelInstance, domain: Domain, trials: Trials, deadline: Callable[[], float]
) -> Iterator[None]:
    """Without end. It yields after each step, and leaves what it finds in `trials`.

    It knows nothing of a network's rules.
    """
    faces, usual, record = faces_of(domain), Units.of(question.instance), np.inf
    for seed, tactics in enumerate(cycle(_TACTICS)):
        units = replace(usual, flow=usual.flow * tactics.flow_unit)
        machines = Elastic(question.instance, question.formulation, units, deadline)
        units = replace(units, flow=units.flow / domain.reduction.flow_unit)
        run = Iteration(Mesh(domain, units), Polytopes(domain, faces, units), tactics.thrift, seed)
        closest = yield from _descend(run, domain, machines, trials, deadline)
        if closest and closest.gaps.sum() < _PROGRESS * record:
            record = closest.gaps.sum()
            trials.run_new(domain, closest.solution, deadline())  # it shows where all fails
        yield  # even a run that fails at once gives way


def _descend(
    run: Iteration, domain: Domain, machines: Elastic, trials: Trials, deadline: Callable[[], float]
) -> Generator[None, None, Stall | None]:
    """Step until the run stalls, and go on from a repair for as long as that brings it closer."""
    closest: Stall | None = None
    while True:
        before = closest.gaps.sum() if closest else np.inf
        for is_close in _steps(run, domain, machines):
            if is_close:
                trials.run_new(domain, _solution(run, domain), deadline())
            if run.steps >= WARM_UP and (not closest or run.gaps.sum() < closest.gaps.sum()):
                closest = Stall(_solution(run, domain), run.gaps)
            yield
        if not closest or closest.gaps.sum() > min(_PROGRESS * before, _REPAIRABLE):
            return closest
        if not (solution := repaired(domain, closest, deadline())):
            return closest
        pressure = domain.potential.pressure(solution.potential)
        run.move_to(np.r_[pressure, domain.reduction.flows(solution.chain_flows)], solution.modes)


def _steps(run: Iteration, domain: Domain, machines: Elastic) -> Iterator[bool]:
    """After each: whether the gaps have closed, those from the true machines too."""
    close, least, improved, checked = _CLOSE, np.inf, run.steps, max(run.steps, WARM_UP) - _REST
    while run.steps < improved + _PATIENCE and close > _CLOSEST:
        try:
            run.step()
        except RuntimeError:  # a singular matrix, after a step that went astray
            return
        if not np.isfinite(total := run.gaps.sum()):
            return
        if total < _PROGRESS * least:
            least, improved = total, run.steps
        is_due = run.steps > checked + _REST and run.mesh.error < _SETTLED
        if is_close := is_due and run.gaps.max() < close:
            checked, is_close = run.steps, _cut_to_machines(run, domain, machines) < close
        elif run.steps > WARM_UP and run.steps % _CUT_EVERY == 0:
            _cut_to_machines(run, domain, machines)
        yield is_close
        if is_close:
            close /= 2


def _cut_to_machines(run: Iteration, domain: Domain, machines: Elastic) -> float:
    """Give each running station the tangent to its true range. Return the widest gap from those."""
    polytopes, reduction = run.polytopes, domain.reduction
    modes = run.chosen[polytopes.machines[run.chosen] > 0]
    switches = polytopes.switch[modes]
    links = polytopes.links[switches]
    settings = (polytopes.modes[mode].setting for mode in modes)
    ways = [(reduction.arcs[k].id, s) for k, s in zip(links, settings, strict=True) if s]
    if not ways:
        return 0.0
    scale = np.c_[domain.gas.mass.middle[links], np.ones((len(links), 2))] * polytopes.scale
    loads = np.maximum(run.loads[switches], (0, 1, 1))  # where the gas laws are defined
    held = held_at(machines, ways, [Load(*load) for load in (loads * scale).tolist()])
    if not held.solved:
        return 0.0
    strains = np.array(list(held.strains.values())) / scale
    gaps = np.linalg.norm(strains, axis=1)
    for place in np.flatnonzero(gaps > _CLOSEST):
        polytopes.cut(modes[place], loads[place], strains[place])
    return float(gaps.max())


def _solution(run: Iteration, domain: Domain) -> MilpSolution:
    reduction, modes = domain.reduction, run.nearest
    potential, flows = domain.potential(run.mesh.pressure), reduction.chain_flows(run.mesh.flow)
    return MilpSolution(settings_of(reduction, modes), modes, potential, flows, slack=0.0)

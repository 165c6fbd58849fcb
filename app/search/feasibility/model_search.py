"""The search for one model: heuristics and relaxation take turns, until one of them decides."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, count, islice
from math import ceil

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.milp.approximation import MilpApproximation, least_violation
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.tangents import tangents_at
from gasnlp.search.heuristics.switch_off import switch_off
from gasnlp.search.heuristics.trials import Trial, Trials, chain_flows_at
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import closer_gases, tighten_bounds
from gasnlp.search.proof import Proof
from gasnlp.search.proof.prover import refutation
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.stage import Stage

_NEAR_MISS = 1.0
"""Violations up to this sum are blamed on the linearization, which is then asked for margin."""
_CLOSE_CALL = 0.1
"""After a miss by less, other decisions may well succeed, and every new set gets an NLP."""
_LITTLE_SLACK = 0.3
"""A proposal with less is hopeful: margins and tangents account for about that much."""
_HOPEFUL_SHARE, _NEAR_SHARE, _FAR_SHARE = 0.07, 1.0, 16.0
"""In round n, the relaxation earns n times so many MILPs: while hopeful, its first in round 5."""
_PATIENCE = 4
"""Rounds before the local search gets a turn."""
_SMALL = 100
"""Nodes. With more, a step of the local search costs more than a proposal, and it gets fewer."""
_MANY_STATIONS = 15
"""With more stations that no rule ties down, a MILP takes longer than a dozen NLPs."""
_LOCAL_STEPS = 150
"""The NLPs that the local search then gets ahead of each MILP, if it has to do without the ADMM."""
_ADMM_STEPS, _SWITCHES = 100, 100
"""Else they take turns: so many steps of the ADMM, and one NLP, which takes a third as long. Ahead
of each MILP, they get a turn for each station and so many switches, as both make a MILP slow."""

Steps = Iterator[None]
"""Work in small pieces, between which the search can pause."""


class Exploration:
    def __init__(
        self,
        question: ModelInstance,
        deadline: Callable[[], float],
        progress: Callable[[str], None],
    ) -> None:
        self.question, self._deadline, self._progress = question, deadline, progress
        self.trials, self.feedback = Trials(question), Feedback()
        self.is_contradicted = False
        self.proof: Proof | None = None
        """A contradiction is one only if the relaxation contains the model."""
        self._domain = question.domain()
        self._relaxation: MilpRelaxation | None = None
        self._has_overloaded = False

    def steps(self, suggestions: Iterable[Decisions] = (), first: Candidate | None = None) -> Steps:
        """`first` came close, under this model or a simpler one."""
        domain = self._domain.copy()  # a contradiction leaves it half tightened
        try:
            self._progress("Tightening the bounds")
            tighten_bounds(domain)
            for closer in closer_gases(domain) if domain.may_narrow_gas else ():
                domain = closer
            self._domain = domain
            yield from self._recall(suggestions)
            yield from self._take_turns(first)
        except InfeasibleError as error:
            self.is_contradicted = True
            if self.question.is_provable:
                relaxation = self._relaxation
                self.proof = Proof(self.question, error, domain, relaxation, self._closest)
            elif self.question.is_capped and (proof := refutation(self.question, self._deadline())):
                self.proof = replace(proof, closest=self._closest)
        if not self.trials.best or (self.is_contradicted and not self.proof):
            self._fail_least()
        yield
        if self.is_contradicted and not self.proof:
            yield from self._search_locally(first)

    def with_fewer_machines(self, trial: Trial) -> Trial:
        if self._has_many_stations:  # a MILP for each would take longer than the whole search
            return trial
        self._progress("Switching off machines that are not needed")
        return switch_off(trial, self._domain, self.trials, self.feedback, self._deadline())

    def learn_from(self, decisions: Decisions, stage: Stage) -> None:
        """From the slack that a more detailed NLP left with these decisions."""
        self.feedback.exclude(decisions)
        self.feedback.incumbent = decisions
        self.feedback.add_margins(self.question.reduction, stage.violations)

    def _suspects(self, trial: Trial) -> set[int]:
        """The switches that the trial violates, and the stations whose limits hold it back."""
        links, modes = self.question.reduction.link_index, self._domain.modes
        violated = {links.get(each.element) for each in trial.stage.violations}
        binding = {links.get(each.element) for each in prices(trial.stage)} if violated else set()
        stations = set(self._domain.stations)
        return {link for link in modes if link in violated or link in binding & stations}

    def _closest(self) -> Stage | None:
        return self.trials.best[0].stage if self.trials.best else None

    def _recall(self, suggestions: Iterable[Decisions]) -> Steps:
        for decisions in suggestions:
            self._progress("Trying decisions that served a similar nomination")
            heuristic = MilpApproximation(self._domain.fixed_to(decisions), self.feedback)
            solution = heuristic.settle(self._deadline())
            if solution and (trial := self._try(solution)) and trial in self.trials.best:
                self._learn(solution, trial)
            yield

    def _take_turns(self, first: Candidate | None) -> Steps:
        """Ends when all decisions are cut off; raises InfeasibleError if there are none."""
        domain = self._domain
        heuristic = MilpApproximation(domain.copy(), self.feedback, self._closest_flows)
        local, is_large = self._search_locally(first), self._has_many_stations
        admm = self._search_by_admm() if is_large and self._suits_admm else None
        pace, owed = min(_SMALL / len(self.question.instance.network.nodes), 1.0), 0.0
        for round_ in count(1):
            self._progress(self._status(round_))
            if admm:
                for _ in range(len(domain.stations) * ceil(len(domain.modes) / _SWITCHES)):
                    yield from chain(islice(admm, _ADMM_STEPS), islice(local, 1))
            elif is_large or first or round_ > _PATIENCE:
                yield from islice(local, _LOCAL_STEPS if is_large else ceil(pace * round_))
            solution = self._propose(heuristic, is_first=round_ == 1)
            yield
            is_hopeful = solution is not None and solution.slack < _LITTLE_SLACK
            share = _NEAR_SHARE if self._is_near else _FAR_SHARE
            owed += round_ * (_HOPEFUL_SHARE if is_hopeful else share)
            while self._relaxed_solves + 1 <= owed:
                if not self._relax(heuristic):
                    if not any(trial.stage.feasible for trial in self.trials.best):
                        yield from local
                    return
                yield

    def _propose(self, heuristic: MilpApproximation, is_first: bool) -> MilpSolution | None:
        """And try it. A first one with much slack would come less close than an overload."""
        is_wary = is_first and self._may_overload
        solution = heuristic.propose(self._deadline(), hopeful_only=is_wary)
        if solution is not None:
            self._examine(solution, heuristic, lambda: not heuristic.refine(solution))
        elif is_wary:
            self._overload(heuristic)
        if not self.trials.best:
            self._fail_least()
        return solution

    def _overload(self, heuristic: MilpApproximation) -> None:
        self._has_overloaded = True
        if solution := heuristic.overloading(self._deadline()):
            self._examine(solution, heuristic)

    @property
    def _may_overload(self) -> bool:
        modes = chain.from_iterable(self._domain.modes.values())
        is_far = not self.trials.best or self.trials.best[0].shortfall > _NEAR_MISS
        return is_far and not self._has_overloaded and any(mode.envelope for mode in modes)

    def _relax(self, heuristic: MilpApproximation) -> bool:
        """Solve and refine the relaxation once. False if the no-good cuts leave it no solution."""
        relaxation = self._relaxation = self._relaxation or self._new_relaxation(heuristic)
        bottlenecks = self.feedback.bottlenecks
        if relaxation.solves:  # the first solve is often the proof, and costs less than probing
            relaxation.probe(bottlenecks)
        if solution := relaxation.solve(self._deadline(), self.feedback.no_goods):
            if dived := relaxation.dive(solution, self._deadline(), bottlenecks):
                self._examine(dived.solution, heuristic, lambda: dived.is_accurate)
            elif self._is_near or not self.trials.best:
                self._examine(solution, heuristic)
        return not relaxation.is_exhausted

    def _new_relaxation(self, heuristic: MilpApproximation) -> MilpRelaxation:
        """Exact at the closest attempt. A quick proof leaves no later chance to get closer."""
        if self._may_overload:
            self._overload(heuristic)
        return MilpRelaxation(self._domain.copy(), Breakpoints(self._domain, self._closest_flows))

    @property
    def _closest_flows(self) -> Floats | None:
        best = self.trials.best
        return chain_flows_at(self._domain, best[0].point) if best else None

    @property
    def _relaxed_solves(self) -> int:
        return self._relaxation.solves + self._relaxation.dive_solves if self._relaxation else 0

    @property
    def _is_near(self) -> bool:
        return bool(self.trials.best) and self.trials.best[0].shortfall < _CLOSE_CALL

    @property
    def _has_many_stations(self) -> bool:
        rules, arcs = self.question.instance.network.rules, self.question.reduction.arcs
        ruled = {d.arc for group in rules for option in group.alternatives for d in option.demands}
        free = (modes for link, modes in self._domain.modes.items() if arcs[link].id not in ruled)
        return (
            sum(len(modes) > 1 and any(m.machines for m in modes) for modes in free)
            > _MANY_STATIONS
        )

    @property
    def _suits_admm(self) -> bool:
        question = self.question
        return not (question.instance.network.rules or question.selection.tracks_anything)

    def _search_by_admm(self) -> Steps:
        from gasnlp.search.heuristics.admm import admm_search  # late, as most networks are small

        return admm_search(self.question, self._domain, self.trials, self._deadline)

    def _search_locally(self, first: Candidate | None) -> Steps:
        from gasnlp.search.heuristics.penalty import (
            local_search,  # late, as most searches end before
        )

        first = first or next(iter(self.trials.best), None)
        question = self.question
        for found in local_search(question.instance, question.formulation, self._deadline, first):
            if found.stage:
                self.trials.record(Trial(found.decisions, found.start, stage=found.stage))
            yield

    def _examine(
        self,
        solution: MilpSolution,
        heuristic: MilpApproximation,
        is_accurate: Callable[[], bool] = lambda: False,
    ) -> None:
        """Try new decisions on the NLP. An accurate solution gets a second start, and is cut off.

        Telling whether it is accurate takes a refinement, which a success at once spares.
        """
        trial = self._try(solution)
        if (trial and trial.stage.feasible) or is_accurate():
            self.feedback.exclude(solution.decisions)
            trial = trial or self._try(solution, again=True)
        if trial and trial in self.trials.best:
            heuristic.follow(chain_flows_at(self._domain, trial.point))
            self._learn(solution, trial)

    def _learn(self, solution: MilpSolution, trial: Trial) -> None:
        feedback, best = self.feedback, self.trials.best[0]
        feedback.incumbent, feedback.bottlenecks = best.decisions, self._suspects(best)
        is_surprise = trial.shortfall < _NEAR_MISS and solution.slack < _LITTLE_SLACK
        if is_surprise and not best.stage.feasible:
            feedback.spare_suspects(self.question.reduction, best.stage.violations)
            feedback.tangents |= tangents_at(self._domain, best, feedback.bottlenecks)

    def _fail_least(self) -> None:
        self._progress("Looking for the decisions that fail least")
        self._try(least_violation(self.question.domain(), self._deadline()))

    def _try(self, solution: MilpSolution | None, again: bool = False) -> Trial | None:
        """A second start is worth a try only from a solution that is close to the physics."""
        return self.trials.run_new(self._domain, solution, self._deadline(), again)

    def _status(self, round_: int) -> str:
        best = self.trials.best
        so_far = f", least violation so far {best[0].shortfall:.3g}" if best else ""
        return f"Choosing decisions, round {round_}{so_far}"

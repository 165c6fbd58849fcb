"""The search for discrete decisions under which the NLP is feasible, or for a proof of none."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from math import inf

from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.records.instance import Instance
from gasnlp.search.feasibility.detailed_check import DetailedCheck
from gasnlp.search.feasibility.model_search import ModelSearch
from gasnlp.search.heuristics.heuristic import Steps
from gasnlp.search.heuristics.memory import Memory
from gasnlp.search.heuristics.trials import Key, key_of
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.proof.blend import blend_proof
from gasnlp.solving.outcome.proofs import Proof, SimplerProof, miss_of
from gasnlp.solving.outcome.sources import Candidate, Statistics
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.stage import Stage

_REMEMBERED = 5
"""How many of the memory's suggestions are looked at."""
_MOST_OFFERS = 8
"""For each model. If a sequence turns down this many, more of the same will not help."""
_CONFIRMATION_BUDGET, _MOST_CONFIRMATION = 60, 500
"""Nodes times steps, for each switchable arc and in all: the search for the detailed model, once a
simpler proof stands. The more decisions there are, the likelier the closest ones are unseen."""
_STALL_STEPS, _STALL_BUDGET = 60, 1000
"""Steps of that search which come no closer; after a proof for the basic model, also nodes times
steps. Refinement does not narrow its gases, so it proves a near miss soon or never."""
_USUAL_STEPS = 2
"""Most nominations have their decisions by then."""
_DONE = object()


class Search:
    """Offers candidates one after the other, or proves that there are none.

    Candidates meet the model `selection`. Where that has none, or one is rejected, the search goes
    on for `target` as well. `run` solves the sequence up to it, for near misses. A proof holds
    for `target`, unless the search `takes_simpler_proof`: then one for `selection` may stand in.
    """

    def __init__(
        self,
        instance: Instance,
        selection: Selection,
        *,
        target: Selection | None = None,
        memory: Memory | None = None,
        soft: Mapping[str, float] | None = None,
        run: Callable[[Candidate], Run] | None = None,
        takes_simpler_proof: bool = False,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self._instance, self._soft, self._memory = instance, soft or {}, memory
        self._target = target or selection
        self._progress = progress or (lambda _: None)
        self._deadline, self._takes_simpler_proof = 0.0, takes_simpler_proof
        self.statistics: dict[str, Statistics] = {}
        """By method, over all models that were searched."""
        self._first = self._last = self._model_search(instance, selection)
        suggestions = islice(memory.suggest(instance), _REMEMBERED) if memory else ()
        self._running: dict[ModelSearch, Steps] = {self._first: self._first.steps(suggestions)}
        self._offered: dict[ModelSearch, set[Key]] = {self._first: set()}
        search_basic = partial(self._model_search, selection=selection)
        self._check: DetailedCheck | None = None
        if run and self._target != selection:
            self._check = DetailedCheck(run, search_basic, lambda: self._deadline)
        self._check_steps = (
            self._check.steps(self._first) if self._check and takes_simpler_proof else None
        )
        budget = _CONFIRMATION_BUDGET * max(len(instance.network.switchable), 1)
        self._confirmation_steps = min(budget, _MOST_CONFIRMATION) // len(instance.network.nodes)
        self._steps, self._stalled_steps, self._least_miss = 0, 0, inf
        self._blend_proof = blend_proof(ModelInstance(instance, self._target, self._soft))

    @property
    def proof(self) -> Proof | None:
        """That no decisions can meet the target, once that is proved."""
        detailed, simpler = self._target_proof, self._standing_proof
        simpler = replace(simpler, confirmation=detailed) if simpler else None
        return self._blend_proof or simpler or detailed

    @property
    def best(self) -> list[Candidate]:
        """The few distinct candidates that violate the NLP least, the best first."""
        best: list[Candidate] = [*(self._last.trials.best or self._first.trials.best)]
        if self._check and (closest := self._check.closest):
            candidate, run = closest
            if all(miss_of(run.final) <= miss_of(stage) for stage in self._detailed_points):
                return [candidate, *(x for x in best if x.decisions != candidate.decisions)]
        return best

    def next(self, deadline: float) -> Candidate | None:
        """New decisions whose NLP is feasible or marginal; None if there are none in time."""
        self._deadline = deadline
        while not (offer := self._offer()) and time.monotonic() < deadline:
            if self._running:
                self._step()
            elif self.proof or next(self._last_steps, _DONE) is _DONE:
                break
        return offer

    def reject(self, offer: Candidate, stage: Stage) -> None:
        """Learn from the slack that a more detailed NLP left with these decisions."""
        self._offered[self._first].add(key_of(offer.decisions))
        self._turn_to_target(Candidate(offer.decisions, offer.start, stage))
        self._first.learn_from(offer.decisions, stage)

    def _step(self) -> None:
        if self._first.proof and self._check_steps:
            if next(self._check_steps, _DONE) is _DONE:
                self._check_steps = None
            return
        search = next(iter(self._running))
        steps = self._running.pop(search)
        goes_on = next(steps, _DONE) is not _DONE and not self._has_stalled(search)
        if goes_on and len(self._offered[search]) < _MOST_OFFERS:
            self._running[search] = steps
        self._steps += 1
        if self._check and self._steps > _USUAL_STEPS:
            self._check.try_near_miss(search)
        is_standing = bool(self._standing_proof)
        self._confirmation_steps -= is_standing and search is not self._first
        has_point = search.trials.best or not self._blend_proof  # for the ways out
        if (self._target_proof and has_point) or (is_standing and self._confirmation_steps <= 0):
            self._running.clear()
        elif self._first.is_contradicted or not self._running:
            self._turn_to_target(next(iter(self._first.trials.best), None))

    @cached_property
    def _last_steps(self) -> Steps:
        check = self._check if self._takes_simpler_proof else None
        return check.last_steps(self._last) if check else iter(())

    def _has_stalled(self, search: ModelSearch) -> bool:
        is_detailed = self._check and search.model.selection.has(aspects.TEMPERATURE)
        if not (is_detailed and self._takes_simpler_proof):
            return False
        miss = min((trial.violation for trial in search.trials.best), default=inf)
        self._stalled_steps = 0 if miss < 0.99 * self._least_miss else self._stalled_steps + 1
        self._least_miss = min(miss, self._least_miss)
        most = _STALL_BUDGET // len(self._instance.network.nodes) if self._first.proof else inf
        return self._stalled_steps > min(most, _STALL_STEPS)

    @property
    def _target_proof(self) -> Proof | None:
        is_of_target = self._last.model.selection == self._target
        return (self._last.proof if is_of_target else None) or self._blend_proof

    @property
    def _standing_proof(self) -> SimplerProof | None:
        return self._check.standing(self._detailed_points) if self._check else None

    @property
    def _detailed_points(self) -> list[Stage]:
        trials = () if self._last is self._first else self._last.trials.best
        return [trial.stage for trial in trials if trial.stage.converged]

    def _model_search(self, instance: Instance, selection: Selection) -> ModelSearch:
        model = ModelInstance(instance, selection, self._soft)
        return ModelSearch(model, lambda: self._deadline, self._progress, self.statistics)

    def _turn_to_target(self, closest: Candidate | None) -> None:
        if self._last.model.selection != self._target:
            self._progress("Searching on for the sequence's last model")
            self._last = self._model_search(self._instance, self._target)
            self._running[self._last] = self._last.steps(start=closest)
            self._offered[self._last] = set()

    def _offer(self) -> Candidate | None:
        if self._check and (closest := self._check.closest) and closest[1].feasible:
            candidate, offered = closest[0], self._offered[self._first]
            if key_of(candidate.decisions) not in offered:
                offered.add(key_of(candidate.decisions))
                return candidate
        for search, offered in reversed(self._offered.items()):
            for found in search.trials.best if len(offered) < _MOST_OFFERS else ():
                is_acceptable = found.stage.feasible or found.stage.is_marginal
                if is_acceptable and key_of(found.decisions) not in offered:
                    fewer = search.with_fewer_machines(found)
                    offer = found if key_of(fewer.decisions) in offered else fewer
                    offered.add(key_of(offer.decisions))
                    search.state.feedback.exclude(offer.decisions)
                    if self._memory is not None and search is self._first:
                        self._memory.remember(self._instance, offer.decisions)
                    return offer
        return None

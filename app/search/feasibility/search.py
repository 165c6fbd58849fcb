"""The search for discrete decisions under which the NLP is feasible, or for a proof of none."""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import islice

from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.instance import Instance
from gasnlp.search.feasibility.detailed_check import DetailedCheck
from gasnlp.search.feasibility.model_search import ModelSearch
from gasnlp.search.heuristics.memory import Memory
from gasnlp.search.heuristics.trials import Key, Trial, key_of
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.proof.blend import blend_proof
from gasnlp.solving.outcome.proofs import Proof, SimplerProof
from gasnlp.solving.outcome.sources import Candidate, Statistics
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.stage import Stage

_REMEMBERED = 5
"""How many of the memory's suggestions are looked at."""
_MOST_OFFERS = 8
"""If a sequence turns down this many, more of the same will not help."""
_USUAL_STEPS = 2
"""Most nominations have their decisions by then."""
_THOROUGH = 12
"""Steps for the target, before a simpler proof may stand at the time limit."""
_DONE = object()


class Search:
    """Offers candidates one after the other, or proves that there are none.

    Candidates meet the model `selection`. Where that seems to have none, or one is rejected, the
    search goes on for `target`. `run` solves the sequence up to it, for near misses. If the
    sequence `is_default`, the target's NLP adapts, and a proof for `selection` may stand for it.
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
        is_default: bool = False,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self._instance, self._soft, self._memory = instance, soft or {}, memory
        self._target = target or selection
        self._progress = progress or (lambda _: None)
        self._deadline, self._is_default = 0.0, is_default
        self.statistics: dict[str, Statistics] = {}
        """By method, over all models that were searched."""
        self._first = self._last = self._model_search(selection)
        suggestions = islice(memory.suggest(instance), _REMEMBERED) if memory else ()
        self._running = {self._first: self._first.steps(suggestions)}
        self._offered, self._steps = set[tuple[ModelSearch, Key]](), Counter[ModelSearch]()
        self._check = DetailedCheck(run) if run and self._target != selection else None
        self._blend_proof = blend_proof(ModelInstance(instance, self._target, self._soft))

    @property
    def proof(self) -> Proof | None:
        """That no decisions can meet the target, once that is proved."""
        first, last = self._first.proof, self._target_proof
        if first and first is not last and not self._blend_proof and (last or self._may_stand):
            return SimplerProof(first, last)
        return self._blend_proof or last

    @property
    def best(self) -> list[Candidate]:
        """The few distinct candidates that violate the NLP least, the best first."""
        best: list[Candidate] = [*(self._last.trials.best or self._first.trials.best)]
        if self._check and (closest := self._check.closest):
            candidate, run = closest
            others = () if self._last is self._first else self._last.trials.best
            if all(
                run.final.rank <= x.stage.rank for x in others if x.decisions != candidate.decisions
            ):
                return [candidate, *(x for x in best if x.decisions != candidate.decisions)]
        return best

    def next(self, deadline: float) -> Candidate | None:
        """New decisions whose NLP is feasible or marginal; None if there are none in time."""
        self._deadline = deadline
        while not (offer := self._offer()) and self._running and time.monotonic() < deadline:
            self._step()
        return offer

    def reject(self, offer: Candidate, stage: Stage) -> None:
        """The `stage` is that of a more detailed NLP with these decisions."""
        if self._first.model.selection != self._target:
            self._running.pop(self._first, None)
        if not self._has_turned:
            self._turn_to_target(Candidate(offer.decisions, offer.start, stage))
        elif stage.converged:
            self._last.trials.overrule(Trial(offer.decisions, offer.start, stage=stage))

    def _step(self) -> None:
        first, search = self._first, next(iter(self._running))
        steps = self._running.pop(search)
        if next(steps, _DONE) is not _DONE and len(self._offered) < _MOST_OFFERS:
            self._running[search] = steps
        self._steps[search] += 1
        if self._check and self._steps.total() > _USUAL_STEPS:
            self._check.try_near_miss(search)
        has_point = search.trials.best or not self._blend_proof  # for the ways out
        if self._target_proof and has_point:
            self._running.clear()
        elif not self._has_turned and (first.is_hopeless or not self._running):
            closest: Candidate | None = next(iter(first.trials.best), None)
            if closest and self._check:
                run = self._check.run_once(closest)
                if run.feasible and self._running:  # it is offered, and seldom rejected
                    return
                closest = Candidate(closest.decisions, closest.point, run.final)
            self._turn_to_target(closest)

    @property
    def _may_stand(self) -> bool:
        if not (self._check and self._is_default) or self._last is self._first:
            return False
        last = self._last
        is_thorough = self._steps[last] >= _THOROUGH and not last.state.has_near_miss
        return (is_thorough or last not in self._running) and self._check.upholds(self._first, last)

    @property
    def _target_proof(self) -> Proof | None:
        return (self._last.proof if self._has_turned else None) or self._blend_proof

    @property
    def _has_turned(self) -> bool:
        return self._last.model.selection == self._target

    def _model_search(self, selection: Selection) -> ModelSearch:
        adapts = self._is_default and selection == self._target
        model = ModelInstance(self._instance, selection, self._soft, adapts=adapts)
        return ModelSearch(model, lambda: self._deadline, self._progress, self.statistics)

    def _turn_to_target(self, closest: Candidate | None) -> None:
        self._progress("Searching on for the sequence's last model")
        self._last = self._model_search(self._target)
        self._running[self._last] = self._last.steps(start=closest)

    def _offer(self) -> Candidate | None:
        if self._check and (feasible := self._check.take_feasible()):
            return feasible
        for search in (self._last, self._first) if len(self._offered) < _MOST_OFFERS else ():
            for found in search.trials.best:
                if found.is_acceptable and (search, key_of(found.decisions)) not in self._offered:
                    fewer = search.with_fewer_machines(found)
                    offer = found if (search, key_of(fewer.decisions)) in self._offered else fewer
                    self._offered.add((search, key_of(offer.decisions)))
                    search.state.no_goods.append(offer.decisions)
                    if self._memory is not None and search is self._first:
                        self._memory.remember(self._instance, offer.decisions)
                    return offer
        return None

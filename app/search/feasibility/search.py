"""The search for discrete decisions under which the NLP is feasible, or for a proof of none."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from math import inf

from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.records.instance import Instance
from gasnlp.search.feasibility.detailed_check import SecondOpinion
from gasnlp.search.feasibility.model_search import Exploration, Steps
from gasnlp.search.heuristics.memory import Memory
from gasnlp.search.heuristics.trials import Key, key_of
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.proof.blend import blend_proof
from gasnlp.solving.outcome.proofs import Proof, SimplerProof, miss_of
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.stage import Stage

_REMEMBERED = 5
"""How many of the memory's suggestions are looked at."""
_MOST_OFFERS = 8
"""For each model. If a sequence turns down this many, more of the same will not help."""
_CHANCE = 60
"""Nodes times steps: the search for the detailed model, once a simpler proof stands."""
_PATIENCE, _LONG_SHOT = 60, 1000
"""Steps of that search which come no closer; after a proof for the basic model, also nodes times
steps. Refinement does not narrow its gases, so it proves a near miss soon or never."""
_USUAL_STEPS = 2
"""Most nominations have their decisions by then."""
_DONE = object()


class Search:
    """Offers candidates one after the other, or proves that there are none.

    Candidates meet the model `selection`. Where that has none, or one is rejected, the search goes
    on for `target` as well. A proof holds for `target`; but with `run`, which solves the sequence
    up to it, one for `selection` may stand in.
    """

    def __init__(
        self,
        instance: Instance,
        selection: Selection,
        *,
        target: Selection | None = None,
        memory: Memory | None = None,
        soft: Mapping[str, float] | None = None,
        prove: bool = True,
        run: Callable[[Candidate], Run] | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self._instance, self._soft, self._memory = instance, soft or {}, memory
        self._target, self._prove = target or selection, prove
        self._progress = progress or (lambda _: None)
        self._deadline = 0.0
        self._first = self._last = self._exploration(instance, selection)
        suggestions = islice(memory.suggest(instance), _REMEMBERED) if memory else ()
        self._running: dict[Exploration, Steps] = {self._first: self._first.steps(suggestions)}
        self._offered: dict[Exploration, set[Key]] = {self._first: set()}
        explore = partial(self._exploration, selection=selection)
        self._opinion: SecondOpinion | None = None
        if run and self._target != selection:
            self._opinion = SecondOpinion(run, explore, lambda: self._deadline)
        self._weighing = self._opinion.steps(self._first) if self._opinion else None
        self._chance = _CHANCE // len(instance.network.nodes)
        self._steps, self._idle_steps, self._least_miss = 0, 0, inf
        self._blend_proof = blend_proof(ModelInstance(instance, self._target, self._soft))

    @property
    def certificate(self) -> Proof | None:
        """That no decisions can meet the target, once that is proved."""
        detailed, simpler = self._target_proof, self._standing_proof
        simpler = replace(simpler, confirmation=detailed) if simpler else None
        return (self._blend_proof or simpler or detailed) if self._prove else None

    @property
    def proof(self) -> str | None:
        """Its reason, in a sentence."""
        return str(self.certificate) if self.certificate else None

    @property
    def best(self) -> list[Candidate]:
        """The few distinct candidates that violate the NLP least, the best first."""
        best: list[Candidate] = [*(self._last.trials.best or self._first.trials.best)]
        if self._opinion and (closest := self._opinion.closest):
            candidate, run = closest
            if all(miss_of(run.final) <= miss_of(stage) for stage in self._detailed_points):
                return [candidate, *(x for x in best if x.decisions != candidate.decisions)]
        return best

    def next(self, deadline: float) -> Candidate | None:
        """New decisions whose NLP is feasible or marginal; None if there are none in time."""
        self._deadline = deadline
        while not (offer := self._offer()) and self._running and time.monotonic() < deadline:
            self._step()
        return offer

    def reject(self, offer: Candidate, stage: Stage) -> None:
        """Learn from the slack that a more detailed NLP left with these decisions."""
        self._offered[self._first].add(key_of(offer.decisions))
        self._turn_to_target(Candidate(offer.decisions, offer.start, stage))
        self._first.learn_from(offer.decisions, stage)

    def _step(self) -> None:
        if self._first.proof and self._weighing:
            if next(self._weighing, _DONE) is _DONE:
                self._weighing = None
            return
        exploration = next(iter(self._running))
        steps = self._running.pop(exploration)
        goes_on = next(steps, _DONE) is not _DONE and not self._is_stuck(exploration)
        if goes_on and len(self._offered[exploration]) < _MOST_OFFERS:
            self._running[exploration] = steps
        self._steps += 1
        if self._opinion and self._steps > _USUAL_STEPS and exploration is self._first:
            self._opinion.try_near_miss(self._first)
        is_standing = bool(self._standing_proof)
        self._chance -= is_standing and exploration is not self._first
        has_point = exploration.trials.best or not self._blend_proof  # for the ways out
        if (self._target_proof and has_point) or (is_standing and self._chance <= 0):
            self._running.clear()
        elif self._first.is_contradicted or not self._running:
            self._turn_to_target(next(iter(self._first.trials.best), None))

    def _is_stuck(self, exploration: Exploration) -> bool:
        if not (self._opinion and exploration.question.selection.has(aspects.TEMPERATURE)):
            return False
        miss = min((trial.shortfall for trial in exploration.trials.best), default=inf)
        self._idle_steps = 0 if miss < 0.99 * self._least_miss else self._idle_steps + 1
        self._least_miss = min(miss, self._least_miss)
        most = _LONG_SHOT // len(self._instance.network.nodes) if self._first.proof else inf
        return self._idle_steps > min(most, _PATIENCE)

    @property
    def _target_proof(self) -> Proof | None:
        is_of_target = self._last.question.selection == self._target
        return (self._last.proof if is_of_target else None) or self._blend_proof

    @property
    def _standing_proof(self) -> SimplerProof | None:
        return self._opinion.standing(self._detailed_points) if self._opinion else None

    @property
    def _detailed_points(self) -> list[Stage]:
        trials = () if self._last is self._first else self._last.trials.best
        return [trial.stage for trial in trials if trial.stage.converged]

    def _exploration(self, instance: Instance, selection: Selection) -> Exploration:
        question = ModelInstance(instance, selection, self._soft)
        return Exploration(question, lambda: self._deadline, self._progress)

    def _turn_to_target(self, closest: Candidate | None) -> None:
        if self._last.question.selection != self._target:
            self._progress("Searching on for the sequence's last model")
            self._last = self._exploration(self._instance, self._target)
            self._running[self._last] = self._last.steps(first=closest)
            self._offered[self._last] = set()

    def _offer(self) -> Candidate | None:
        if self._opinion and (closest := self._opinion.closest) and closest[1].feasible:
            candidate, offered = closest[0], self._offered[self._first]
            if key_of(candidate.decisions) not in offered:
                offered.add(key_of(candidate.decisions))
                return candidate
        for exploration, offered in reversed(self._offered.items()):
            for found in exploration.trials.best if len(offered) < _MOST_OFFERS else ():
                is_hopeful = found.stage.feasible or found.stage.is_marginal
                if is_hopeful and key_of(found.decisions) not in offered:
                    thrifty = exploration.with_fewer_machines(found)
                    offer = found if key_of(thrifty.decisions) in offered else thrifty
                    offered.add(key_of(offer.decisions))
                    exploration.feedback.exclude(offer.decisions)
                    if self._memory is not None and exploration is self._first:
                        self._memory.remember(self._instance, offer.decisions)
                    return offer
        return None

"""The search for discrete decisions under which the NLP is feasible, or for a proof of none."""

import time
from collections.abc import Callable, Mapping
from itertools import islice

from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.instance import Instance
from gasnlp.search.exploration import Exploration, Steps
from gasnlp.search.heuristics.trials import Key, Trial, key_of
from gasnlp.search.memory import Memory
from gasnlp.search.proof import Proof
from gasnlp.search.question import Question
from gasnlp.solving.outcome import Candidate
from gasnlp.solving.stage import Stage

_REMEMBERED = 5
"""How many of the memory's suggestions are looked at."""
_MOST_OFFERS = 8
"""For each model. If a sequence turns down this many, more of the same will not help."""
_DONE = object()


class Search:
    """Offers candidates one after the other, or proves that there are none.

    Candidates meet the model `selection`. Where that has none, or one is rejected, the search goes
    on for `target` as well. A proof holds for `target`.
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
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self._instance, self._soft, self._memory = instance, soft or {}, memory
        self._target, self._prove = target or selection, prove
        self._progress = progress or (lambda _: None)
        self._deadline = 0.0
        self._first = self._last = self._exploration(selection)
        suggestions = islice(memory.suggest(instance), _REMEMBERED) if memory else ()
        self._running: dict[Exploration, Steps] = {self._first: self._first.steps(suggestions)}
        self._offered: dict[Exploration, set[Key]] = {self._first: set()}

    @property
    def certificate(self) -> Proof | None:
        """That no decisions can meet the target, once that is proved."""
        is_of_target = self._last.question.selection == self._target
        return self._last.proof if self._prove and is_of_target else None

    @property
    def proof(self) -> str | None:
        """Its reason, in a sentence."""
        return self.certificate.summary if self.certificate else None

    @property
    def best(self) -> list[Trial]:
        """The few distinct candidates that violate the NLP least, the best first."""
        return self._last.trials.best or self._first.trials.best

    def next(self, deadline: float) -> Trial | None:
        """New decisions whose NLP is feasible or marginal; None if there are none in time."""
        self._deadline = deadline
        while not (offer := self._offer()) and self._running and time.monotonic() < deadline:
            exploration = next(iter(self._running))
            steps = self._running.pop(exploration)
            if next(steps, _DONE) is not _DONE and len(self._offered[exploration]) < _MOST_OFFERS:
                self._running[exploration] = steps
            if self._last.proof and self._last.question.selection == self._target:
                self._running.clear()
            elif self._first.is_contradicted or not self._running:
                self._turn_to_target(next(iter(self._first.trials.best), None))
        return offer

    def reject(self, offer: Candidate, stage: Stage) -> None:
        """Learn from the slack that a more detailed NLP left with these decisions."""
        self._offered[self._first].add(key_of(offer.decisions))
        self._turn_to_target(Candidate(offer.decisions, offer.start, stage))
        self._first.learn_from(offer.decisions, stage)

    def _exploration(self, selection: Selection) -> Exploration:
        question = Question(self._instance, selection, self._soft)
        return Exploration(question, lambda: self._deadline, self._progress)

    def _turn_to_target(self, closest: Candidate | None) -> None:
        if self._last.question.selection != self._target:
            self._progress("Searching on for the sequence's last model")
            self._last = self._exploration(self._target)
            self._running[self._last] = self._last.steps(first=closest)
            self._offered[self._last] = set()

    def _offer(self) -> Trial | None:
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

"""Trying decisions on the NLP, and keeping what came closest."""

import time
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, partial

from gasnlp.codegen.physics import Point
from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.codegen.records.decisions import Decisions, Setting
from gasnlp.runners.interface import SolverSettings
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.model_adaptation import adapted_formulation
from gasnlp.solving.stages.next_stage import following
from gasnlp.solving.stages.stage import Stage, solve_stage

_KEPT = 3
HEADWAY = 0.99
"""A miss has come closer if it falls to this share."""
_IN_VAIN = 10
"""After so many trials in a row that come no closer, they have stalled."""
_ITERATIONS = 150
"""Eight times what a start from a MILP usually takes."""
_MANY_ARCS = 300
"""With more, a tracked gas is solved much sooner once an untracked one has fixed the directions."""

Key = frozenset[tuple[str, Setting]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial(Candidate):
    """A candidate whose NLP has been solved from its start."""

    stage: Stage

    @cached_property
    def violation(self) -> float:
        """The sum of all violations, each in units of its scale."""
        scales = self.stage.instance.scales
        return sum(each.amount / scales.of(each.unit) for each in self.stage.violations)

    @property
    def is_acceptable(self) -> bool:
        """Worth a run of the whole sequence, which evens a marginal miss out."""
        return self.stage.feasible or self.stage.is_marginal


def key_of(decisions: Decisions) -> Key:
    return frozenset(decisions.items())


class Trials:
    def __init__(self, model: ModelInstance) -> None:
        self._model = model
        self._counts = Counter[Key]()
        self.best: list[Trial] = []
        self.plateaus: dict[object, list[Decisions]] = {}
        """All decisions that were tried, together if they miss alike."""
        self._in_vain = 0

    @property
    def total(self) -> int:
        return self._counts.total()

    @property
    def have_stalled(self) -> bool:
        return self._in_vain >= _IN_VAIN

    def count(self, decisions: Decisions) -> int:
        return self._counts[key_of(decisions)]

    def run(self, decisions: Decisions, start: Point, deadline: float) -> Trial:
        model, seconds = self._model, max(deadline - time.monotonic(), 0.5)
        settings = SolverSettings(iteration_limit=_ITERATIONS, time_limit=seconds)
        solve = partial(solve_stage, model.instance, decisions, settings=settings)
        formulation, near = model.formulation, start
        if model.selection.tracks_anything and len(model.instance.network.arcs) > _MANY_ARCS:
            plain = solve(replace(formulation, selection=model.selection.untracked()), start)
            if plain.is_usable:
                formulation, near = following(plain, model.selection), plain.point
        stage = solve(formulation, near)
        if model.adapts and stage.is_usable and (sharper := adapted_formulation(stage)):
            sharpened = solve(sharper, stage.point, settings=replace(settings, warm=True))
            stage = sharpened if sharpened.is_usable else stage
        return self.record(Trial(decisions, start, stage=stage))

    def overrule(self, trial: Trial) -> None:
        """Its decisions have failed in a more detailed model."""
        self.best = [each for each in self.best if each.decisions != trial.decisions]
        self.record(trial)

    def record(self, trial: Trial) -> Trial:
        self._counts[key_of(trial.decisions)] += 1
        miss = frozenset((x.element, f"{x.amount:.2g}") for x in trial.stage.violations)
        self.plateaus.setdefault(miss or self.total, []).append(trial.decisions)
        is_closer = not self.best or trial.violation < HEADWAY * self.best[0].violation
        self._in_vain = 0 if is_closer else self._in_vain + 1
        distinct: dict[Key, Trial] = {}
        for each in sorted([trial, *self.best], key=lambda each: each.violation):
            distinct.setdefault(key_of(each.decisions), each)
        self.best = list(distinct.values())[:_KEPT]
        return trial


def bottlenecks(domain: Domain, stage: Stage) -> set[int]:
    """The switches that it violates, and the stations whose limits bind in it."""
    links = domain.reduction.link_index
    violated = {links.get(each.element) for each in stage.violations}
    binding = {links.get(each.element) for each in prices(stage)} if violated else set()
    blamed = violated | binding & set(domain.stations)
    return {link for link in domain.modes if link in blamed}

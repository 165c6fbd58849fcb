"""Decisions that came close to serving a nomination, as a base for trying changes."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from gasnlp.codegen.physics import Formulation, Penalty, Point
from gasnlp.codegen.physics.point.multipliers import Price, prices
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.violations import ELEMENT_CLASSES
from gasnlp.runners import SolverSettings
from gasnlp.solving.diagnosis.region import region_around
from gasnlp.solving.stages.stage import Stage, solve_stage

_ELEMENT_WEIGHT = 30.0
"""The weight of the elements' rows, which stay elastic for the solver's sake."""

_CENTRED = SolverSettings(iteration_limit=300, tolerance=1e-8)
_UNCENTRED = replace(
    _CENTRED,
    iteration_limit=60,
    options={"barrier_tol_factor": "1e5", "mu_linear_decrease_factor": "0.05"},
)
"""Only the amounts count, so Ipopt need not centre the point. It then takes about 18 iterations
instead of 30. After three times that, it starts anew in its own way."""

_LARGEST_REGION = 0.5
"""Of the arcs. A larger one saves less than trying everything twice costs."""


@dataclass(frozen=True, eq=False)
class NearMiss:
    instance: Instance
    decisions: Decisions
    formulation: Formulation
    start: Point
    deadline: float
    known: Stage | None = field(default=None, kw_only=True)
    """An NLP of this instance that was solved with these decisions."""

    def solve(self, weights: Mapping[str, float], *, curtailing: bool = True) -> Stage | None:
        """With these weights by class or field. None if time is up or the solver fails."""
        elastic = dict.fromkeys(sorted(ELEMENT_CLASSES), _ELEMENT_WEIGHT) | dict(weights)
        formulation = replace(
            self.formulation,
            penalty=Penalty(weights=elastic, soft=self.formulation.penalty.soft),
            exchangers={},
            curtailing=curtailing,
            proximal=False,
        )
        start = Point(self.start.levels)
        for settings in (_UNCENTRED, _CENTRED):
            if (time_left := self.deadline - time.monotonic()) <= 0:
                break
            timed = replace(settings, time_limit=time_left)
            stage = solve_stage(self.instance, self.decisions, formulation, start, settings=timed)
            if stage.converged:
                return stage
        return None

    @cached_property
    def base(self) -> Stage | None:
        """With the least slack in the elements' rows, and none elsewhere."""
        if known := self.known:
            penalty, is_proximal = known.formulation.penalty, known.formulation.proximal
            is_plain = penalty.norm == "l1" and set(penalty.weights) == ELEMENT_CLASSES
            if is_plain and not is_proximal and known.converged and known.solution.marginals:
                return known
        return self.solve({})

    @cached_property
    def binding(self) -> list[Price] | None:
        """Loosening any other constraint leaves the base point a local optimum. None if unknown."""
        return prices(self.base) if self.base else None

    @cached_property
    def region(self) -> "NearMiss | None":
        """The part of the network whose laws bind, if it is small.

        Pressures beyond it are left free, so what fails there is not worth a try on the whole.
        Mixing would need the gases that cross its border.
        """
        if not (self.base and self.binding) or self.formulation.selection.tracks_anything:
            return None
        arcs = self.instance.network.arc_index
        part = region_around({p.element for p in self.binding if p.element in arcs}, self.base)
        if not 0 < len(part.network.arcs) <= _LARGEST_REGION * len(arcs):
            return None
        decisions = {arc.id: self.decisions[arc.id] for arc in part.network.switchable}
        levels = {name: x for name, x in self.base.point.levels.items() if name != "supply"}
        return NearMiss(part, decisions, self.formulation, Point(levels), self.deadline)

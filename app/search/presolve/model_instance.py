"""A model applied to an instance: what is searched, and what a proof is about."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.aspect_graph.enclosures import ConstantMean
from gasnlp.codegen.physics.formulation import DEFAULT_PENALTY
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.parametric import ParametricSupply
from gasnlp.search.presolve.ceilings import capped, ceilings, decoupled
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.flow_bounds import FlowBounds
from gasnlp.search.presolve.scope import has_soft_elements, is_provable, outer_instance
from gasnlp.search.presolve.volumes import with_narrowed_volumes
from gasnlp.search.reduction import Reduction, reduce_network


@dataclass(frozen=True, eq=False)
class ModelInstance:
    instance: Instance
    selection: Selection
    soft: Mapping[str, float] = field(default_factory=dict)
    parametric: ParametricSupply | None = None
    power_max: float = inf
    """MW. Points at which a station needs more do not matter."""
    adapts: bool = False
    """Its NLP takes more accurate formulas where a point shows that they matter."""
    decouples: bool = False
    """Pressures that have no ceiling are left out of the relaxation, and not capped."""

    @property
    def formulation(self) -> Formulation:
        return Formulation(self.selection, replace(DEFAULT_PENALTY, soft=self.soft))

    @cached_property
    def is_provable(self) -> bool:
        """Whether the relaxation contains the model."""
        # Gas that has been at any pressure can have any temperature.
        may_decouple = self.decouples and not self.selection.has(aspects.TEMPERATURE)
        return (
            not has_soft_elements(self.soft)
            and is_provable(self.reduction.instance, self.selection)
            and (may_decouple or not self.is_capped)
            and self._covers_mean_pressures
        )

    @cached_property
    def is_capped(self) -> bool:
        """Whether the data leave some pressure without a ceiling, and pressures matter at all."""
        if np.isfinite(self._ceilings).all():
            return False
        try:
            FlowBounds(self.reduction).apply_flow_limits()
        except InfeasibleError:
            return False
        return True

    @property
    def uncapped(self) -> "ModelInstance":
        """The same, with a relaxation that rests on no cap."""
        return replace(self, decouples=True) if self.is_capped and not self.decouples else self

    @cached_property
    def reduction(self) -> Reduction:
        instance = capped(self._outer, self._ceilings)
        if self.decouples:
            instance = decoupled(instance, np.isinf(self._ceilings))
        stated = self.instance.widened(self.soft)
        return with_narrowed_volumes(
            reduce_network(instance, self.parametric), stated, self.selection
        )

    def domain(self) -> Domain:
        """A new one, not yet tightened."""
        return self._domain.copy()

    @cached_property
    def _outer(self) -> Instance:
        return outer_instance(self.instance, self.selection, self.soft)

    @cached_property
    def _ceilings(self) -> Floats:
        return ceilings(self._outer, self.selection, self.parametric, self.power_max)

    @property
    def _covers_mean_pressures(self) -> bool:
        """A constant one follows from the stated limits, and may lie above every ceiling."""
        is_stated = (self._ceilings == self._outer.pressure.upper).all() and not self.is_capped
        return bool(is_stated) or not any(
            isinstance(choice.enclosure, ConstantMean)
            for element in self.selection.representatives(self.instance.network)
            for choice in self.selection.concretizations(element)
        )

    @cached_property
    def _domain(self) -> Domain:
        return Domain(self.reduction, self.selection, self.instance)

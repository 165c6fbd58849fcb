"""The audit of what is offered to act on: the user's own command, with our options added."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.changes.what_if import WhatIf
from gasnlp.codegen.formats.elements.prices import with_price_units
from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance, make_instance
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.outcome.validity import beyond_formulas
from gasnlp.solving.planning.defaults import with_defaults
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import Run, run_embedded


class Softening(str):
    """A setting for --soft, among those for --change."""


@dataclass(frozen=True, eq=False)
class Command:
    """The records as they were read, and the options as they were given."""

    network: Network
    nomination: Nomination
    options: Plan

    @cached_property
    def instance(self) -> Instance:
        """Raises InputError if a what-if does not fit the records."""
        records = self.options.what_if.apply(self.network, self.nomination)
        instance = make_instance(*with_price_units(*records), self.options.assumptions)
        return replace(instance, own_rows=self.options.own_rows)

    @cached_property
    def plan(self) -> Plan:
        """With the defaults that the instance calls for. Raises InputError if it lacks data."""
        plan = with_defaults(self.options, self.instance)
        plan.check(self.instance)
        return plan

    def changed(self, settings: Iterable[str] = (), scale: float | None = None) -> Self:
        """With each setting as a further --change or --soft, and with `scale` as the --scale."""
        soft, changes = dict(self.options.penalty.soft), []
        for setting in settings:
            if isinstance(setting, Softening):
                key, _, limit = setting.rpartition("=")
                soft[key] = float(limit)
            else:
                changes.append(setting)
        what_if, penalty = self.options.what_if + WhatIf.of(changes), self.options.penalty
        what_if = what_if if scale is None else what_if.with_scale(scale)
        return replace(
            self,
            options=replace(self.options, what_if=what_if, penalty=replace(penalty, soft=soft)),
        )

    def replay(self, decisions: Decisions, start: Point, deadline: float) -> Run | None:
        """A run with which `validate` says feasible, if these decisions give one in time."""
        if time.monotonic() >= deadline:
            return None
        try:
            instance, plan = self.instance, self.plan
        except InputError:
            return None
        if open_contradictions(instance, plan):
            return None
        run = run_embedded(instance, plan, decisions, Point(start.levels), deadline)
        return run if run.feasible and not beyond_formulas(instance, plan, run.final) else None

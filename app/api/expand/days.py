"""A nomination of an expansion: its job under one design, and its model under all."""

import time
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from gasnlp.api.study.nominations import Nominations, read_cases
from gasnlp.codegen.formats import WhatIf, read_network
from gasnlp.codegen.formats.changes.request import Construction, Place
from gasnlp.codegen.formats.elements.prices import check_currencies
from gasnlp.codegen.formats.files.reading import AnyPath, recording
from gasnlp.codegen.physics.goals import NO_GOAL
from gasnlp.codegen.physics.switching.gates import Gated, changes_the_law, gated
from gasnlp.codegen.records.candidates import Design, dearest
from gasnlp.jobs.inputs import Inputs, NetworkLike
from gasnlp.jobs.job import Job, make_job, prepare
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.proof.blend import blend_proof
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.planning.defaults import with_defaults
from gasnlp.solving.planning.plan import DEFAULT_TIME_LIMIT, Plan

DAYS = "days"


@dataclass(frozen=True, eq=False)
class Day:
    name: str
    folder: str
    job: Job
    """With nothing built."""

    def with_design(self, design: Design) -> Job:
        """As with a file of changes that builds it. Raises InputError if a candidate lacks data."""
        job, options = self.job, self.job.command.options
        built = (arc.id for arc in job.instance.network.candidates if arc.id in design)
        what_if = options.what_if + WhatIf(tuple(Construction(x, Place("expand")) for x in built))
        command = replace(job.command, options=replace(options, what_if=what_if))
        from_files = job.origin.from_files and not design
        origin = replace(job.origin, from_files=from_files, changes=what_if.describe())
        return replace(
            job, instance=command.instance, plan=command.plan, command=command, origin=origin
        )

    @cached_property
    def gated(self) -> Gated:
        return gated(self.job.instance, self.job.plan.penalty.soft)

    @cached_property
    def enclosing(self) -> ModelInstance | None:
        if not self._is_alike_under_all_designs:
            return None
        instance, plan = self.gated.instance, self._plan
        model = ModelInstance(instance, plan.sequence.target, plan.penalty.soft)
        if open_contradictions(instance, plan) or blend_proof(model):
            raise InfeasibleError(f"no design carries {self.name}")
        return uncapped if (uncapped := model.uncapped).is_provable else None

    def approximate(self, warmer: float) -> ModelInstance:
        instance, plan = self.gated.instance, self._plan
        gas = replace(instance.mean_gas, temperature=warmer * instance.mean_gas.temperature)
        simplest = plan.sequence.steps[0].selection.untracked()
        return ModelInstance(replace(instance, mean_gas=gas), simplest, plan.penalty.soft)

    @cached_property
    def _plan(self) -> Plan:
        return with_defaults(self.job.plan, self.gated.instance)

    @property
    def _is_alike_under_all_designs(self) -> bool:
        """A candidate may lack data that the default model needs, or reconnect a failed entry."""
        least, most = self.job, self.with_design(dearest(self.job.instance.network))
        targets = [plan.sequence.target for plan in (self._plan, least.plan, most.plan)]
        models = {frozenset(c for c in each.choices if c.target is None) for each in targets}
        return (
            len(models) == 1
            and least.instance.nomination.nodes == most.instance.nomination.nodes
            and not changes_the_law(self.gated, targets[0])
        )


def read_days(
    network: NetworkLike, nominations: Nominations, out: AnyPath | None, options: dict[str, Any]
) -> list[Day]:
    """Raises InputError for a fault in any of them, or in a candidate."""
    for keyword in ("decisions", "start", "minlp", "objective"):
        if options.get(keyword):
            raise TypeError(f"expand() takes no argument '{keyword}'")
    started, inputs = time.monotonic(), Inputs.popped_from(network, None, dict(options))
    with recording() as read:
        parsed = read_network(network, inputs.cs, inputs.cdf, columns=inputs.columns)
        what_if = WhatIf.of(options.get("changes"))
        cases, _ = read_cases(nominations, parsed, inputs.flow_unit, what_if, Path(out or DAYS))
        stated = [case.read() for case in cases]
    options = {"time_limit": DEFAULT_TIME_LIMIT * len(cases)} | options
    options |= {"cs": None, "cdf": None, "objective": NO_GOAL}
    first = prepare(parsed, stated[0], options)  # type: ignore[arg-type]
    first, days = replace(first, started=started, read=first.read | read, explains=False), []
    for case, nomination in zip(cases, stated, strict=True):
        own = make_job(parsed, nomination, first.command.options, first.origin, started)
        job = replace(first, instance=own.instance, plan=own.plan, command=own.command)
        days.append(Day(case.name, case.folder, job))
    check_currencies(first.instance.network)
    days[0].with_design(dearest(first.instance.network))  # a candidate may lack data
    return days

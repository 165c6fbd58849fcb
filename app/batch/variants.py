"""The variants in which each case of a batch is solved."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, Self

from gasnlp.batch.tasks import RunSettings
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.physics.goals import name_of
from gasnlp.codegen.physics.goals.own import own_of
from gasnlp.codegen.records.own import OwnFunction
from gasnlp.runners.solvers import FREE_PROGRAMS, PAPER_SOLVERS
from gasnlp.search.feasibility.recorded import SearchRecord
from gasnlp.solving.planning.plan import Options, Plan, make_plan, one_of
from gasnlp.storage.digests import digest_of
from gasnlp.storage.names import folder_names
from gasnlp.workers.startup import Choices, own_choices

APPROACHES = ("sequential", "direct")
ALL_SOLVERS = (*PAPER_SOLVERS, *(f"nl:{program}" for program in FREE_PROGRAMS))


@dataclass(frozen=True, eq=False)
class Variant:
    """One way of solving: a sequence, an approach and a solver."""

    settings: RunSettings
    folder: str
    solver: str
    """As the tables show it."""
    given: SearchRecord | None = None
    """The user's decisions, which stand in for the search."""

    def with_settings(self, **changes: Any) -> Self:
        return replace(self, settings=replace(self.settings, **changes))

    @property
    def plan(self) -> Plan:
        return self.settings.plan

    @property
    def approach(self) -> str:
        return APPROACHES[self.plan.direct]

    @cached_property
    def choices(self) -> Choices:
        """Those that the user's own code has registered."""
        return own_choices(step.selection for step in self.plan.sequence.steps)

    @cached_property
    def search_key(self) -> str:
        """Of the options that the search depends on. Variants that agree in it share one."""
        plan = self.plan
        first = sorted({c.key: c.name for c in plan.sequence.steps[0].selection.choices}.items())
        options = first, plan.penalty.soft, asdict(plan.assumptions), plan.settings.time_limit
        return digest_of(
            *options,
            list(own_choices([plan.sequence.steps[0].selection]).values()),
            *_stated(plan.own_rows),
        )

    @cached_property
    def key(self) -> str:
        """Of all options."""
        plan, settings = self.plan, self.settings
        steps = [(s.name, list(map(str, s.selection.choices))) for s in plan.sequence.steps]
        model = steps, plan.sequence.refines, plan.sequence.adapts
        objective = asdict(plan.penalty), name_of(plan.goal), *_stated([own_of(plan.goal)])
        solving = plan.direct, plan.backend, asdict(plan.settings), plan.diagnose
        files = settings.reports, settings.model_files and asdict(settings.origin)
        code = list(self.choices.values()), settings.analysis.analyse.__name__
        return digest_of(self.search_key, model, objective, solving, files, code, plan.units)


def _stated(functions: Iterable[OwnFunction | None]) -> list[dict[str, Any]]:
    """Where they stand does not count."""
    return [asdict(replace(each, file=None, line=None)) for each in functions if each]


def make_plans(
    sequences: Sequence[AnyPath | None],
    approaches: Sequence[str],
    solvers: Sequence[str | None],
    options: Options,
) -> dict[str, Plan]:
    """One for each combination, by the name of its folder."""
    if not (sequences and approaches and solvers):
        raise InputError("a study needs at least one sequence, one approach and one solver")
    every = ALL_SOLVERS if options.get("backend") in (None, "nl") else PAPER_SOLVERS
    expanded = [name for word in solvers for name in (every if word == "all" else [word])]
    plans: dict[str, Plan] = {}
    for sequence, approach, solver in product(sequences, approaches, expanded):
        direct = one_of(approach, APPROACHES, "approach") == "direct"
        plan = make_plan(options | {"sequence": sequence, "direct": direct, "solver": solver or ""})
        label = solver_label(plan, options.get("backend")).replace(":", "-")
        name = f"{plan.sequence.name}-{APPROACHES[direct]}-{label}"
        known, new = (
            plans.setdefault(name, replace(plan, uniform_grids=True)).sequence,
            plan.sequence,
        )
        if (known.steps, known.refines) != (new.steps, new.refines):
            raise InputError(f"two different sequences are called '{new.name}': rename one")
    return dict(zip(folder_names(list(plans)), plans.values(), strict=True))


def solver_label(plan: Plan, backend: str | None) -> str:
    """With its own backend, if that is not the `backend` of all."""
    solver = plan.settings.solver
    return solver if plan.backend == backend else f"{plan.backend}:{solver}"

"""The variants in which each case of a batch is solved, and what they all share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from os import PathLike
from typing import Any, Self, TypeVar, cast

from gasnlp.batch.analysis import Analysis
from gasnlp.batch.tasks import RunSettings
from gasnlp.batch.workers.startup import Choices, own_choices
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import WhatIf, read_network
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.physics.goals import name_of
from gasnlp.codegen.records.network import Network
from gasnlp.jobs.inputs import Inputs, NetworkLike
from gasnlp.runners import PAPER_SOLVERS
from gasnlp.search.recorded import SearchRecord
from gasnlp.solving.planning.plan import Options, Plan, make_plan, one_of
from gasnlp.storage.digests import content_digest, digest_of
from gasnlp.storage.names import folder_names

Word = TypeVar("Word")

APPROACHES = ("sequential", "direct")


@dataclass(frozen=True, eq=False)
class Variant:
    """One way of solving: a sequence, an approach and a solver."""

    settings: RunSettings
    folder: str
    choices: Choices
    """Those that the user's own code has registered."""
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
    def search_key(self) -> str:
        """Of the options that the search depends on. Variants that agree in it share one."""
        plan = self.plan
        first = sorted({c.key: c.name for c in plan.sequence.steps[0].selection.choices}.items())
        options = first, plan.penalty.soft, asdict(plan.assumptions), plan.settings.time_limit
        return digest_of(*options, list(own_choices(plan.sequence.steps[:1]).values()))

    @cached_property
    def key(self) -> str:
        """Of all options."""
        plan, settings = self.plan, self.settings
        steps = [(s.name, list(map(str, s.selection.choices))) for s in plan.sequence.steps]
        model = (
            steps,
            plan.sequence.refines,
            plan.sequence.adapts,
            asdict(plan.penalty),
            name_of(plan.goal),
        )
        solving = plan.direct, plan.backend, asdict(plan.settings), plan.diagnose
        files = settings.reports, settings.model_files and asdict(settings.origin)
        code = list(self.choices.values()), settings.analysis.analyse.__name__
        return digest_of(self.search_key, model, solving, files, code, plan.units)


@dataclass(frozen=True, kw_only=True)
class Setup:
    """All of a batch but its cases."""

    network: Network
    digest: str
    """Of the network."""
    files: Sequence[str]
    """Empty for an object, which may differ from the files that it was read from."""
    flow_unit: str | None
    variants: Sequence[Variant]
    solvers: Sequence[str]
    """As the user named them."""
    skipped: Mapping[str, str] = field(default_factory=dict)
    """The solvers of `all` that cannot run, and why."""

    @property
    def what_if(self) -> WhatIf:
        return self.variants[0].plan.what_if

    @cached_property
    def groups(self) -> list[list[Variant]]:
        """The variants that share a search."""
        keys = dict.fromkeys(variant.search_key for variant in self.variants)
        return [[v for v in self.variants if v.search_key == key] for key in keys]


def make_setup(
    network: NetworkLike, analysis: Analysis, *, reports: bool, model_files: bool, **options: Any
) -> Setup:
    """From the keywords of `validate`, of which sequence, approach and solver may be several."""
    inputs = Inputs.taken_from(network, "", options)
    sequences, approaches, solvers = (
        _several(options.pop(key, default))
        for key, default in (("sequence", None), ("approach", "sequential"), ("solver", "ipopt"))
    )
    approaches = ["direct"] if options.pop("direct", False) else approaches
    plans = _plans(sequences, approaches, solvers, cast("Options", options))
    settings = partial(RunSettings, analysis=analysis, reports=reports, model_files=model_files)
    parsed = read_network(network, inputs.cs, inputs.cdf, columns=inputs.columns)
    return Setup(
        network=parsed,
        digest=content_digest(replace(parsed, nomination=None)),
        files=() if isinstance(network, Network) else parsed.files,
        flow_unit=inputs.flow_unit,
        variants=[
            Variant(
                settings(plan=plan, origin=inputs.origin(plan)),
                folder,
                own_choices(plan.sequence.steps),
            )
            for plan, folder in zip(plans, folder_names(list(map(_name, plans))), strict=True)
        ],
        solvers=solvers,
    )


def _several(given: Word | Iterable[Word]) -> list[Word]:
    is_one = given is None or isinstance(given, str | PathLike)
    return [cast("Word", given)] if is_one else list(cast("Iterable[Word]", given))


def _plans(
    sequences: Sequence[AnyPath],
    approaches: Sequence[str],
    solvers: Sequence[str],
    options: Options,
) -> list[Plan]:
    if not (sequences and approaches and solvers):
        raise InputError("a study needs at least one sequence, one approach and one solver")
    expanded = [name for word in solvers for name in (PAPER_SOLVERS if word == "all" else [word])]
    plans: dict[str, Plan] = {}
    for sequence, approach, solver in product(sequences, approaches, expanded):
        direct = one_of(approach, APPROACHES, "approach") == "direct"
        plan = make_plan(options | {"sequence": sequence, "direct": direct, "solver": solver})
        plan = replace(plan, uniform_grids=True)
        known, new = plans.setdefault(_name(plan), plan).sequence, plan.sequence
        if (known.steps, known.refines) != (new.steps, new.refines):
            raise InputError(f"two different sequences are called '{new.name}': rename one")
    return list(plans.values())


def _name(plan: Plan) -> str:
    return f"{plan.sequence.name}-{APPROACHES[plan.direct]}-{plan.settings.solver}"

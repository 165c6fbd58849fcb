"""What all cases of a batch share: the network and the variants."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, cast

from gasnlp.batch.analysis import Analysis
from gasnlp.batch.tasks import RunSettings
from gasnlp.batch.variants import Variant, make_plans, solver_label
from gasnlp.codegen.formats import WhatIf, read_network
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.records.network import Network
from gasnlp.jobs.inputs import Inputs, NetworkLike
from gasnlp.jobs.own_model import OwnModel
from gasnlp.solving.planning.plan import Options
from gasnlp.storage.digests import content_digest


@dataclass(frozen=True, kw_only=True)
class Setup:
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
    network: NetworkLike,
    analysis: Analysis,
    *,
    reports: bool,
    model_files: bool,
    sequence: AnyPath | Iterable[AnyPath] | None = None,
    approach: str | Iterable[str] = "sequential",
    direct: bool = False,
    solver: str | Iterable[str] | None = None,
    **options: Any,
) -> Setup:
    """`options` are the other keywords of `validate`."""
    inputs, solvers = Inputs.popped_from(network, "", options), _as_list(solver)
    approaches = ["direct"] if direct else _as_list(approach)
    own = OwnModel.popped_from(options)
    plans = make_plans(_as_list(sequence), approaches, solvers, cast("Options", options))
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
                solver_label(plan, options.get("backend")),
            )
            for folder, plan in zip(plans, own.added_to(plans.values(), parsed), strict=True)
        ],
        solvers=list(filter(None, solvers)),
    )


def _as_list(given: object) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]

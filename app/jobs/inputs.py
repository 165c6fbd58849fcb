"""What the user gave: a network and a nomination, as files or as objects."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias

from gasnlp.codegen.formats import WhatIf, read_together
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.network import draft_network
from gasnlp.codegen.formats.nomination import NominationSource
from gasnlp.codegen.formats.stored import is_stored
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.jobs.arguments import InputArguments
from gasnlp.solving.planning.plan import Plan
from gasnlp.storage.recipe import Origin

NetworkLike = AnyPath | Network
NominationLike: TypeAlias = "NominationSource | None"
"""None stands for the one that the network holds."""


@dataclass(frozen=True)
class Inputs:
    network: NetworkLike
    nomination: NominationLike
    cs: AnyPath | None = None
    cdf: AnyPath | None = None
    flow_unit: str | None = None
    columns: Mapping[str, str] | None = None

    @classmethod
    def popped_from(
        cls, network: NetworkLike, nomination: NominationLike, options: dict[str, Any]
    ) -> Self:
        """Takes the keywords that say how to read out of the options."""
        keywords = InputArguments.__optional_keys__ & options.keys()
        return cls(network, nomination, **{key: options.pop(key) for key in keywords})

    def read(self, what_if: WhatIf | None = None) -> tuple[Network, Nomination]:
        """Unchanged, but the nomination may name the nodes that `what_if` adds."""
        files = self.network, self.nomination, self.cs, self.cdf
        return read_together(*files, self.flow_unit, what_if, self.columns)

    def read_as_given(self) -> tuple[Network, Nomination | None]:
        """For what needs no nomination: there is none unless it is named, or the network's own."""
        if self.nomination is not None:
            return self.read()
        findings = Findings()
        draft = draft_network(
            self.network, self.cs, self.cdf, findings, self.flow_unit, self.columns
        )
        return replace(draft, warnings=findings.conclude()), draft.nomination

    def origin(self, plan: Plan) -> Origin:
        cs, cdf = (Path(file).name if file else None for file in (self.cs, self.cdf))
        given = self.network, self.nomination
        are_paths = all(isinstance(x, str | PathLike) and not is_stored(Path(x)) for x in given)
        return Origin(
            plan.sequence.name,
            plan.settings.solver,
            self.flow_unit,
            cs,
            cdf,
            from_files=are_paths and not plan.what_if,
            changes=plan.what_if.describe(),
        )

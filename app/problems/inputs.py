"""What the user gave: a network and a nomination, as files or as objects."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from gasnlp.codegen.formats import WhatIf, read_together
from gasnlp.codegen.formats.common.files import AnyPath
from gasnlp.codegen.formats.nomination import NominationSource
from gasnlp.codegen.formats.stored import is_stored
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.results.recipe import Origin
from gasnlp.solving.plan import Plan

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

    def read(self, what_if: WhatIf | None = None) -> tuple[Network, Nomination]:
        """Unchanged, but the nomination may name the nodes that `what_if` adds."""
        files = self.network, self.nomination, self.cs, self.cdf
        return read_together(*files, self.flow_unit, what_if)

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

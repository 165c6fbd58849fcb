"""From the labelled records of a solution file to arrays over a model's sets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.algebra.sets import Set
from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.render import fingerprint, label_positions
from gasnlp.runners.external.reduced_costs import with_reduced_costs
from gasnlp.runners.interface import Solution

FOREIGN = "this is not the solution of a model that gasnlp wrote"
OF_ANOTHER_MODEL = "this solves another model, or an earlier version: run the model again"
TRUNCATED = "this file is truncated"
UNFINISHED = "it does not say how the solve ended"


def fault(path: Path, cause: str, line: int | None = None) -> InputError:
    return InputError(Problem(cause, str(path), line))


@dataclass(frozen=True)
class Records:
    """Of one variable or equation, each under the label of its first index."""

    labels: Sequence[str]
    levels: Floats
    marginals: Floats


@dataclass(frozen=True, kw_only=True)
class SolutionFile:
    """What a run has left, before it is matched with a model."""

    path: Path
    fingerprint: str
    """As much of it as the file holds."""
    ending: Solution
    """Without levels and marginals."""
    symbols: Mapping[str, Records]
    objective: float | None = None
    """As the solver had it."""
    from_gams: bool = False
    """GAMS stores no record that is all zeros, and no marginal of a fixed variable."""
    marginals_of: Literal["all", "rows", "none"] = "all"

    def solves(self, expected: str) -> bool:
        return expected.startswith(self.fingerprint.lower())

    def check_fingerprint(self, expected: str) -> None:
        if not self.solves(expected):
            raise fault(self.path, OF_ANOTHER_MODEL)

    def positions(self, name: str, over: Set | None) -> Positions:
        """Of a symbol's records. A scalar's record has any label."""
        labels = self.symbols[name].labels
        if over is None:
            return np.zeros(len(labels), dtype=np.intp)
        known = label_positions(over)
        try:
            return np.array([known[label.lower()] for label in labels], dtype=np.intp)
        except KeyError as error:
            raise fault(self.path, f"{name} has the unknown label {error}") from None

    def solution_of(self, model: Model) -> Solution:
        self.check_fingerprint(fingerprint(model))
        levels, marginals = {}, {}
        for variable in model.variables:
            name, members = variable.name, model.members[variable]
            if name not in self.symbols:
                raise fault(self.path, f"it lacks values of {name}")
            positions, records = self.positions(name, variable.set), self.symbols[name]
            if not (self.from_gams or np.isin(members, positions).all()):
                raise fault(self.path, f"it lacks values of {name}")
            found = np.zeros_like(variable.start)
            found[positions] = records.levels
            levels[name], marginals[name] = variable.start.copy(), np.zeros_like(found)
            known = members[np.isfinite(found[members])]
            levels[name][known] = found[known]
            marginals[name][members] = self._marginals(name, variable.set)[members]
        for equation in model.equations:
            marginals[equation.name] = self._marginals(equation.name, equation.domain.key.set)
        if self.marginals_of == "none":
            return replace(self.ending, levels=levels)
        solution = replace(self.ending, levels=levels, marginals=marginals)
        if self.from_gams or self.marginals_of == "rows":
            return with_reduced_costs(model, solution, only_fixed=self.from_gams)
        return solution

    def _marginals(self, name: str, over: Set | None) -> Floats:
        """Over a whole set, with 0 for those that are absent or not numbers."""
        array = np.zeros(1 if over is None else len(over))
        if name in self.symbols:
            values = np.nan_to_num(self.symbols[name].marginals, posinf=0, neginf=0)
            array[self.positions(name, over)] = values
        return array

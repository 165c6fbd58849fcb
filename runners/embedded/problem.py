"""What an embedded solver takes and returns."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.runners.embedded.oracle import Oracle
from gasnlp.runners.interface import Status


@dataclass(frozen=True, kw_only=True)
class Problem:
    oracle: Oracle
    data: Floats
    start: Floats
    lower: Floats
    upper: Floats
    binary: Mask
    row_lower: Floats
    row_upper: Floats
    row_marginals: Floats
    bound_marginals: Floats
    options: Mapping[str, str]


@dataclass(frozen=True)
class SolverReturn:
    status: Status
    message: str
    point: Floats
    row_marginals: Floats
    iterations: int | None = 0
    log: str = ""

    @staticmethod
    def failure(problem: Problem, message: str, log: str) -> "SolverReturn":
        nothing = np.zeros_like(problem.row_lower)
        return SolverReturn(Status.ERROR, message, problem.start, nothing, None, log)

"""What every runner takes and returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Protocol

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.evaluate import Levels
from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.errors import BackendError


class Status(StrEnum):
    """How a solve ended, in the same words for all solvers."""

    LOCALLY_OPTIMAL = "locally optimal"
    LOCALLY_INFEASIBLE = "locally infeasible"
    INTERMEDIATE_NONOPTIMAL = "intermediate nonoptimal"
    INTERMEDIATE_INFEASIBLE = "intermediate infeasible"
    LIMIT = "limit"
    ERROR = "error"


@dataclass(frozen=True, kw_only=True)
class SolverSettings:
    solver: str = "ipopt"
    tolerance: float = 1e-7
    iteration_limit: int | None = None
    """By default, one that suits the solver's method."""
    time_limit: float = 120.0
    """Seconds of wall time."""
    warm: bool = False
    """The start is close to a solution, so the solver should stay near it."""
    options: Mapping[str, str] = field(default_factory=dict)
    """In the solver's own names. They override the fields above."""


@dataclass(frozen=True, kw_only=True)
class Solution:
    status: Status
    levels: Levels
    """Of every variable of the model: its start wherever the solver returned nothing."""
    marginals: Mapping[str, Floats] = field(default_factory=dict)
    """By name, if the solver has any: the objective's rate of change with the right side of
    each row of an equation, over its key's whole set, and with the active bound of a variable,
    over its whole set."""
    iterations: int | None = None
    seconds: float = 0.0
    message: str = ""
    """The solver's own words."""
    log: str = ""


class State(StrEnum):
    WORKS = "works"
    SIZE_LIMITED = "size-limited"
    NOT_INSTALLED = "not installed"
    NOT_REGISTERED = "solver not registered"
    LICENCE_EXPIRED = "licence expired"
    NOT_LICENSED = "not licensed"
    BROKEN = "broken"


@dataclass(frozen=True)
class Availability:
    """Whether a solver works on a backend here."""

    backend: str
    solver: str
    state: State
    detail: str = ""
    """In the vendor's own words, where there are any."""
    remedy: str = ""
    """The command that mends it."""

    @property
    def usable(self) -> bool:
        return self.state in (State.WORKS, State.SIZE_LIMITED)

    def __str__(self) -> str:
        remedy = self.remedy and f"To mend it: {self.remedy}"
        lines = f"{self.solver} on {self.backend}: {self.state}", self.detail, remedy
        return "\n".join(filter(None, lines))


class UnavailableError(BackendError):
    def __init__(self, availability: Availability) -> None:
        super().__init__(availability)
        self.availability = availability


class Runner(Protocol):
    backend: str

    def probe(self, solver: str) -> Availability:
        """Find out whether `solver` works, by solving a tiny model."""

    def check(
        self, solver: str, options: Mapping[str, str] | None = None, *, minlp: bool = False
    ) -> None:
        """Raise BackendError unless `solver` is usable, and InputError if it refuses `options`."""

    def solve(self, model: Model, settings: SolverSettings, folder: Path | None) -> Solution:
        """Solve `model`, or raise BackendError if a program, solver or licence is missing.

        A runner that works through files renders what it needs into `folder`, which exists, and
        leaves it there. Without a folder it uses a temporary one. A refused option raises
        InputError. Any other failure is a status.
        """

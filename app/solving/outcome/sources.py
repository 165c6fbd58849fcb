"""Where candidate decisions come from: a search, a MINLP solver or a file."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from operator import add
from typing import Protocol

from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.solving.outcome.proofs import Proof
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.stage import Stage


@dataclass(frozen=True, eq=False)
class Candidate:
    decisions: Decisions
    start: Point = field(default_factory=Point)
    stage: Stage | None = None
    """The first NLP, if it has been solved from that start."""
    run: Run | None = None
    """The whole sequence, if `run_embedded` has solved it."""

    @property
    def point(self) -> Point:
        return self.stage.point if self.stage else self.start


@dataclass
class Statistics:
    """What one method of a search has cost and found."""

    steps: int = 0
    trials: int = 0
    """NLPs with fixed decisions."""
    improvements: int = 0
    """Steps after which another trial was the best."""
    seconds: float = 0.0

    def __add__(self, other: "Statistics") -> "Statistics":
        return Statistics(*map(add, astuple(self), astuple(other)))


class Source(Protocol):
    """Where decisions come from."""

    @property
    def proof(self) -> Proof | str | None:
        """Why no decisions can work, if that is proved."""

    @property
    def best(self) -> Sequence[Candidate]:
        """Those that came closest, the best first."""

    def next(self, deadline: float) -> Candidate | None:
        """Decisions that are worth a run, and have not been offered before."""

    def reject(self, candidate: Candidate, stage: Stage) -> None:
        """The candidate left slack in this stage."""


@dataclass
class GivenSource:
    """A source of decisions that are known beforehand."""

    candidates: list[Candidate]
    proof: Proof | str | None = None
    best: Sequence[Candidate] = ()

    def next(self, deadline: float) -> Candidate | None:
        return self.candidates.pop(0) if self.candidates else None

    def reject(self, candidate: Candidate, stage: Stage) -> None:
        """Given decisions stay as they are."""

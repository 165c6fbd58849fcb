"""Where a question adds its own work to the runs of a batch."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from gasnlp.jobs.job import Job
from gasnlp.jobs.result import Result
from gasnlp.solving.outcome.decide import Outcome


@dataclass(frozen=True)
class Solved:
    """A run whose verdict is known, and whose files are not yet written."""

    job: Job
    outcome: Outcome
    result: Result
    may_switch: bool
    """False if the user gave the decisions."""


Details = Mapping[str, Any]
"""What JSON can hold. It is stored with the run."""


@dataclass(frozen=True)
class Analysis:
    question: str
    """The name by which a run's page links back."""
    analyse: Callable[[Solved], tuple[Result, Details]]
    """Returns the result to write. The workers import it by its name."""
    extra_time: float = 0.0
    """The time limits that it may take before the run counts as overdue."""

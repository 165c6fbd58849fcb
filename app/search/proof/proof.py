"""A proof of infeasibility, with all that it takes to explain it and to write it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from gasnlp.codegen.records.instance.user_limits import Limit
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.proof.conflict import Conflict, ProofEffort, find_conflict
from gasnlp.search.proof.limits import OWN, Limits
from gasnlp.search.proof.milp_file import infeasible_milp
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation
from gasnlp.solving.stages.stage import Stage

MILP_FILE = "relaxation.mps"
_NAMED = 6
"""The limits that a reason spells out."""


@dataclass(frozen=True, eq=False)
class Proof:
    model: ModelInstance
    error: InfeasibleError
    domain: Domain
    relaxation: MilpRelaxation | None = None
    """None if bound tightening was enough."""
    closest: Callable[[], Stage | None] = lambda: None
    """The NLP that came closest, which the search may find only after the proof."""

    def __str__(self) -> str:
        """Where the proof ended. Unlike `reason`, it costs no further solves."""
        stage = self.closest() if self.relaxation else None
        names = dict.fromkeys(each.element for each in (stage.violations if stage else ()))
        places = ", ".join(list(names)[:3])
        return f"{self.error}; the closest attempt fails at {places}" if places else str(self.error)

    @property
    def reason(self) -> str:
        refs, is_confirmed = self._conflict
        named = {self._limits.quoted(each): self._limits.words(each) for each in refs}
        if not named:
            return str(self)
        texts = list(named.values())
        if len(texts) > _NAMED:
            texts[_NAMED - 1 :] = [f"{len(texts) - _NAMED + 1} more limits"]
        listed = " and ".join(filter(None, (", ".join(texts[:-1]), texts[-1])))
        if not is_confirmed:
            return f"{self.error}; the closest attempt is held back by {listed}"
        verb = "cannot be kept" if len(texts) == 1 else "cannot hold together"
        return ": ".join(filter(None, (f"at the nominated flows, {listed} {verb}", self.error.law)))

    @property
    def conflict(self) -> tuple[Limit, ...]:
        """The user's own limits that cannot hold together, the most suspect first.

        Where confirming a small set would take too long, those that bind at the closest attempt.
        """
        return tuple(dict.fromkeys(map(self._limits.quoted, self._conflict.limits)))

    def write(self, folder: Path) -> None:
        infeasible_milp(self.domain, self.relaxation).write(folder / MILP_FILE)

    @cached_property
    def _limits(self) -> Limits:
        return Limits(self.model.instance)

    @cached_property
    def _conflict(self) -> Conflict:
        effort = ProofEffort(
            self.relaxation.solves if self.relaxation else 0, self.domain.gas_rounds
        )
        found = find_conflict(self.model, self._limits, self.error.places, self.closest(), effort)
        # What the user has just added is the likeliest cause.
        return found._replace(limits=sorted(found.limits, key=lambda ref: ref.field != OWN))

"""What can still be said of an undecided nomination: how much of it the network carries."""

import time
from contextlib import suppress

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.jobs.job import Job
from gasnlp.jobs.loads import start_lower
from gasnlp.results.result import Bracket
from gasnlp.search.optimum.capacity import CapacitySearch
from gasnlp.search.optimum.capacity_question import CapacityQuestion
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.wording.capacity import Answer

_GAP = 0.005
_PLACES = 3


def bracket_load(
    job: Job, closest: list[Candidate], deadline: float
) -> tuple[Bracket | None, Candidate | None]:
    """Also the decisions that carry all of it, as raising a lower load may find some."""
    question = CapacityQuestion(job.command)
    with suppress(InputError):  # such as a nomination without a flow to scale
        question.plan.check(question.hull)
        search = CapacitySearch(question, _GAP, deadline)
        for candidate in closest:
            search.offer(candidate, 0.0)
        if search.best is None:
            start_lower(job, question, search, 0.0, deadline)
        if search.best and search.best.load < 0:
            now = time.monotonic()  # a verdict that came quickly does not wait long for a bound
            search.run(min(deadline, now + (now - job.started)))
        if best := search.best:
            # The loads end at a node's own limit, which a verdict may pass if that is soft.
            end = question.nomination.span.upper
            bound = search.bound if end >= 0 and search.bound != end else None
            found = Answer(question, best, bound, job.plan.shown_units(job.instance)).capacity
            assert found.value is not None
            binding = prices(best.maximum) if best.maximum.formulation.goal else ()
            missed = (x for each in closest if each.stage for x in each.stage.violations)
            places = tuple(dict.fromkeys(each.element for each in binding or missed))
            bracket = Bracket(
                carried=found.value,
                bound=found.bound,
                options=best.options,
                places=places[:_PLACES],
            )
            return bracket, best.candidate if best.load >= 0 else None
    return None, None

"""Searching for decisions at loads below one that fails."""

import time
from dataclasses import replace

from gasnlp.jobs.job import Job
from gasnlp.search.optimum.capacity import CapacitySearch
from gasnlp.search.optimum.capacity_question import CapacityQuestion
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.outcome.sources import Candidate

_MOST_LOWER_STARTS = 4


def start_lower(
    job: Job, question: CapacityQuestion, search: CapacitySearch, failed: float, deadline: float
) -> None:
    """Bisect the loads below one that fails: with many stations, no MILP finds a point.

    There the NLP that raises a load often fails too. The bisection then goes on without it.
    """
    is_raising = True
    for left in range(_MOST_LOWER_STARTS, 0, -1):
        carried = search.best.load if search.best else question.nomination.span.lower
        load = question.rounded((carried + failed) / 2)
        if not carried < load < failed or (now := time.monotonic()) >= deadline:
            return
        for found in found_at(job, question, load, now + (deadline - now) / min(left, 2)):
            if is_raising:
                search.offer(found, load)
            if search.take(found, load):
                is_raising = False
        if not search.best or search.best.load < load:
            failed = load


def found_at(job: Job, question: CapacityQuestion, load: float, deadline: float) -> list[Candidate]:
    """Decisions for one load, if there are any in time."""
    instance = question.nomination.at(load)
    if open_contradictions(instance, question.plan):
        return []
    found = replace(job, instance=instance, plan=question.plan).source().next(deadline)
    return [found] if found else []

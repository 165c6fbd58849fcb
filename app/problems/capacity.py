"""How much more can the network carry?"""

import time
from collections.abc import Iterable
from dataclasses import replace
from math import isfinite
from typing import Unpack

import numpy as np

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.common.files import AnyPath
from gasnlp.codegen.records.loads import Loads, extra_loads, scaled_loads
from gasnlp.problems.inputs import NetworkLike, NominationLike
from gasnlp.problems.job import Arguments, Job, prepare
from gasnlp.problems.output import output_of
from gasnlp.results.capacity import Measure, with_capacity
from gasnlp.results.result import Result
from gasnlp.search.optimum.capacity import CapacitySearch
from gasnlp.solving.outcome import Given, open_contradictions

_FIRST_SHARE = 0.15
"""Of the time limit, for decisions that suit the nomination as it stands."""
_LOWER_STARTS = 4
"""Each may take as long, which leaves a fifth of the time for the bound."""
_SEARCH_SHARE = 0.95
"""The last run starts at its solution, and needs little."""


def capacity(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    *,
    at: str | Iterable[str] = (),
    from_: str | Iterable[str] = (),
    all: bool = False,
    gap: float = 0.01,
    **arguments: Unpack[Arguments],
) -> Result:
    """Find the largest extra flow `at` some exits or entries, which the nodes `from_` balance.

    With `all`, find the largest factor on the whole nomination. The result holds the audited point
    at that flow, and its `optimum` the value and a proved bound. A negative flow is a curtailment.
    Raises InputError for bad input, and BackendError if a solver or licence is missing.
    """
    named, others = ([names] if isinstance(names, str) else list(names) for names in (at, from_))
    if all == bool(named) or (all and others):
        raise InputError("capacity takes either --at NODE, with any --from NODE, or --all")
    if not (isfinite(gap) and gap > 0):
        raise InputError(f"the gap must be a positive fraction, not {gap:g}")
    job = prepare(network, nomination, arguments)
    loads = scaled_loads(job.instance) if all else extra_loads(job.instance, named, others)
    measure = Measure(loads, is_factor=all)
    with output_of(job, out) as output:
        search = _searched(job, loads, measure, gap)
        # The last run is the user's own: on their solver, with files, and with time of its own.
        last = replace(job, started=time.monotonic(), minlp=None)
        if best := search.best:
            last = replace(
                last, instance=best.instance, origin=replace(job.origin, from_files=False)
            )
        else:
            left = max(job.deadline - last.started, _FIRST_SHARE * job.plan.settings.time_limit)
            last = replace(last, started=last.started + left - job.plan.settings.time_limit)
        outcome = last.solve(Given([best.candidate]) if best else last.source(), output.scratch)
        result = replace(last, started=job.started).conclude(outcome)
        return replace(output, job=last).write(with_capacity(result, search, measure), outcome)


def _searched(job: Job, loads: Loads, measure: Measure, gap: float) -> CapacitySearch:
    """From the decisions that suit the nomination, or fail it least. Ctrl-C keeps the best."""
    limit, first = job.plan.settings.time_limit, float(np.clip(0.0, *loads.span))
    nearest = replace(job, instance=loads.at(first))
    source = nearest.source()
    is_hopeless = bool(open_contradictions(nearest.instance, job.plan))

    def report() -> None:
        if job.progress:
            job.progress(measure.status(search))

    found = None if is_hopeless else source.next(job.started + _FIRST_SHARE * limit)
    search = CapacitySearch(
        loads,
        job.plan,
        lambda load: gap * measure.size(load),
        job.started + _SEARCH_SHARE * limit,
        only=found.decisions if found and job.decisions is not None else None,
        report=report,
    )
    try:
        for candidate in [found] if found else source.best:
            search.offer(candidate, first)
        if not (is_hopeless or search.best or source.proof or job.decisions is not None):
            _start_lower(job, loads, search, first)
        if not is_hopeless:
            search.run()
    except KeyboardInterrupt:
        if search.best is None:
            raise
    return search


def _start_lower(job: Job, loads: Loads, search: CapacitySearch, failed: float) -> None:
    """Bisect the loads below one that is undecided: with many stations, no MILP finds a point."""
    for _ in range(_LOWER_STARTS):
        carried = search.best.load if search.best else loads.span.lower
        if carried >= failed:
            return
        load = (carried + failed) / 2
        deadline = time.monotonic() + _FIRST_SHARE * job.plan.settings.time_limit
        if found := replace(job, instance=loads.at(load)).source().next(deadline):
            search.offer(found, load)
        else:
            failed = load

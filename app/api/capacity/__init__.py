"""How much more can the network carry?"""

from collections.abc import Iterable
from dataclasses import replace
from math import isfinite
from typing import Any, Unpack, overload

from gasnlp.api.capacity.firm import Asked
from gasnlp.api.capacity.largest import find_largest
from gasnlp.api.capacity.many import capacities, holds_several
from gasnlp.api.capacity.table import Capacities
from gasnlp.api.study.nominations import ONE_NOMINATION, Nominations
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.jobs.arguments import Arguments
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.jobs.job import Job, prepare
from gasnlp.jobs.output import open_output
from gasnlp.jobs.result import Result

_OF_TABLES = {"scheduler", "reports", "model_files"}


@overload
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
) -> Result: ...
@overload
def capacity(
    network: NetworkLike, nomination: Nominations = None, out: AnyPath | None = None, **options: Any
) -> Capacities: ...
def capacity(
    network: NetworkLike,
    nomination: Nominations = None,
    out: AnyPath | None = None,
    *,
    at: str | Iterable[str] = (),
    from_: str | Iterable[str] = (),
    all: bool = False,
    each: str | None = None,
    outages: bool | str | Iterable[str] = False,
    gap: float = 0.01,
    **arguments: Any,
) -> Result | Capacities:
    """How much more the nodes `at`, or each exit or entry alone, can take or feed.

    Args:
        network: As for `validate`.
        nomination: As for `validate`; or several as for `study`, over which the least counts.
        out: As for `validate`. For a table, runs that it holds from the same inputs are kept.
        at: Exits and junctions, or entries, which share the extra flow.
        from_: The nodes that balance it. By default, the free nodes of the other side, or else its
            nominated ones, pro rata.
        all: Find the largest factor on the whole nomination instead.
        each: `exit` or `entry`, for a row each. With `at`, only those nodes get one.
        outages: Take the least over single outages too: True for those of stations, machines and
            entries, or ids and types as for `outages(of=)`.
        gap: The share by which the bound may exceed the value.
        **arguments: See `Arguments`. A table takes those of `outages`, and `decisions`.

    Returns:
        `Capacities` for `each`, `outages` or several nominations. Otherwise a `Result`, whose
        `capacity.value` belongs to the audited point in its tables, and whose `capacity.bound` is
        proved or None. Its verdict is that of the nomination as it stands.

    Raises:
        InputError: For bad input.
        BackendError: If a solver or licence is missing.
    """
    named, others = ((names,) if isinstance(names, str) else tuple(names) for names in (at, from_))
    if all == bool(named or each) or (all and others):
        raise InputError(
            "capacity takes either --at NODE or --each exit|entry, with any --from NODE, or --all"
        )
    if not (isfinite(gap) and gap > 0):
        raise InputError(f"the gap must be a positive fraction, not {gap:g}")
    asked = Asked(named, others, gap)
    if not (each or outages) and (job := _one_job(network, nomination, arguments)):
        return _of_one_nomination(job, asked, out)
    return capacities(network, nomination, out, asked, each, outages, **arguments)


def _one_job(network: NetworkLike, given: Any, arguments: Any) -> Job | None:
    """None if several nominations are given, or options that only a table has."""
    if not isinstance(given, ONE_NOMINATION) or arguments.keys() & _OF_TABLES:
        return None
    try:
        return prepare(network, given, arguments)
    except InputError:
        if holds_several(network, given, arguments):
            return None
        raise


def _of_one_nomination(job: Job, asked: Asked, out: AnyPath | None) -> Result:
    question = asked.question(job)
    with open_output(job, out) as output:
        found = find_largest(job, question, asked.gap, job.source(), output.scratch)
        if not (found.answer.best or (found.nominated.run and found.nominated.run.feasible)):
            again = job.solve(job.source(), output.scratch)  # in the time left, with ways out
            found = replace(found, nominated=again)
        last, outcome, result = found.concluded(output.scratch)
        return replace(output, job=last).write(result, outcome)

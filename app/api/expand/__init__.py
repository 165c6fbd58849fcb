"""Which candidates must be built, at the least cost, so that all these nominations hold?"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from gasnlp.api.expand.answer import DAYS, answer, write_days
from gasnlp.api.expand.days import Day
from gasnlp.api.expand.trials import OutOfTimeError, Trials
from gasnlp.api.study.nominations import Nominations, read_cases
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import WhatIf, read_network
from gasnlp.codegen.formats.elements.prices import check_currencies
from gasnlp.codegen.formats.files.reading import AnyPath, recording
from gasnlp.codegen.physics.goals import NO_GOAL
from gasnlp.codegen.records.candidates import dearest
from gasnlp.jobs.arguments import Arguments
from gasnlp.jobs.inputs import Inputs, NetworkLike
from gasnlp.jobs.job import make_job, prepare
from gasnlp.jobs.output import open_output
from gasnlp.jobs.result import Result
from gasnlp.search.optimum.least_investment import LeastInvestment
from gasnlp.solving.planning.plan import DEFAULT_TIME_LIMIT
from gasnlp.storage.expansion_files import EXPANSION_FILES
from gasnlp.wording import expansion as words

_SEARCH_SHARE = 0.85
"""Of the time limit. The rest is kept to see which day needs what."""


def expand(
    network: NetworkLike,
    nominations: Nominations = None,
    out: AnyPath | None = None,
    *,
    gap: float = 0.0,
    **arguments: Unpack[Arguments],
) -> Result:
    """The cheapest candidates with which all these nominations hold, with a proved bound.

    Args:
        network: As for `validate`. Its arcs with a `construction cost` are the candidates.
        nominations: As for `study`. Each has decisions of its own.
        out: As for `validate`. It also gets built.csv, and expansion.toml for `changes`.
        gap: The share by which the bound may lie below the cost.
        **arguments: See `Arguments`, except `decisions`, `start`, `minlp` and `objective`. The
            `time_limit` is for the whole search, and by default 120 s for each nomination.

    Returns:
        The point of the day that was hardest to carry. `expansion` says what to build, and
        `optimum` what that costs. At the time limit or Ctrl-C, it has the best design so far. The
        verdict is `infeasible` if no choice of candidates will do.

    Raises:
        InputError: For bad input.
        BackendError: If a solver or licence is missing.
    """
    if not 0 <= gap < 1:
        raise InputError(f"the gap must be a fraction from 0 to below 1, not {gap:g}")
    trials = Trials(days := list(_days(network, nominations, out, {**arguments})))
    job = days[0].job
    check_currencies(job.instance.network)
    everything = dearest(job.instance.network)
    days[0].with_design(everything)  # a candidate that lacks data is refused at once

    status = ""

    def report() -> None:
        nonlocal status
        if job.progress and status != (status := words.status(search.value, search.bound)):
            job.progress(status)

    search = LeastInvestment(job.instance.network, gap, trials.check, report)
    with open_output(job, out, EXPANSION_FILES) as output:
        interrupted = True
        with suppress(KeyboardInterrupt):
            with suppress(OutOfTimeError):
                search.run(job.started + _SEARCH_SHARE * job.plan.settings.time_limit)
            with suppress(OutOfTimeError):
                if search.best is None:
                    search.offer(everything, job.deadline)
                if search.best:
                    dearest_first = sorted(search.best, key=lambda x: (-search.cost([x]), x))
                    search.prune(dearest_first, job.deadline)
                    for rest in (search.best - {name} for name in sorted(search.best)):
                        trials.complete(rest, search.cost(rest) < (search.bound or 0), job.deadline)
            interrupted = False
        result, shown = answer(search, trials, interrupted)
        result = write_days(result, search, trials, output)
        return replace(output, job=shown.job).write(result, shown.outcome)


def _days(
    network: NetworkLike, nominations: Nominations, out: AnyPath | None, options: dict[str, Any]
) -> Iterator[Day]:
    """Raises InputError for a fault in any of them."""
    for keyword in ("decisions", "start", "minlp", "objective"):
        if options.get(keyword):
            raise TypeError(f"expand() takes no argument '{keyword}'")
    started, inputs = time.monotonic(), Inputs.popped_from(network, None, dict(options))
    with recording() as read:
        parsed = read_network(network, inputs.cs, inputs.cdf, columns=inputs.columns)
        what_if = WhatIf.of(options.get("changes"))
        cases, _ = read_cases(nominations, parsed, inputs.flow_unit, what_if, Path(out or DAYS))
        stated = [case.read() for case in cases]
    options = {"time_limit": DEFAULT_TIME_LIMIT * len(cases)} | options
    options |= {"cs": None, "cdf": None, "objective": NO_GOAL}
    first = prepare(parsed, stated[0], options)  # type: ignore[arg-type]
    first = replace(first, started=started, read=first.read | read)
    for case, nomination in zip(cases, stated, strict=True):
        own = make_job(parsed, nomination, first.command.options, first.origin, started)
        job = replace(first, instance=own.instance, plan=own.plan, command=own.command)
        yield Day(case.name, case.folder, job)

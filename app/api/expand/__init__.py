"""Which candidates must be built, at the least cost, so that all these nominations hold?"""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Unpack

from gasnlp.api.expand.answer import answer, write_days
from gasnlp.api.expand.days import read_days
from gasnlp.api.expand.trials import OutOfTimeError, Trials
from gasnlp.api.study.nominations import Nominations
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.jobs.arguments import Arguments, check_gap
from gasnlp.jobs.inputs import NetworkLike
from gasnlp.jobs.job import Job
from gasnlp.jobs.output import open_output
from gasnlp.jobs.result import Result
from gasnlp.search.optimum.least_investment import LeastInvestment
from gasnlp.storage.expansion_files import EXPANSION_FILES
from gasnlp.wording.expansion import status

# The shares of the time limit at which each step ends.
_UNAIDED, _PRUNING, _SEARCH = 0.1, 0.5, 0.9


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
    check_gap(gap)
    trials = Trials(days := read_days(network, nominations, out, {**arguments}))
    job = days[0].job
    search = LeastInvestment(
        job.instance.network,
        gap,
        trials.check,
        lambda: job.tell(status(search.value, search.bound)),
    )
    with open_output(job, out, EXPANSION_FILES) as output:
        interrupted = True
        with suppress(KeyboardInterrupt):
            _search(job, search, trials)
            interrupted = False
        result, shown = answer(search, trials, interrupted)
        result = write_days(result, search, trials, output)
        return replace(output, job=shown.job).write(result, shown.outcome, not interrupted)


def _search(job: Job, search: LeastInvestment, trials: Trials) -> None:
    """A search that takes long is given a good design, by taking candidates from its best."""
    with suppress(OutOfTimeError):
        while time.monotonic() < job.moment(_UNAIDED) and search.step(job.moment(_SEARCH)):
            pass
    if time.monotonic() >= job.moment(_UNAIDED) and not search.is_closed:
        with suppress(OutOfTimeError):
            trials.prune(search, job.moment(_PRUNING))
        search.aim_at_best()
        with suppress(OutOfTimeError):
            search.run(job.moment(_SEARCH))
    with suppress(OutOfTimeError):
        trials.prune(search, job.deadline)
        trials.find_needs(search, job.deadline)

"""From the search and its trials to a result."""

import time
from contextlib import suppress
from dataclasses import replace
from math import inf

from gasnlp.api.expand.days import DAYS
from gasnlp.api.expand.trials import Trial, Trials
from gasnlp.codegen.records.candidates import Design
from gasnlp.jobs.expansion import built_arcs, optimum_of
from gasnlp.jobs.output import REPORT, Output
from gasnlp.jobs.result import Result
from gasnlp.report import report_html
from gasnlp.results.result import Expansion, Verdict
from gasnlp.search.optimum.least_investment import LeastInvestment
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.storage.result_files import write_result
from gasnlp.wording import expansion as words


def answer(search: LeastInvestment, trials: Trials, interrupted: bool) -> tuple[Result, Trial]:
    """With the trial that it shows: of the best design, or else one that failed."""
    first, best, bound = trials.days[0], search.best, search.bound
    network, names = first.job.instance.network, tuple(day.name for day in trials.days)
    untried = Trial(first, Design(), first.job, Outcome(instance=first.job.instance))
    shown, others = (trials.failure or untried, {}) if best is None else trials.carried[best]
    result = shown.result()
    if best is None and not interrupted:
        with suppress(KeyboardInterrupt):
            result = shown.result(explains=True)
    optimum = optimum_of(network, best, None if bound == inf else bound)
    built = tuple(
        replace(arc, needed_by=trials.failing((best or Design()) - {arc.id}))
        for arc in built_arcs(network, best or ())
    )
    if best is not None:
        verdict, opening = Verdict.FEASIBLE, words.carried(built, optimum, names)
    elif bound == inf:
        verdict, opening = Verdict.INFEASIBLE, words.impossible(names)
    else:
        verdict, opening = Verdict.UNDECIDED, words.not_found(names)
    sentences = [
        "" if network.candidates else words.NO_CANDIDATES,
        opening,
        "" if search.is_closed else words.unproved(optimum, search.passed_over, interrupted),
        words.shown_day(result, verdict, shown.design, trials.everything, len(names)),
    ]
    warnings = (text for each in (result, *others.values()) for text in each.warnings)
    return replace(
        result,
        verdict=verdict,
        reason=" ".join(filter(None, sentences)),
        seconds=time.monotonic() - first.job.started,
        optimum=optimum,
        expansion=Expansion(built=built, nominations=names),
        changes=first.job.origin.changes,
        warnings=tuple(dict.fromkeys((*warnings, *search.warnings))),
    ), shown


def write_days(result: Result, search: LeastInvestment, trials: Trials, output: Output) -> Result:
    """The points of the other days, each with its page."""
    if not (output.workspace and result.expansion) or search.best is None:
        return result
    shown, others = trials.carried[search.best]
    folders = {day.name: f"{DAYS}/{day.folder}" for day in others}
    for day, own in others.items():
        (folder := output.workspace.files / folders[day.name]).mkdir(parents=True)
        write_result(own, folder)
        page = report_html(own, shown.job.instance.network, folder)
        (folder / REPORT).write_text(page, encoding="utf-8")
    return replace(result, expansion=replace(result.expansion, folders=folders))

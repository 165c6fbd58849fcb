"""What pressures and flows really result, and which limits do they miss?"""

from dataclasses import replace
from typing import Unpack

from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.records.decisions import Demand, fixing
from gasnlp.jobs.arguments import Arguments
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.jobs.job import Job, prepare
from gasnlp.jobs.output import open_output
from gasnlp.jobs.result import Result
from gasnlp.jobs.simulation import simulated
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.solving.outcome.sources import Source
from gasnlp.wording.simulation import with_verdict

_VERDICT_SHARE = 0.6
"""Of the time limit, for a point that meets all limits or a proof that there is none."""


def simulate(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    **arguments: Unpack[Arguments],
) -> Result:
    """The pressures and flows that result. Limits are reported, not imposed.

    Set points and given decisions hold, and the rest is the best operation that is found.

    Args:
        network: As for `validate`.
        nomination: As for `validate`.
        out: As for `validate`.
        **arguments: See `Arguments`.

    Returns:
        A result whose point obeys every law, and whose `violations` are the limits that it misses.
        If the flows cannot pass at all, it has no point, and `reason` says where they end.

    Raises:
        InputError: For bad input.
        BackendError: If a solver or licence is missing.
    """
    are_given = arguments.get("decisions") is not None
    job, source = _under_given_decisions(prepare(network, nomination, arguments))
    with open_output(job, out) as output:
        outcome = job.within(_VERDICT_SHARE).solve(source, output.scratch)
        if outcome.run and outcome.run.feasible:
            return output.write(replace(job.conclude(outcome), simulated=True), outcome)
        result, real = simulated(job, outcome, job.deadline, source.best, output.scratch)
        if real.instance is not job.instance:  # its flow limits differ from those of the files
            output = replace(output, job=replace(job, origin=replace(job.origin, from_files=False)))
        return output.write(with_verdict(result, real, job.plan, are_given), real)


def _under_given_decisions(job: Job) -> tuple[Job, Source]:
    """As rules of the network, so that a proof covers just those."""
    source, network = job.source(), job.instance.network
    if job.decisions is None or not (given := source.next(job.deadline)):
        return job, source
    rules = tuple(
        fixing(Demand(arc, frozenset({setting.state}), configuration=setting.configuration))
        for arc, setting in given.decisions.items()
    )
    instance = replace(job.instance, network=replace(network, rules=network.rules + rules))
    job = replace(job, instance=instance, decisions=None)
    return job, SearchSource(instance, job.plan, first=[given], progress=job.progress)

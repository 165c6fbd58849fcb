"""What pressures and flows really result, and which limits do they miss?"""

from dataclasses import replace
from typing import Unpack

from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.jobs.arguments import Arguments
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.jobs.job import prepare
from gasnlp.jobs.output import open_output
from gasnlp.jobs.result import Result
from gasnlp.jobs.simulation import simulated, under_given_decisions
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
    given = prepare(network, nomination, arguments)
    job, source = under_given_decisions(given)
    with open_output(job, out) as output:
        outcome = job.within(_VERDICT_SHARE).solve(source, output.scratch)
        if outcome.run and outcome.run.feasible:
            return output.write(replace(job.conclude(outcome), simulated=True), outcome)
        result, real = simulated(job, outcome, job.deadline, output.scratch)
        if real.instance is not job.instance:  # its flow limits differ from those of the files
            output = replace(output, job=replace(job, origin=replace(job.origin, from_files=False)))
        result = with_verdict(result, real, job.plan, given.decisions is not None)
        return output.write(result, real, simulates=False)

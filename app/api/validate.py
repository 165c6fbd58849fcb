"""Can the network carry the nomination?"""

from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.jobs.job import Arguments, prepare
from gasnlp.jobs.output import output_of
from gasnlp.jobs.result import Result


def validate(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    *,
    on_verdict: Callable[[Result], None] | None = None,
    **arguments: Unpack[Arguments],
) -> Result:
    """Find out whether a network can carry a nomination, and write the result to `out`, if given.

    `on_verdict` gets a failed nomination's result before its conflict and ways out are sought.
    Raises InputError for bad input, and BackendError if a solver or licence is missing.
    """
    job = prepare(network, nomination, arguments)
    source = job.source()
    brief = replace(job, explains=False)
    early = (lambda outcome: on_verdict(brief.conclude(outcome))) if on_verdict else None
    with output_of(job, out) as output:
        outcome = job.solve(source, output.scratch, decided=early)
        return output.write(job.conclude(outcome), outcome)

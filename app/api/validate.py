"""Can the network carry the nomination?"""

from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.jobs.arguments import Arguments
from gasnlp.jobs.bracketing_source import BracketingSource
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.jobs.job import prepare
from gasnlp.jobs.output import open_output
from gasnlp.jobs.result import Result


def validate(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    *,
    on_verdict: Callable[[Result], None] | None = None,
    **arguments: Unpack[Arguments],
) -> Result:
    """Can the network carry the nomination?

    Args:
        network: A GasLib file, zip or folder, a workbook, a folder of CSV files, a MatGas or
            pandapipes file, or a `Network`.
        nomination: A .scn file, a table, a DataFrame, a dict or a `Nomination`. Default: the one
            that the network holds.
        out: The folder for the result, its report and its model files. Default: write nothing.
        on_verdict: Gets a failed nomination's result before its conflict and ways out are sought.
        **arguments: See `Arguments`.

    Returns:
        The verdict and its reason, with the operating point or else the closest attempt.

    Raises:
        InputError: For bad input.
        BackendError: If a solver or licence is missing.
    """
    job = prepare(network, nomination, arguments)
    source = job.source()
    is_searched = job.decisions is None and not (job.minlp or job.plan.direct)
    bracketing = BracketingSource(job, source)
    if is_searched and job.plan.diagnose:
        source = bracketing
    unexplained = replace(job, explains=False)
    early = (lambda outcome: on_verdict(unexplained.conclude(outcome))) if on_verdict else None
    with open_output(job, out) as output:
        outcome = job.solve(source, output.scratch, decided=early)
        return output.write(bracketing.added_to(job.conclude(outcome)), outcome)

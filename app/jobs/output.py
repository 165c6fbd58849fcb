"""A result's folder: its tables, inputs, model files and report."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.formats.files.transaction import refuse_to_replace
from gasnlp.codegen.formats.stored import stored_name
from gasnlp.jobs.job import Job
from gasnlp.jobs.result import Result
from gasnlp.jobs.simulation import with_simulation
from gasnlp.report import report_html
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.storage.folder import Workspace, publishing
from gasnlp.storage.recipe import INPUTS, keep_inputs
from gasnlp.storage.result_files import (
    FILE_NAMES,
    SIMULATION,
    write_proof,
    write_result,
    write_ways_out,
)
from gasnlp.storage.stage_files import write_stages

REPORT, WORKBOOK, GEOJSON = "report.html", "result.xlsx", "result.geojson"


@dataclass(frozen=True)
class Output:
    job: Job
    workspace: Workspace | None = None
    """None if nothing is to be written."""

    @property
    def scratch(self) -> Path | None:
        return self.workspace.scratch if self.workspace else None

    def write(self, result: Result, outcome: Outcome, simulates: bool = True) -> Result:
        """Return the result that points to its files. It `simulates` a failing day for its page."""
        if self.workspace is None:
            return result
        job, files = self.job, self.workspace.files
        if simulates:
            with suppress(KeyboardInterrupt):  # the answer stands without it
                result = with_simulation(job, outcome, result, job.deadline)
        if job.progress:
            job.progress("Writing the result")
        result = write_files(job, result, outcome, files)
        write_report(result, outcome, files)
        folder = self.workspace.folder
        simulation = result.simulation and replace(result.simulation, folder=folder / SIMULATION)
        return replace(result, folder=folder, simulation=simulation)


@contextmanager
def open_output(job: Job, out: AnyPath | None, further: Iterable[str] = ()) -> Iterator[Output]:
    """Claim the folder before the work starts. The files appear when the block ends well."""
    _ = job.runner  # a missing solver leaves no folder behind
    if out is None:
        yield Output(job)
    else:
        exports = [
            name for name, wanted in ((WORKBOOK, job.xlsx), (GEOJSON, job.geojson)) if wanted
        ]
        with publishing(
            Path(out), (*FILE_NAMES, REPORT, *exports, *further), read=job.read
        ) as workspace:
            if job.origin.changes:  # the changed records would be stored under the same names
                stored = stored_name(job.instance.network), stored_name(job.instance.nomination)
                paths = (Path(out, INPUTS, name) for name in stored)
                refuse_to_replace([path for path in paths if path.resolve() in job.read])
            yield Output(job, workspace)


def write_files(
    job: Job,
    result: Result,
    outcome: Outcome,
    folder: Path,
    *,
    models: bool = True,
    proof: bool = True,
) -> Result:
    """All but the report. Return the result that points to them."""
    if models:
        keep_inputs(outcome.instance, job.origin, folder)
        result = _with_stage_files(job, result, outcome, folder)
    if proof:
        write_proof(result, outcome, folder)
    result = write_ways_out(result, folder)
    write_result(result, folder)
    if job.xlsx:
        result.to_excel(folder / WORKBOOK)
    if job.geojson:
        result.to_geojson(folder / GEOJSON)
    return result


def _with_stage_files(job: Job, result: Result, outcome: Outcome, folder: Path) -> Result:
    if outcome.run is None:
        return result
    names = write_stages(outcome.run.stages, job.origin, job.plan.settings.time_limit, folder)
    stages = (replace(stage, folder=name) for stage, name in zip(result.stages, names, strict=True))
    return replace(result, stages=tuple(stages))


def write_report(result: Result, outcome: Outcome, folder: Path, parent: str | None = None) -> None:
    """Last, as it links to the other files, and back to the page of a `parent` question."""
    page = report_html(result, outcome.instance.network, folder, parent)
    (folder / REPORT).write_text(page, encoding="utf-8")

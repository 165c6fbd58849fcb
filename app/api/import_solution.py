"""The solution of a rendered model, checked and turned into a result."""

import shutil
import time
from dataclasses import replace
from pathlib import Path

from gasnlp.codegen.formats.files.reading import AnyPath, recording
from gasnlp.codegen.physics.own.readings import unknown_gas
from gasnlp.codegen.records.candidates import Design
from gasnlp.jobs.conclusion import conclude
from gasnlp.jobs.expansion import built_arcs, optimum_of
from gasnlp.jobs.imported import Imported, read_imported
from gasnlp.jobs.output import write_report
from gasnlp.jobs.result import Result
from gasnlp.results.result import Expansion, Verdict
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.planning.plan import make_plan
from gasnlp.solving.planning.sequence import Sequence, Step
from gasnlp.solving.stages.run import Run
from gasnlp.storage.folder import publishing
from gasnlp.storage.recipe import INPUTS, inputs_of
from gasnlp.storage.result_files import FILE_NAMES, write_result
from gasnlp.storage.stage_files import write_imported


def import_solution(folder: AnyPath, out: AnyPath | None = None) -> Result:
    """Check the solution that a solver has left beside rendered files, and write a result.

    Args:
        folder: What `render` wrote, after the model was solved there.
        out: The folder for the result. Default: `folder` itself.

    Returns:
        A result whose verdict rests on gasnlp's own audit of the point.

    Raises:
        InputError: If the solution is missing, damaged or another model's.
    """
    started = time.monotonic()
    folder = Path(folder)
    with recording() as read:
        imported = read_imported(folder)
    stage = imported.stage
    result, outcome = _concluded(imported, started)
    out = folder if out is None else Path(out)
    in_place = out.resolve() == folder.resolve()
    with publishing(out, FILE_NAMES, keep=in_place, read=read) as workspace:
        if not (in_place and (folder / INPUTS).is_dir()):
            shutil.copytree(inputs_of(folder), workspace.files / INPUTS)
        if stage:
            name = write_imported(stage, imported.path, workspace.files)
            summary = replace(result.stages[0], folder=name)
            if imported.objective is not None:
                summary = replace(summary, objective=imported.objective)
            result = replace(result, stages=(summary,))
        write_result(result, workspace.files)
        write_report(result, outcome, workspace.files)
    return replace(result, folder=out)


def _concluded(imported: Imported, started: float) -> tuple[Result, Outcome]:
    """As if a sequence of this one stage had been solved."""
    origin, stage = imported.origin, imported.stage
    sequence = Sequence(origin.sequence, (Step("imported", imported.selection),))
    plan = replace(
        make_plan({"direct": True}),
        sequence=sequence,
        goal=stage.formulation.goal if stage else None,
    )
    run = Run((stage,), stage, complete=True, notes=imported.notes) if stage else None
    outcome = Outcome(instance=imported.instance, run=run, searched=False)
    result = conclude(outcome, plan, imported.backend, time.monotonic() - started)
    reason = result.reason if stage else " ".join(imported.notes)
    unchecked = unknown_gas(imported.instance.own_rows, imported.instance, imported.selection)
    names = ", ".join(dict.fromkeys(str(problem.element) for problem in unchecked))
    if names and result.verdict is Verdict.FEASIBLE:
        result = replace(result, verdict=Verdict.UNDECIDED)
        reason = (
            f"The point meets the rows of this model, which does not track the gas that {names} "
            "reads. Try validate with --start from this result."
        )
    if (network := imported.expanded) and result.verdict is Verdict.FEASIBLE:
        design = Design(
            a.id for a in network.candidates if a.id in imported.instance.network.arc_index
        )
        expansion = Expansion(built=built_arcs(network, design), nominations=(result.nomination,))
        result = replace(result, optimum=optimum_of(network, design), expansion=expansion)
    return replace(result, solver=imported.solver, changes=origin.changes, reason=reason), outcome

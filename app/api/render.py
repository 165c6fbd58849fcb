"""Rendering a model to be solved elsewhere, and taking its solution back."""

import logging
import shutil
import time
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import AnyPath, recording
from gasnlp.codegen.physics import GasModel, build_model
from gasnlp.codegen.physics.network.circuit import Circuit
from gasnlp.codegen.physics.switching.minlp import GasMinlp
from gasnlp.codegen.render import LANGUAGES, MODEL_FILES
from gasnlp.jobs.conclusion import conclude
from gasnlp.jobs.imported import read_imported
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.jobs.job import Arguments, Job, prepare
from gasnlp.jobs.minlp import rendered_problem
from gasnlp.jobs.output import write_report
from gasnlp.jobs.result import Result
from gasnlp.runners import model_files
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.planning.plan import make_plan, one_of
from gasnlp.solving.planning.sequence import Sequence, Step
from gasnlp.solving.stages.handover import directions_at
from gasnlp.solving.stages.run import Run, last_formulation, with_goal
from gasnlp.storage.folder import SEAL, publishing
from gasnlp.storage.recipe import INPUTS, RECIPE, inputs_of, keep_inputs, write_recipe
from gasnlp.storage.result_files import FILE_NAMES, write_result
from gasnlp.storage.stage_files import write_imported, write_texts

_log = logging.getLogger(__name__)


def render(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    *,
    to: str = "gams",
    **arguments: Unpack[Arguments],
) -> list[Path]:
    """Write the sequence's last NLP, unsolved, as gams, ampl or gamspy, and return its files.

    With `start`, the model begins at that result's point and keeps its flow directions. With
    `minlp`, it is the whole problem instead, with binary variables for the decisions.
    """
    if out is None:
        raise TypeError("render() needs `out`, the folder to write to")
    language = one_of(to, LANGUAGES, "language")
    job = prepare(network, nomination, arguments)
    for warning in (*job.instance.warnings, *job.plan.sequence.notes):
        _log.warning("%s", warning)
    problem: GasModel | GasMinlp
    if job.minlp:
        # A solver of NLPs alone has gone to the plan, and is of no use here.
        solver = replace(job.minlp, name=job.minlp.name or arguments.get("solver"))
        settings = solver.settings(language, job.plan.settings.time_limit)
        problem = rendered_problem(job.instance, job.plan, job.earlier())
    else:
        problem, settings = _last_nlp(job), job.plan.settings
    texts = model_files(problem.model, settings, language)
    others = [name for other in LANGUAGES if other != language for name in MODEL_FILES[other]]
    if language != "gams":
        others += [file.name for file in Path(out).glob("*.opt")]
    # A result that was imported there belongs to the earlier model, and goes with it.
    is_imported = Path(out, RECIPE).exists() and Path(out, SEAL).exists()
    expected = (RECIPE, *FILE_NAMES) if is_imported else (RECIPE,)
    with publishing(Path(out), expected, spare=others, read=job.read) as workspace:
        write_texts(texts, workspace.files)
        origin = replace(job.origin, solver=settings.solver)
        write_recipe(problem, origin, workspace.files, earlier=Path(out))
        keep_inputs(job.instance, job.origin, workspace.files)
    return [Path(out, name) for name in texts]


def _last_nlp(job: Job) -> GasModel:
    instance, plan, source = job.instance, job.plan, job.source()
    if job.decisions is None and (contradictions := open_contradictions(instance, plan)):
        raise InputError(f"no decisions can serve this nomination: {contradictions[0].text}")
    candidate = source.next(job.deadline) or next(iter(source.best), None)
    if candidate is None:
        raise InputError("no decisions were found that balance the flows; give some of your own")
    formulation = last_formulation(plan, instance.network)
    if job.start and not plan.direct and formulation.selection.tracks_anything:
        circuit = Circuit(instance.network, candidate.decisions, formulation.selection)
        directions = directions_at(candidate.start, circuit, instance.scales)
        formulation = replace(formulation, directions=directions)
    if plan.goal:
        formulation = with_goal(formulation, plan)
    return build_model(instance, candidate.decisions, formulation, candidate.start)


def import_solution(folder: AnyPath, out: AnyPath | None = None) -> Result:
    """Check the solution that GAMS, GAMSPy or AMPL left beside rendered files, and write a result.

    It goes into `out`, or else into `folder` itself.
    """
    started = time.monotonic()
    folder = Path(folder)
    with recording() as read:
        found = read_imported(folder)
    origin, stage = found.origin, found.stage
    sequence = Sequence(origin.sequence, (Step("imported", found.selection),))
    plan = replace(make_plan({"direct": True}), sequence=sequence)
    run = Run((stage,), stage, complete=True, notes=found.notes) if stage else None
    outcome = Outcome(instance=found.instance, run=run, searched=False)
    result = conclude(outcome, plan, found.backend, time.monotonic() - started)
    result = replace(result, solver=found.solver, changes=origin.changes)
    if stage is None:
        result = replace(result, reason=" ".join(found.notes))

    out = folder if out is None else Path(out)
    in_place = out.resolve() == folder.resolve()
    with publishing(out, FILE_NAMES, keep=in_place, read=read) as workspace:
        if not (in_place and (folder / INPUTS).is_dir()):
            shutil.copytree(inputs_of(folder), workspace.files / INPUTS)
        if stage:
            name = write_imported(stage, found.path, workspace.files)
            summary = replace(result.stages[0], folder=name)
            if found.objective is not None:
                summary = replace(summary, objective=found.objective)
            result = replace(result, stages=(summary,))
        write_result(result, workspace.files)
        write_report(result, outcome, workspace.files)
    return replace(result, folder=out)

"""A model as files, to be solved elsewhere."""

import logging
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.physics import GasModel, build_model
from gasnlp.codegen.physics.network.circuit import Circuit
from gasnlp.codegen.physics.switching.minlp import GasMinlp
from gasnlp.codegen.render import LANGUAGES, MODEL_FILES, OPTION_FILES, Language
from gasnlp.jobs.arguments import Arguments
from gasnlp.jobs.expansion import expansion_problem
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.jobs.job import Job, prepare
from gasnlp.jobs.minlp import MinlpSolver, rendered_problem
from gasnlp.runners import model_files
from gasnlp.runners.interface import SolverSettings
from gasnlp.runners.solvers import default_solver
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.planning.plan import one_of
from gasnlp.solving.stages.next_stage import directions_at
from gasnlp.solving.stages.run import last_formulation, with_goal
from gasnlp.storage.folder import RESULT_FILE, Workspace, publishing
from gasnlp.storage.recipe import RECIPE, keep_inputs, write_recipe
from gasnlp.storage.result_files import FILE_NAMES
from gasnlp.storage.stage_files import write_texts
from gasnlp.workers.lane import spare_cores

_log = logging.getLogger(__name__)


def render(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    *,
    to: str = "gams",
    **arguments: Unpack[Arguments],
) -> list[Path]:
    """Write the sequence's last NLP, unsolved. `import_solution` takes its solution back.

    With `start`, the model begins at that result's point and keeps its flow directions. With
    `minlp`, it is the whole problem instead, with binary variables for the decisions. If the
    network has candidates and no `objective` is given, that is the problem of `expand`.

    Args:
        network: As for `validate`.
        nomination: As for `validate`.
        out: The folder to write to. Required.
        to: gams, ampl, gamspy, or nl for a solver program.
        **arguments: See `Arguments`.

    Returns:
        The model's files.

    Raises:
        InputError: For bad input, or if no decisions were found.
    """
    if out is None:
        raise TypeError("render() needs `out`, the folder to write to")
    language = one_of(to, LANGUAGES, "language")
    named = arguments.get("solver")
    if not (named or arguments.get("minlp")):
        arguments["solver"] = default_solver(language, minlp=False)
    job = prepare(network, nomination, arguments)
    for warning in (*job.instance.warnings, *job.plan.sequence.notes):
        _log.warning("%s", warning)
    expands = bool(job.instance.network.candidates) and not (
        job.plan.goal or "objective" in arguments
    )
    problem, settings = (
        _minlp(job, job.minlp, language, named and job.plan.settings.solver, expands)
        if job.minlp
        else (_last_nlp(job), job.plan.settings)
    )
    texts = model_files(problem.model, settings, language)
    with _publishing(Path(out), language, job) as workspace:
        write_texts(texts, workspace.files)
        origin = replace(job.origin, solver=settings.solver)
        write_recipe(problem, origin, workspace.files, earlier=Path(out))
        keep_inputs(job.instance, job.origin, workspace.files)
    return [Path(out, name) for name in texts]


def _publishing(folder: Path, language: Language, job: Job) -> AbstractContextManager[Workspace]:
    """The files of other languages stay. An imported result goes with the earlier model."""
    others = [name for other in LANGUAGES if other != language for name in MODEL_FILES[other]]
    patterns = [pattern for other, pattern in OPTION_FILES.items() if other != language]
    others += [file.name for pattern in patterns for file in folder.glob(pattern)]
    is_imported = (folder / RECIPE).exists() and (folder / RESULT_FILE).exists()
    expected = (RECIPE, *FILE_NAMES) if is_imported else (RECIPE,)
    return publishing(folder, expected, spare=others, read=job.read)


def _minlp(
    job: Job, solver: MinlpSolver, language: Language, named: str | None, expands: bool
) -> tuple[GasMinlp, SolverSettings]:
    """If the solver that the user `named` is one of NLPs alone, it is refused here."""
    solver = replace(solver, name=solver.name or named)
    settings = solver.settings(language, job.plan.settings.time_limit)
    if expands:
        return expansion_problem(job), settings
    return rendered_problem(job.instance, job.plan, job.earlier()), settings


def _last_nlp(job: Job) -> GasModel:
    instance, plan, source = job.instance, job.plan, job.source()
    if job.decisions is None and (contradictions := open_contradictions(instance, plan)):
        raise InputError(f"no decisions can serve this nomination: {contradictions[0].text}")
    with spare_cores(job.cores - 1):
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

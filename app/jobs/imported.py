"""A solution from elsewhere, as a stage that can be audited."""

from dataclasses import dataclass, replace
from math import isfinite
from pathlib import Path

from gasnlp.codegen.physics import GasModel, Selection, build_model
from gasnlp.codegen.physics.switching.binaries import DECIDED
from gasnlp.codegen.physics.switching.minlp import GasMinlp
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.render import ENTRY_FILE, MODEL_FILES, SOLUTION_FILE, Language
from gasnlp.jobs.minlp import has_point, solver_remark
from gasnlp.runners import Solution, find_solution, read_solution_file
from gasnlp.runners.external.files import solver_that_ran
from gasnlp.runners.external.records import SolutionFile
from gasnlp.solving.stages.circulation import without_circulation
from gasnlp.solving.stages.stage import Stage, solve_stage
from gasnlp.storage.migrations.models import FIRST_LAWS, edits_by_objective
from gasnlp.storage.recipe import Origin, edited_files, read_recipe
from gasnlp.storage.solutions import solution_in

_LEAK = 1e3
"""Tolerances by which a MINLP solver's point may miss. A binary that is off by the usual 1e-5
lets 0.1 kg/s through a switch with the largest big-M value."""


@dataclass(frozen=True, kw_only=True)
class Imported:
    path: Path
    origin: Origin
    backend: str
    solver: str
    instance: Instance
    selection: Selection
    stage: Stage | None
    """None if a MINLP solver found no point."""
    objective: float | None
    """The solver's own, if the model was edited."""
    notes: tuple[str, ...]
    expanded: Network | None
    """With its candidates, if the model was an expansion."""


def read_imported(folder: Path) -> Imported:
    """Raises InputError if the solution is missing, damaged or another model's."""
    problem, origin = read_recipe(folder)
    file = read_solution_file(find_solution(folder))
    backend = _backend_of(file.path)
    solver = solver_that_ran(folder, backend, file.ending.message) or origin.solver
    edited = edited_files(folder, MODEL_FILES[backend])
    solution = solution_in(file, problem, origin, is_edited=bool(edited))
    stage: Stage | None
    if isinstance(problem, GasMinlp):
        stage, notes = _stage_of_minlp(problem, solution, solver)
    else:
        stage, notes = Stage(problem, solution), [FIRST_LAWS] if origin.format == 1 else []
        if edited and _is_of_other_gas(stage, file):
            stage, notes = _polished(stage, solver)
    objective = file.objective if isfinite(file.objective or 0.0) else None
    if edited is None and origin.format > 1 and isinstance(problem, GasModel) and stage:
        edited = edits_by_objective(stage.objective, objective)
    if edited:
        value = "" if objective is None else f"; the solver's own objective is {objective:.6g}"
        notes.append(
            f"{' and '.join(edited)} differ{'' if edited[1:] else 's'} from what was rendered, and "
            f"the point was checked against the original rows only{value}"
        )
    if stage and not stage.selection.tracks_anything:
        stage = without_circulation(stage)
    whole = problem.gated if isinstance(problem, GasMinlp) else None
    return Imported(
        path=file.path,
        origin=origin,
        backend=backend,
        solver=solver,
        instance=stage.instance if stage else whole.original if whole else problem.instance,
        selection=problem.formulation.selection,
        stage=stage and replace(stage, name="imported"),
        objective=objective if edited else None,
        notes=tuple(notes),
        expanded=whole.original.network if whole else None,
    )


def _stage_of_minlp(
    problem: GasMinlp, solution: Solution, solver: str
) -> tuple[Stage | None, list[str]]:
    """The point in the NLP of its decisions. If it only just misses, that NLP is solved from it."""
    if not has_point(problem, solution):
        return None, [solver_remark(solver, solution)]
    decisions, point = problem.operating_point(solution.levels)
    instance, formulation = problem.instance, problem.formulation
    if whole := problem.gated:
        instance = whole.with_built(whole.design(solution.levels[DECIDED.name]))
        decisions = {arc.id: decisions[arc.id] for arc in instance.network.switchable}
        formulation = replace(formulation, goal=None)
    nlp = build_model(instance, decisions, formulation, point)
    levels = {x.name: point.at(x.name, x.set.labels, x.start) for x in nlp.model.variables if x.set}
    stage = Stage(nlp, replace(solution, levels=levels, marginals={}))
    if stage.feasible or stage.audit.worst > _LEAK:
        return stage, []
    return _polished(stage, solver)


def _is_of_other_gas(stage: Stage, file: SolutionFile) -> bool:
    """An edit has left variables out, such as temperatures, and only definitions are missed."""
    lacks_some = any(each.name not in file.symbols for each in stage.model.variables)
    return lacks_some and {each.category for each in stage.violations} == {"model"}


def _polished(stage: Stage, solver: str) -> tuple[Stage, list[str]]:
    """The nearest point that meets the rows, if there is one."""
    formulation = replace(stage.formulation, proximal=True)
    polished = solve_stage(stage.instance, stage.decisions, formulation, stage.point)
    note = f"the point of {solver} missed by {stage.max_violation:.2g}, so Ipopt has polished it"
    return (polished, [note]) if polished.feasible else (stage, [])


def _backend_of(solution: Path) -> Language:
    """GAMS and GAMSPy write the same file, and only GAMS leaves a listing beside it."""
    languages = [language for language, name in SOLUTION_FILE.items() if name == solution.name]
    if len(languages) == 1:
        return languages[0]
    listing = solution.with_name(ENTRY_FILE["gams"]).with_suffix(".lst")
    has_script = solution.with_name(ENTRY_FILE["gamspy"]).exists()
    return "gamspy" if has_script and not listing.exists() else "gams"

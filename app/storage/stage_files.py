"""The folder of one stage: its model in both languages, the solver's log, and the solution."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.settings_file import read_json, write_json
from gasnlp.codegen.physics import Point
from gasnlp.codegen.render import OPTION_FILES
from gasnlp.runners import model_files
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import folder_name
from gasnlp.storage.migrations.models import with_todays_names
from gasnlp.storage.recipe import RECIPE, Origin, write_recipe

SOLUTION = "solution.json"


def write_texts(texts: Mapping[str, str], folder: Path) -> None:
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


def write_stages(
    stages: Sequence[Stage], origin: Origin, time_limit: float, root: Path
) -> list[str]:
    """Return each one's folder, relative to `root`."""
    names = [f"stages/{folder_name(place, stage.name)}" for place, stage in enumerate(stages)]
    for name, stage in zip(names, stages, strict=True):
        folder = root / name
        folder.mkdir(parents=True)
        settings = replace(stage.settings, time_limit=time_limit)
        texts = model_files(stage.problem.model, settings, "gams", "ampl", or_default=True)
        write_texts({**texts, "solver.log": stage.solution.log}, folder)
        if stage.folder:  # the very files that the vendor's program read and wrote
            shutil.copytree(stage.folder, folder, dirs_exist_ok=True)
        write_recipe(stage.problem, origin, folder)
        _write_point(stage, folder)
    return names


def write_imported(stage: Stage, solution: Path, root: Path) -> str:
    """Keep a solution with the files that lay beside it, and return their new folder."""
    name = f"stages/{folder_name(0, stage.name)}"
    (root / name).mkdir(parents=True)
    for pattern in ("model.*", *OPTION_FILES.values(), RECIPE, solution.name):
        for file in solution.parent.glob(pattern):
            shutil.copy(file, root / name)
    _write_point(stage, root / name)
    return name


def _write_point(stage: Stage, folder: Path) -> None:
    solution = {"status": stage.solution.status, "levels": stage.point.levels}
    write_json(folder / SOLUTION, {**solution, "marginals": stage.point.marginals}, indent=None)


def read_point(folder: Path) -> Point:
    file = read_json(folder / SOLUTION)
    try:
        levels = with_todays_names(file.content["levels"]).items()
        return Point({name: {k: float(x) for k, x in table.items()} for name, table in levels})
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(Problem(f"is damaged: {error!r}", str(file.path))) from None

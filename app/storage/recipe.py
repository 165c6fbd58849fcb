"""recipe.json: all that it takes to build a rendered model again, on any machine."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats import read_bytes, read_network, read_nomination, read_text, store
from gasnlp.codegen.formats.files.settings_file import parse_json, write_json
from gasnlp.codegen.formats.files.transaction import recover
from gasnlp.codegen.formats.stored import stored_name
from gasnlp.codegen.physics import Formulation, GasModel, Penalty, Point, Selection, build_model
from gasnlp.codegen.physics.goals import NO_GOAL, goal_named, name_of
from gasnlp.codegen.physics.goals.construction import CONSTRUCTION_COST, construction_cost
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.physics.goals.own import goal_of, own_of
from gasnlp.codegen.physics.switching.gates import Gated, gated
from gasnlp.codegen.physics.switching.minlp import GasMinlp, Ranges, build_minlp
from gasnlp.codegen.records.assumptions import Assumptions
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.instance import Instance, make_instance
from gasnlp.codegen.records.own import OwnGoal, OwnRow, formula_from
from gasnlp.codegen.render import MODEL_FILES
from gasnlp.storage.migrations.models import (
    digests_from_manifest,
    instance_as_rendered,
    upgraded_recipe,
)

RECIPE = "recipe.json"
RECIPE_FORMAT = 3
"""It changes whenever the same recipe would give another model."""
INPUTS = "inputs"
"""Copies of the input files: beside a recipe, or at the top of the result that holds its stage."""

_PLAIN_FIELDS = [
    f.name for f in fields(Formulation) if f.name not in ("selection", "penalty", "goal")
]
_SHAPING = ("p", "q", "supply")
"""The start values that enter the model's data."""


@dataclass(frozen=True)
class Origin:
    """What a model does not know about how it came about."""

    sequence: str
    solver: str
    flow_unit: str | None = None
    cs: str | None = None
    cdf: str | None = None
    """File names, where they were given instead of found beside the network."""
    from_files: bool = True
    """Network and nomination are as their files have them: no objects, and no what-if."""
    changes: tuple[str, ...] = ()
    format: int = RECIPE_FORMAT


def keep_inputs(instance: Instance, origin: Origin, folder: Path) -> None:
    """Copy the input files, if the run came from files. What a recipe cannot read from those as
    they are is stored as well."""
    inputs, files = folder / INPUTS, (*instance.network.files, instance.nomination.file)
    inputs.mkdir()
    for file in filter(None, files if origin.from_files else ()):
        (inputs / Path(file).name).write_bytes(read_bytes(file))
    net, scn = _readable_copies(instance, origin)
    if not net:
        store(instance.network, inputs)
    if not scn:
        store(instance.nomination, inputs)


def _readable_copies(instance: Instance, origin: Origin) -> tuple[str, str]:
    """The names of the .net and the .scn file; empty where the record has to be stored."""
    net, scn = Path(next(iter(instance.network.files), "")), Path(instance.nomination.file or "")
    if not origin.from_files or net.suffix.lower() != ".net":
        return "", ""
    return net.name, scn.name if scn.suffix.lower() == ".scn" else ""


def write_recipe(
    problem: GasModel | GasMinlp, origin: Origin, folder: Path, earlier: Path | None = None
) -> None:
    """After the model files. Those of other languages may stay in the folder `earlier`."""
    instance, formulation, own = problem.instance, problem.formulation, dict[str, Any]()
    if isinstance(problem, GasMinlp):
        start, ranges = problem.start, vars(problem.ranges).items()
        own["ranges"] = {name: [x.lower.tolist(), x.upper.tolist()] for name, x in ranges}
    else:
        start, settings = problem.context.start, problem.context.decisions.items()
        own["decisions"] = {arc: [s.state, s.configuration, s.direction] for arc, s in settings}
    if instance.own_rows:
        own["own_rows"] = [asdict(row) for row in instance.own_rows]
    if goal := own_of(formulation.goal):
        own["own_goal"] = asdict(goal)
    net, scn = _readable_copies(instance, origin)
    if not net:
        origin = replace(origin, cs=None, cdf=None)
    if not scn:
        origin = replace(origin, flow_unit=None)
    recipe = {
        "format": RECIPE_FORMAT,
        "network": net or stored_name(instance.network),
        "nomination": scn or stored_name(instance.nomination),
        "origin": {key: value for key, value in asdict(origin).items() if key != "format"},
        "assumptions": asdict(instance.assumptions),
        **own,
        "aspects": [str(choice) for choice in formulation.selection.choices],
        "penalty": asdict(formulation.penalty),
        "goal": name_of(formulation.goal),
        **{key: getattr(formulation, key) for key in _PLAIN_FIELDS},
        "start": {name: start.levels[name] for name in _SHAPING if name in start.levels},
        "files": (_recorded_digests(earlier) if earlier else {}) | _digests(folder),
    }
    write_json(folder / RECIPE, recipe, indent=None)


def read_recipe(folder: Path) -> tuple[GasModel | GasMinlp, Origin]:
    recover(folder)
    path = folder / RECIPE
    if not path.is_file():
        raise InputError(
            Problem(f"has no {RECIPE}: it is no folder of rendered files", str(folder))
        )
    try:
        recipe = parse_json(read_text(path), path)
        if (version := recipe.get("format", 1)) not in range(1, RECIPE_FORMAT + 1):
            cause = f"has format {version!r}, and this release reads up to format {RECIPE_FORMAT}"
            raise InputError(Problem(cause, str(path)))
        recipe["origin"]["format"] = version
        return _rebuild(upgraded_recipe(recipe), inputs_of(folder))
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(Problem(f"is damaged: {error!r}", str(path))) from None


def edited_files(folder: Path, names: Iterable[str]) -> list[str] | None:
    """Those that differ from what was rendered, line ends aside. None if that is not recorded."""
    rendered, present = _recorded_digests(folder), _digests(folder)
    known = [name for name in names if name in rendered and name in present]
    return [name for name in known if rendered[name] != present[name]] if known else None


def _digests(folder: Path) -> dict[str, str]:
    """A .nl file spells out every row, and may be larger than any input."""
    files = (folder / name for names in MODEL_FILES.values() for name in names)
    return {
        file.name: sha256(read_text(file, limit=file.stat().st_size).encode()).hexdigest()
        for file in files
        if file.is_file()
    }


def _recorded_digests(folder: Path) -> dict[str, str]:
    with suppress(InputError, KeyError, TypeError, ValueError):
        return dict(parse_json(read_text(folder / RECIPE), folder / RECIPE)["files"])
    return digests_from_manifest(folder, inputs_of(folder).parent)


def inputs_of(folder: Path) -> Path:
    """Where the recipe in `folder` finds its network and nomination."""
    places = (folder / INPUTS, folder.resolve().parent.parent / INPUTS)
    return next((place for place in places if place.is_dir()), places[0])


def _rebuild(recipe: dict[str, Any], inputs: Path) -> tuple[GasModel | GasMinlp, Origin]:
    origin = Origin(**recipe["origin"] | {"changes": tuple(recipe["origin"].get("changes", ()))})
    cs, cdf = (inputs / name if name else None for name in (origin.cs, origin.cdf))
    network = read_network(inputs / recipe["network"], cs, cdf)
    scn = inputs / recipe["nomination"]
    nomination = read_nomination(scn, network, origin.flow_unit)
    assumptions, selection = Assumptions(**recipe["assumptions"]), Selection.of(*recipe["aspects"])
    if origin.format == RECIPE_FORMAT:
        instance = make_instance(network, nomination, assumptions)
    else:
        instance = instance_as_rendered(
            network, nomination, assumptions, selection, origin.format, scn
        )
    rows = (OwnRow(**_with_formulas(row, "left", "right")) for row in recipe.get("own_rows", ()))
    instance, own = replace(instance, own_rows=tuple(rows)), recipe.get("own_goal")
    penalty = Penalty(**recipe["penalty"])
    whole: Gated | None = None
    goal: Goal[Any] | None = None
    if own:
        goal = goal_of(OwnGoal(**_with_formulas(own, "formula")))
    elif recipe.get("goal") == CONSTRUCTION_COST:
        whole, goal = gated(instance, penalty.soft), construction_cost(instance.network)
    formulation = Formulation(
        selection,
        penalty,
        goal or goal_named(recipe.get("goal", NO_GOAL)),
        **{key: recipe[key] for key in _PLAIN_FIELDS if key in recipe},
    )
    start = Point(recipe["start"])
    if "ranges" in recipe:
        ranges = Ranges(**{name: Bounds(*np.array(x)) for name, x in recipe["ranges"].items()})
        instance = whole.instance if whole else instance
        return replace(
            build_minlp(instance, formulation, ranges, (None, start)), gated=whole
        ), origin
    decisions = {
        arc: Setting(State(state), configuration, direction)
        for arc, (state, configuration, direction) in recipe["decisions"].items()
    }
    return build_model(instance, decisions, formulation, start), origin


def _with_formulas(stored: dict[str, Any], *keys: str) -> dict[str, Any]:
    return stored | {key: formula_from(stored[key]) for key in keys}

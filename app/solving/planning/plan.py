"""What a user asked for, checked and resolved."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from math import isfinite
from os import PathLike
from typing import Any, TypedDict, TypeVar, get_args

from gasnlp.codegen.algebra.penalty import Norm
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.changes.request import Changes, Fixes
from gasnlp.codegen.formats.changes.what_if import WhatIf
from gasnlp.codegen.formats.quantities.shown import ShownUnits, parse_units, shown_units
from gasnlp.codegen.physics import Penalty, Selection
from gasnlp.codegen.physics.aspect_graph.needs import check_data
from gasnlp.codegen.physics.goals import NO_GOAL, goal_named, named_goals
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.physics.goals.own import own_of
from gasnlp.codegen.physics.own.readings import unknown_gas
from gasnlp.codegen.records.assumptions import Assumptions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.own import OWN_PREFIX, OwnGoal, OwnRow
from gasnlp.codegen.records.violations import ELEMENT_CLASSES, ConstraintClass
from gasnlp.runners import SolverSettings
from gasnlp.runners.solvers import backend_and_solver, default_solver
from gasnlp.solving.planning.sequence import Sequence, read_aspects, read_sequence

Word = TypeVar("Word", bound=str)

DEFAULT_TIME_LIMIT = 120.0


class Options(TypedDict, total=False):
    """The keyword arguments that `validate`, `render` and `study` share."""

    sequence: str | PathLike[str] | None
    """A built-in sequence or a TOML file. Default: the physics that the data describe."""
    direct: bool
    """Solve only the sequence's last NLP, from scratch."""
    aspects: Mapping[str, str]
    """Choices by `ASPECT` or `ELEMENT:ASPECT`. They override `aspects_file` and the sequence."""
    aspects_file: str | PathLike[str] | None
    """A TOML file of such choices."""
    penalty: str
    """l1 (default), linf or none."""
    relax: Iterable[str]
    """The classes of constraints that take slack; `default` and `all` stand for several."""
    soft: Mapping[str, float]
    """By how much each class, or `own:NAME`, may be missed, in its rows' own units."""
    constraints: Iterable[Callable[..., Any]]
    """Functions that give rows of your own. See `gasnlp.modelling`."""
    model: str | PathLike[str] | None
    """A Python file whose constraints and objective count too."""
    objective: str | Callable[..., Any] | None
    """Such as power, fuel or a function. Default: violation, for which any point will do."""
    assume: Mapping[str, float | str]
    """Values for what the files omit."""
    changes: Changes | None
    """Such as {"city_line:diameter": "350 mm"}, texts as --change takes them, or a TOML file."""
    fix: Fixes | None
    """Such as {"moor_station": "closed"}."""
    scale: float | None
    """Of all nominated flows."""
    units: str | Mapping[str, str] | None
    """Of what is shown, such as `flow=1000 m3/h,pressure=barg`. Default: the nomination's own."""
    backend: str | None
    """Default: one that can run the solver."""
    solver: str
    """Of the NLPs, such as ipopt, knitro, or with its backend nl:ipopt. Default: the backend's."""
    solver_options: Mapping[str, object]
    """By the solver's own names for them."""
    time_limit: float
    """Seconds for one nomination."""
    diagnose: bool
    """Look for ways out if the nomination is not validated. Default: True."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    sequence: Sequence
    asked: Sequence | None = None
    """The sequence before an instance's data added to it."""
    own_choices: Selection
    direct: bool
    penalty: Penalty
    goal: Goal[Any] | None
    assumptions: Assumptions
    backend: str | None
    settings: SolverSettings
    """Its time limit is that of the whole nomination."""
    diagnose: bool
    own_rows: tuple[OwnRow, ...] = ()
    what_if: WhatIf = field(default_factory=WhatIf)
    units: Mapping[str, str] = field(default_factory=dict)
    """Those that the user chose, by quantity."""
    uniform_grids: bool = False
    """Refine every pipe a fixed number of times, so that runs can be compared."""

    def check(self, instance: Instance) -> None:
        self.sequence.check(instance.network, self.own_choices)
        check_data(instance, self.sequence.target, self.goal)
        own: list[OwnRow | OwnGoal] = [*instance.own_rows, *filter(None, [own_of(self.goal)])]
        if problems := dict.fromkeys(unknown_gas(own, instance, self.sequence.target)):
            raise InputError(problems)
        self.shown_units(instance)

    def shown_units(self, instance: Instance) -> ShownUnits:
        return shown_units(instance.network, instance.nomination, instance.mean_gas, self.units)


def make_plan(options: Options) -> Plan:
    """Without a user's own functions, which need the network: `OwnModel` adds those."""
    if unknown := sorted(set(options) - Options.__optional_keys__):
        raise TypeError(f"unexpected keyword argument '{unknown[0]}'")
    file = options.get("aspects_file")
    choices = read_aspects(file) if file else Selection()
    choices |= Selection.of(*(f"{key}={name}" for key, name in options.get("aspects", {}).items()))
    time_limit = options.get("time_limit", DEFAULT_TIME_LIMIT)
    if not (isfinite(time_limit) and time_limit > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit:g}")
    backend = options.get("backend")
    solver = options.get("solver") or default_solver(backend or "embedded", minlp=False)
    backend, solver = backend_and_solver(solver, backend)
    objective = str(options.get("objective") or NO_GOAL)
    return Plan(
        sequence=read_sequence(options.get("sequence")).with_choices(choices),
        own_choices=choices,
        direct=options.get("direct", False),
        penalty=_penalty(options),
        goal=goal_named(one_of(objective, [NO_GOAL, *named_goals()], "objective")),
        assumptions=_assumptions(options.get("assume", {})),
        backend=backend,
        settings=SolverSettings(
            solver=solver,
            time_limit=time_limit,
            options={key: str(value) for key, value in options.get("solver_options", {}).items()},
        ),
        diagnose=options.get("diagnose", True),
        what_if=WhatIf.of(options.get("changes"), options.get("fix"), options.get("scale")),
        units=parse_units(options.get("units") or {}),
    )


def one_of(word: str, known: Iterable[Word], what: str) -> Word:
    """The known word that `word` stands for, whatever its case and with - or _."""
    by_spelling = {name.replace("_", "-"): name for name in known}
    try:
        return by_spelling[word.strip().lower().replace("_", "-")]
    except KeyError:
        raise InputError(f"unknown {what} '{word}': choose {', '.join(by_spelling)}") from None


def _penalty(options: Options) -> Penalty:
    norm: Norm = one_of(options.get("penalty", "l1"), get_args(Norm), "penalty")
    groups = {"default": set(ELEMENT_CLASSES), "all": set(ConstraintClass)}
    relax = options.get("relax", ())
    names = [relax] if isinstance(relax, str) else list(relax)
    if names and norm == "none":
        raise InputError("with no penalty, no class of constraints can be relaxed")
    relaxed: set[str] = set()
    for name in names or ["default"]:
        known = one_of(name, [*ConstraintClass, *groups], "class of constraints")
        relaxed |= groups.get(known, {known})
    soft: dict[str, float] = {}
    for name, limit in options.get("soft", {}).items():
        if not (isfinite(limit) and limit >= 0):
            raise InputError(f"the soft limit of {name} must be 0 or more, not {limit:g}")
        is_own = name.startswith(OWN_PREFIX)
        category = name if is_own else one_of(name, ConstraintClass, "class of constraints")
        if limit or is_own:
            soft[category] = limit
    return Penalty(norm=norm, weights=dict.fromkeys(sorted(relaxed), 1.0), soft=soft)


def _assumptions(given: Mapping[str, Any]) -> Assumptions:
    names = [each.name for each in fields(Assumptions)]
    return Assumptions(**{one_of(name, names, "assumption"): x for name, x in given.items()})

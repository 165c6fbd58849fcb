"""Sequences of NLPs of rising accuracy, and the TOML files for them and for aspects."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.settings_file import SettingsFile, read_toml
from gasnlp.codegen.physics import ASPECTS, Choice, Selection
from gasnlp.codegen.physics.aspect_graph.aspects import HEAT_CAPACITY_FIELDS
from gasnlp.codegen.physics.aspect_graph.needs import needed_fields
from gasnlp.codegen.physics.gas.state import COMPRESSIBILITY
from gasnlp.codegen.records.network import Network

DEFAULT = "default"
BUILT_IN = ("basic", "parameter-tracking", "temperature-dynamics", "ode-discretization", "full")

_FORMER_RISE = ("isentropic-exponent", "constant", "linear")
"""An earlier release took this step for a rise in accuracy, so stored sequences may have it."""


@dataclass(frozen=True)
class Step:
    name: str
    selection: Selection


@dataclass(frozen=True)
class Sequence:
    name: str
    steps: tuple[Step, ...]
    refines: bool = False
    """After the last step, the pipes' grids are refined until the solution settles."""
    file: str | None = None
    """Of a user's own sequence."""
    adapts: bool = False
    """The data may add the choices that it leaves open."""
    notes: tuple[str, ...] = ()
    """Which ones they added, and why."""

    @property
    def is_default(self) -> bool:
        """It stands for the physics that the data describe, and for no model in particular."""
        return self.adapts and self.name == DEFAULT

    @property
    def target(self) -> Selection:
        return self.steps[-1].selection

    def with_choices(self, choices: Selection, name: str = "selected") -> "Sequence":
        """Apply the choices to every step. The first tracks nothing, as it finds the directions."""
        steps = [replace(step, selection=step.selection | choices) for step in self.steps]
        first = steps[0]
        if first.selection != first.selection.untracked():
            name = name if first.name == "basic" else first.name
            steps[:1] = Step("basic", first.selection.untracked()), replace(first, name=name)
        distinct = [b for a, b in pairwise(steps) if _settled(a.selection) != _settled(b.selection)]
        return replace(self, steps=(steps[0], *distinct))

    def check(self, network: Network, own_choices: Selection) -> None:
        """Raise unless each step is a valid selection, and none less accurate than the last."""
        chosen = (self.target if self.file else own_choices).choices
        # Stored files may choose this aspect for its heat capacities, under any equation of state.
        reads_heat = needed_fields(network, self.target) >= set(HEAT_CAPACITY_FIELDS)
        excused = COMPRESSIBILITY.name if reads_heat else None
        self.target.check(network, [choice for choice in chosen if choice.aspect != excused])
        for step in self.steps[:-1]:
            step.selection.check(network)
        problems = [
            Problem(f"stage '{later.name}' is less accurate than the one before: {fall}", self.file)
            for earlier, later in pairwise(self.steps)
            for fall in dict.fromkeys(_falls(earlier.selection, later.selection, network))
        ]
        if problems:
            raise InputError(problems)


def _settled(selection: Selection) -> dict[str, str]:
    """What a selection amounts to, however it was spelled."""
    chosen = {choice.key: choice.name for choice in selection.choices}
    return {name: aspect.default for name, aspect in ASPECTS.items()} | chosen


def _falls(earlier: Selection, later: Selection, network: Network) -> Iterator[str]:
    for element in later.representatives(network, earlier):
        before = earlier.in_use(element)
        for aspect, choice in later.in_use(element).items():
            falls = aspect in before and ASPECTS[aspect].is_below(choice, before[aspect])
            if falls and (aspect, before[aspect], choice) != _FORMER_RISE:
                yield f"{aspect} falls from {before[aspect]} to {choice}"


def read_sequence(name: str | PathLike[str] | None = None) -> Sequence:
    """A built-in one, or a user's file. Each stage adds its choices to those before it.

    Whoever names `basic` or a file gets it as it stands. All others adapt to the data.
    """
    if name is None or name == DEFAULT:
        return replace(read_sequence("basic"), name=DEFAULT, adapts=True)
    own = name not in BUILT_IN
    path = Path(name) if own else Path(__file__).with_name("sequences") / f"{name}.toml"
    if own and not path.suffix and not path.is_file():
        raise InputError(f"no sequence '{name}': choose {', '.join(BUILT_IN)} or a TOML file")
    file = read_toml(path)
    _only(file, file.content, {"name": str, "refine": bool, "stages": list}, 0)
    stages = file.content.get("stages")
    if not stages or not all(isinstance(stage, dict) for stage in stages):
        raise InputError(file.problem("a sequence needs one [[stages]] table per NLP", "stages"))
    steps: list[Step] = []
    selection, line = Selection(), 0
    for number, stage in enumerate(stages, start=1):
        line = file.line_of("[[stages]]", after=line) or line
        _only(file, stage, {"name": str, "aspects": dict}, line)
        selection |= _selection(file, stage.get("aspects", {}), line)
        steps.append(Step(stage.get("name") or f"stage{number}", selection))
    title, refines = file.content.get("name") or path.stem, file.content.get("refine", False)
    adapts = not own and name != "basic"
    return Sequence(title, tuple(steps), refines, str(path) if own else None, adapts)


def read_aspects(path: str | PathLike[str]) -> Selection:
    """Keys are aspects. A table holds the choices of the element or type that it is named for."""
    file = read_toml(Path(path))
    return _selection(file, file.content, 0)


def _selection(file: SettingsFile, table: dict[str, Any], line: int) -> Selection:
    def choice(aspect: str, name: object, *target: str) -> Choice:
        if not isinstance(name, str):
            cause = f"the choice for {aspect} must be a text in quotes"
            raise InputError(file.problem(cause, *target, aspect, after=line))
        place = file.line_of(*target, aspect, after=line)
        return Choice.of(aspect, name, *target, file=str(file.path), line=place)

    choices: list[Choice] = []
    for key, value in table.items():
        if isinstance(value, dict):
            choices += [choice(aspect, name, key) for aspect, name in value.items()]
        else:
            choices.append(choice(key, value))
    return Selection(tuple(choices))


def _only(file: SettingsFile, table: dict[str, Any], kinds: dict[str, type], line: int) -> None:
    words = {str: "a text", bool: "true or false", list: "a list of tables", dict: "a table"}
    problems = [
        file.problem(
            f"'{key}' must be {words[kinds[key]]}"
            if key in kinds
            else f"unknown key '{key}'; the keys here are {', '.join(kinds)}",
            key,
            after=line,
        )
        for key, value in table.items()
        if key not in kinds or not isinstance(value, kinds[key])
    ]
    if problems:
        raise InputError(problems)

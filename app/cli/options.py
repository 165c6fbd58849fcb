"""The arguments and options that several commands share, each declared once."""

import inspect
from collections.abc import Callable, Collection, Iterable
from functools import partial, wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Argument, Option

from gasnlp.codegen.errors import InputError

Command = Callable[..., None]

Net = Annotated[
    Path,
    Argument(metavar="NET", help="GasLib, a workbook, a folder of CSV files, or pandapipes JSON."),
]
Scn = Annotated[
    Path | None,
    Argument(metavar="SCN", help="A nomination: .scn, .csv or .xlsx. Default: NET's own."),
]
Out = Annotated[Path, Option("--out", "-o", metavar="DIR", help="Where the files go.")]

SEQUENCES = (
    "default (the physics that the data describe), basic, parameter-tracking, "
    "temperature-dynamics, ode-discretization, full, or a TOML file."
)
SOLVERS = "ipopt (default), conopt, conopt3, knitro, snopt, minos or uno."


class _Shared(NamedTuple):
    usage: str
    """The flag, and what follows it."""
    kind: Any
    help: str
    parse: Callable[[Any], object] | None = None


def assignments(texts: Iterable[str] | None, *, at_last: bool = True) -> dict[str, str]:
    """Split each KEY=VALUE at its last or its first equals sign."""
    pairs = {}
    for text in texts or ():
        key, equals, value = text.rpartition("=") if at_last else text.partition("=")
        if not (key and equals):
            raise InputError(f"'{text}' is not of the form KEY=VALUE")
        pairs[key] = value
    return pairs


def _numbers(
    texts: Iterable[str] | None, option: str, words: Collection[str] = ()
) -> dict[str, float | str]:
    """The keys in `words` take a word instead."""
    numbers: dict[str, float | str] = {}
    for key, value in assignments(texts).items():
        try:
            numbers[key] = value if key.strip().lower() in words else float(value)
        except ValueError:
            raise InputError(f"{option} {key}: '{value}' is not a number") from None
    return numbers


def _words(texts: Iterable[str]) -> list[str]:
    return [word for text in texts for word in text.split(",")]


_PANELS = {
    "Input": {
        "cs": _Shared("--cs FILE", Path, "Default: the .cs file beside NET."),
        "cdf": _Shared("--cdf FILE", Path, "Default: the .cdf file beside NET."),
        "flow_unit": _Shared("--flow-unit UNIT", str, "Of nominated flows that state none."),
        "columns": _Shared(
            "--column TITLE=MEANING",
            list[str],
            "What a table's column holds, such as 'nodeIN=from'; or ignore, or label.",
            assignments,
        ),
        "decisions": _Shared("--decisions FILE", Path, "A decisions.json. Default: found."),
        "start": _Shared("--start DIR", Path, "An earlier result to start from."),
        "assume": _Shared(
            "--assume NAME=VALUE",
            list[str],
            "For what the files omit: soil-temperature=280, atmosphere=barometric.",
            partial(_numbers, option="--assume", words=("atmosphere",)),
        ),
    },
    "What if": {
        "changes": _Shared(
            "--change 'ELEMENT:FIELD=VALUE UNIT'", list[str], "Such as 'main:diameter=350 mm'."
        ),
        "fix": _Shared("--fix ELEMENT=STATE", list[str], "open, closed, bypass, active or failed."),
        "scale": _Shared("--scale FACTOR", float, "Of all nominated flows."),
        "change_files": _Shared("--changes FILE", list[Path], "The same, and more, in TOML."),
    },
    "Output": {
        "xlsx": _Shared("--xlsx", bool, "Also write the tables as a workbook."),
        "geojson": _Shared("--geojson", bool, "Also write GeoJSON, for a GIS."),
        "units": _Shared(
            "--units LIST", str, "Such as 'flow=MW,pressure=barg'. Default: the nomination's."
        ),
    },
    "Model": {
        "sequence": _Shared("--sequence NAME", str, SEQUENCES),
        "direct": _Shared("--direct", bool, "Only the sequence's last NLP, from scratch."),
        "aspects": _Shared(
            "--set [ELEMENT:]ASPECT=CHOICE", list[str], "ELEMENT is an id or a type.", assignments
        ),
        "aspects_file": _Shared("--aspects FILE", Path, "Choices in a TOML file."),
        "penalty": _Shared("--penalty NORM", str, "l1 (default), linf or none."),
        "relax": _Shared(
            "--relax CLASS", list[str], "A class that takes slack, or default, or all.", _words
        ),
        "soft": _Shared(
            "--soft CLASS=LIMIT",
            list[str],
            "Let a class be missed by so much, in its own unit.",
            partial(_numbers, option="--soft"),
        ),
        "objective": _Shared("--objective GOAL", str, "violation (default), power or fuel."),
    },
    "Solver": {
        "backend": _Shared(
            "--backend NAME", str, "embedded, gams, gamspy or ampl. Default: one that works."
        ),
        "solver": _Shared("--solver NAME", str, SOLVERS),
        "minlp": _Shared(
            "--minlp",
            bool,
            "Leave the decisions to a MINLP solver: --solver bonmin (default; scip in GAMS files), "
            "scip, baron, dicopt, sbb or knitro.",
        ),
        "solver_options": _Shared(
            "--solver-option KEY=VALUE",
            list[str],
            "In the solver's own names.",
            partial(assignments, at_last=False),
        ),
        "time_limit": _Shared("--time-limit SECONDS", float, "For a nomination. Default: 120."),
        "gap": _Shared("--gap FRACTION", float, "Between point and bound, to stop. Default: 0.01."),
        "diagnose": _Shared("--diagnose/--no-diagnose", bool, "Look for ways out of a failure."),
    },
}
"""By the panel of the help text, and the keyword of the public functions."""

FILES = ("cs", "cdf", "flow_unit", "columns")
EXPORTS = ("xlsx", "geojson")
ONE_NOMINATION = {"jobs"}.union(*_PANELS.values()) - {*EXPORTS, "minlp", "gap"}

_UNUSED_JOBS = Annotated[int | None, Option("--jobs", min=1, hidden=True)]
"""Accepted everywhere, although one nomination uses one core."""


def taking(*keywords: str, without: Collection[str] = ()) -> Callable[[Command], Command]:
    """Give a command these options. Its `**options` gets those that the user gave, parsed.

    Defaults thus stand in the public functions alone. A command's own parameter of the same name
    takes an option's place.
    """

    def decorate(command: Command) -> Command:
        *own, _ = inspect.signature(command, eval_str=True).parameters.values()
        wanted = set(keywords) - {*without, *(parameter.name for parameter in own)}
        hints: dict[str, Any] = {"jobs": _UNUSED_JOBS} if "jobs" in wanted else {}
        shared = {}
        for panel, options in _PANELS.items():
            for keyword, option in options.items():
                if keyword in wanted:
                    shared[keyword], hints[keyword] = option, _hint(option, panel)

        @wraps(command)
        def run(**given: Any) -> None:
            options: dict[str, Any] = {
                keyword: option.parse(value) if option.parse else value
                for keyword, option in shared.items()
                if (value := given[keyword]) not in (None, [])
            }
            if files := options.pop("change_files", None):
                options["changes"] = [*files, *options.get("changes", ())]
            command(**{parameter.name: given[parameter.name] for parameter in own}, **options)

        added = (
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint)
            for name, hint in hints.items()
        )
        parameters = [*own, *added]
        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _hint(option: _Shared, panel: str) -> Any:
    flag, _, metavar = option.usage.partition(" ")
    info = Option(
        flag, metavar=metavar or None, help=option.help, rich_help_panel=panel, show_default=False
    )
    return Annotated[option.kind | None, info]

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
    Argument(
        metavar="NET", help="GasLib, a workbook, a folder of CSV files, MatGas or pandapipes."
    ),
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
SOLVERS = (
    "ipopt (default), uno, conopt, knitro, snopt, minos, any that the backend has, or the path of "
    "a program. nl:ipopt names the backend too."
)


class _Option(NamedTuple):
    usage: str
    """The flag, and what follows it."""
    kind: Any
    help: str
    parse: Callable[[Any], Any] = lambda value: value


def _assignments(texts: Iterable[str] | None, *, at_last: bool = True) -> dict[str, str]:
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
    for key, value in _assignments(texts).items():
        try:
            numbers[key] = value if key.strip().lower() in words else float(value)
        except ValueError:
            raise InputError(f"{option} {key}: '{value}' is not a number") from None
    return numbers


def _words(texts: Iterable[str]) -> list[str]:
    return [word for text in texts for word in text.split(",")]


_PANELS = {
    "Input": {
        "cs": _Option("--cs FILE", Path, "Default: the .cs file beside NET."),
        "cdf": _Option("--cdf FILE", Path, "Default: the .cdf file beside NET."),
        "flow_unit": _Option("--flow-unit UNIT", str, "Of nominated flows that state none."),
        "columns": _Option(
            "--column TITLE=MEANING",
            list[str],
            "What a table's column holds, such as 'nodeIN=from'; or ignore, or label.",
            _assignments,
        ),
        "decisions": _Option("--decisions FILE", Path, "A decisions.json. Default: found."),
        "start": _Option("--start DIR", Path, "An earlier result to start from."),
        "assume": _Option(
            "--assume NAME=VALUE",
            list[str],
            "For what the files omit: soil-temperature=280, atmosphere=barometric.",
            partial(_numbers, option="--assume", words=("atmosphere",)),
        ),
    },
    "What if": {
        "changes": _Option(
            "--change 'ELEMENT:FIELD=VALUE UNIT'", list[str], "Such as 'main:diameter=350 mm'."
        ),
        "fix": _Option("--fix ELEMENT=STATE", list[str], "open, closed, bypass, active or failed."),
        "scale": _Option("--scale FACTOR", float, "Of all nominated flows."),
        "change_files": _Option("--changes FILE", list[Path], "The same, and more, in TOML."),
    },
    "Output": {
        "xlsx": _Option("--xlsx", bool, "Also write the tables as a workbook."),
        "geojson": _Option("--geojson", bool, "Also write GeoJSON, for a GIS."),
        "units": _Option(
            "--units LIST", str, "Such as 'flow=MW,pressure=barg'. Default: the nomination's."
        ),
    },
    "Model": {
        "sequence": _Option("--sequence NAME", str, SEQUENCES),
        "direct": _Option("--direct", bool, "Only the sequence's last NLP, from scratch."),
        "aspects": _Option(
            "--set [ELEMENT:]ASPECT=CHOICE", list[str], "ELEMENT is an id or a type.", _assignments
        ),
        "aspects_file": _Option("--aspects FILE", Path, "Choices in a TOML file."),
        "penalty": _Option("--penalty NORM", str, "l1 (default), linf or none."),
        "relax": _Option(
            "--relax CLASS", list[str], "A class that takes slack, or default, or all.", _words
        ),
        "soft": _Option(
            "--soft CLASS=LIMIT",
            list[str],
            "Let a class, or own:NAME, be missed by so much, in its own unit.",
            partial(_numbers, option="--soft"),
        ),
        "model": _Option("--model FILE.py", Path, "Your own constraints and objective."),
        "objective": _Option("--objective GOAL", str, "violation (default), power or fuel."),
    },
    "Solver": {
        "backend": _Option(
            "--backend NAME", str, "embedded, gams, gamspy, ampl or nl. Default: one that works."
        ),
        "solver": _Option("--solver NAME", str, SOLVERS),
        "minlp": _Option(
            "--minlp",
            bool,
            "Leave the decisions to a MINLP solver: --solver bonmin (default; scip in GAMS files), "
            "scip, baron, knitro, or any that the backend has.",
        ),
        "solver_options": _Option(
            "--solver-option KEY=VALUE",
            list[str],
            "In the solver's own names.",
            partial(_assignments, at_last=False),
        ),
        "time_limit": _Option("--time-limit SECONDS", float, "For a nomination. Default: 120."),
        "jobs": _Option("--jobs N", int, "Processes at work at once. Default: one a core."),
        "gap": _Option("--gap FRACTION", float, "Between point and bound, to stop. Default: 0.01."),
        "diagnose": _Option("--diagnose/--no-diagnose", bool, "Look for ways out of a failure."),
    },
    "Many runs": {
        "scheduler": _Option("--scheduler ADDRESS", str, "Run on this Dask cluster."),
        "model_files": _Option("--model-files", bool, "Write each stage's model files."),
        "reports": _Option(
            "--reports", bool, "Trace each proof back to your limits, and write its files."
        ),
    },
}
"""By the panel of the help text, and the keyword of the public functions."""
_OPTIONS = {key: (panel, x) for panel, options in _PANELS.items() for key, x in options.items()}

FILES = ("cs", "cdf", "flow_unit", "columns")
EXPORTS = ("xlsx", "geojson")
BATCH = tuple(_PANELS["Many runs"])
ONE_NOMINATION = set[str]().union(*_PANELS.values()) - {*EXPORTS, *BATCH, "minlp", "gap"}


def taking(*keywords: str, without: Collection[str] = ()) -> Callable[[Command], Command]:
    """Give a command these options. Its `**options` gets those that the user gave, parsed.

    Defaults thus stand in the public functions alone. A command's own parameter of the same name
    takes an option's place.
    """

    def decorate(command: Command) -> Command:
        *own, _ = inspect.signature(command, eval_str=True).parameters.values()
        wanted = set(keywords) - {*without, *(parameter.name for parameter in own)}
        added = [_parameter(keyword) for keyword in _OPTIONS if keyword in wanted]

        @wraps(command)
        def run(**given: Any) -> None:
            options = _parsed({keyword: given.pop(keyword) for keyword in wanted})
            command(**given, **options)

        vars(run)["__signature__"] = inspect.Signature([*own, *added])
        run.__annotations__ = {x.name: x.annotation for x in (*own, *added)}
        return run

    return decorate


def _parameter(keyword: str) -> inspect.Parameter:
    panel, option = _OPTIONS[keyword]
    flag, _, metavar = option.usage.partition(" ")
    info = Option(
        flag, metavar=metavar or None, help=option.help, rich_help_panel=panel, show_default=False
    )
    hint: Any = Annotated[option.kind | None, info]
    return inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint)


def _parsed(given: dict[str, Any]) -> dict[str, Any]:
    options = {
        keyword: option.parse(value)
        for keyword, (_, option) in _OPTIONS.items()
        if (value := given.get(keyword)) not in (None, [])
    }
    if files := options.pop("change_files", None):
        options["changes"] = [*files, *options.get("changes", ())]
    return options

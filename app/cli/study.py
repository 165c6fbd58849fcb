"""`gasnlp study`"""

from pathlib import Path
from typing import Annotated, Any

import typer

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.terminal import say, show_table, show_warnings, showing_progress

_LISTED = 10


def _repeatable(flag: str, text: str) -> Any:
    return typer.Option(flag, metavar="NAME", help=f"{text} Repeatable.", rich_help_panel="Study")


Nominations = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="SCN...", help="Files, tables of many days, folders, zips, or an @list."
    ),
]
Sequences = Annotated[list[str] | None, _repeatable("--sequence", o.SEQUENCES)]
Approaches = Annotated[
    list[str] | None, _repeatable("--approach", "sequential (default) or direct.")
]
Solvers = Annotated[
    list[str] | None,
    _repeatable(
        "--solver", f"{o.SOLVERS} all takes the paper's and the free programs that run here."
    ),
]


@o.taking(*o.ONE_NOMINATION, *o.BATCH, "xlsx", without=("start",))
def study(
    network: o.Net,
    nominations: Nominations = None,
    out: o.Out = Path("out/study"),
    sequence: Sequences = None,
    approach: Approaches = None,
    solver: Solvers = None,
    **options: Any,
) -> None:
    """Solve many nominations with several sequences and solvers. Run it again to resume."""
    if options.pop("direct", False):
        approach = [*(approach or ()), "direct"]
    variants = {"sequence": sequence, "approach": approach, "solver": solver}
    options |= {keyword: words for keyword, words in variants.items() if words}
    with showing_progress() as progress:
        done = gasnlp.study(network, nominations or None, out, progress=progress, **options)
    _summarize(done)


def _summarize(done: "gasnlp.Study") -> None:
    say(f"{len(done.runs)} run{'s' * (len(done.runs) != 1)} on {done.network}", "bold")
    states = done.exit_states
    for title, table in (
        ("Verdicts", done.verdicts),
        ("Exit states of the nominations with decisions", states.loc[:, (states != 0).any()]),
    ):
        show_table(title, table.columns, table.astype(str).to_numpy().tolist())
    failed = done.runs[done.runs["verdict"] != "feasible"].drop_duplicates(["nomination", "reason"])
    failed = failed.assign(
        verdict=failed["failure"].where(failed["failure"] != "", failed["verdict"])
    )
    shown = failed[["nomination", "verdict", "reason"]].head(_LISTED)
    title = "Not feasible" if len(shown) == len(failed) else "The first that are not feasible"
    show_table(title, shown.columns, shown.to_numpy().tolist())
    show_warnings(done.warnings, _LISTED, stderr=False)
    for solver, why in done.skipped.items():
        say(f"Skipped {solver}: {why.splitlines()[0]}", "yellow")
    if done.skipped:
        say("`gasnlp doctor` says how to get them.")
    for notice in done.notices:
        say(f"\n{notice}", "yellow")
    say(f"\nWritten to {done.folder}: open report.html, or read runs.csv.")

"""`gasnlp study`"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.terminal import say, show_table, showing_progress

if TYPE_CHECKING:
    from gasnlp.batch.overview import Study

_LISTED = 10


def _option(name: str, metavar: str | None, text: str, **limits: Any) -> Any:
    return typer.Option(
        name, metavar=metavar, help=text, rich_help_panel="Study", show_default=False, **limits
    )


Nominations = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="SCN...", help="Files, tables of many days, folders, zips, or an @list."
    ),
]
Sequences = Annotated[list[str] | None, _option("--sequence", "NAME", f"{o.SEQUENCES} Repeatable.")]
Approaches = Annotated[
    list[str] | None, _option("--approach", "NAME", "sequential (default) or direct. Repeatable.")
]
Direct = Annotated[bool, _option("--direct", None, "The same as --approach direct.")]
Solvers = Annotated[
    list[str] | None,
    _option("--solver", "NAME", f"{o.SOLVERS} Repeatable; all takes the paper's that run here."),
]
Jobs = Annotated[int | None, _option("--jobs", "N", "Runs at once. Default: one a core.", min=1)]
Scheduler = Annotated[str | None, _option("--scheduler", "ADDRESS", "Run on this Dask cluster.")]
ModelFiles = Annotated[bool, _option("--model-files", None, "Write each stage's model files.")]
Reports = Annotated[
    bool, _option("--reports", None, "Trace each proof back to your limits, and write its files.")
]


@o.taking(*o.ONE_NOMINATION, "xlsx", without=("start",))
def study(
    network: o.Net,
    nominations: Nominations = None,
    out: o.Out = Path("out/study"),
    sequence: Sequences = None,
    approach: Approaches = None,
    direct: Direct = False,
    solver: Solvers = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    model_files: ModelFiles = False,
    reports: Reports = False,
    **options: Any,
) -> None:
    """Solve many nominations with several sequences and solvers. Run it again to resume."""
    approaches = [*(approach or ()), *(["direct"] if direct else ())]
    with showing_progress() as progress:
        done = gasnlp.study(
            network,
            nominations or None,
            out,
            sequence=sequence or None,
            approach=approaches or "sequential",
            solver=solver or "ipopt",
            model_files=model_files,
            reports=reports,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            **options,
        )
    _summarize(done)


def _summarize(done: "Study") -> None:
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
    show_warnings(done.warnings)
    for solver, why in done.skipped.items():
        say(f"Skipped {solver}: {why.splitlines()[0]}", "yellow")
    if done.skipped:
        say("`gasnlp doctor` says how to get them.")
    for notice in done.notices:
        say(f"\n{notice}", "yellow")
    say(f"\nWritten to {done.folder}: open report.html, or read runs.csv.")


def show_warnings(warnings: Sequence[str]) -> None:
    if warnings:
        say("")
    for text in warnings[:_LISTED]:
        say(f"warning: {text}", "yellow")
    if len(warnings) > _LISTED:
        say(f"report.html has {len(warnings) - _LISTED} more warnings.", "yellow")

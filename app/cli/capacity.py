"""`gasnlp capacity`"""

from pathlib import Path
from typing import Annotated, Any

import typer

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.outages import Of
from gasnlp.cli.study import Nominations
from gasnlp.cli.summary import Summary
from gasnlp.cli.terminal import say, show_table, show_warnings, showing_progress

_LISTED = 40

At = Annotated[
    list[str] | None,
    typer.Option("--at", metavar="NODE", help="An exit, junction or entry. Repeatable."),
]
From = Annotated[
    list[str] | None,
    typer.Option(
        "--from",
        metavar="NODE",
        help="Balances it. Repeatable. Default: the other side's free nodes, or else all pro rata.",
    ),
]
All = Annotated[bool, typer.Option("--all", help="Scale the whole nomination instead.")]
Each = Annotated[
    str | None, typer.Option("--each", metavar="exit|entry", help="A table, with each node alone.")
]
Outages = Annotated[
    bool, typer.Option("--outages", help="The least over single outages too, or those of --of.")
]


@o.taking(*o.ONE_NOMINATION, *o.EXPORTS, *o.BATCH, "gap", without=("objective",))
def capacity(
    network: o.Net,
    nominations: Nominations = None,
    at: At = None,
    from_: From = None,
    whole: All = False,
    each: Each = None,
    outages: Outages = False,
    of: Of = None,
    out: o.Out = Path("out/capacity"),
    **options: Any,
) -> None:
    """Find the largest extra flow, or the least curtailment, with a proved bound."""
    days = nominations[0] if nominations and len(nominations) == 1 else nominations or None
    options |= {"at": at or (), "from_": from_ or (), "all": whole, "each": each}
    with showing_progress() as progress:
        done = gasnlp.capacity(
            network, days, out, outages=of or outages, progress=progress, **options
        )
    if isinstance(done, gasnlp.Result):
        Summary().finish(done)
    _summarize(done)


def _summarize(done: "gasnlp.Capacities") -> None:
    from gasnlp.report.capacities import amount_text, case_name, headline  # late, for --help

    table, failing = done.table, done.cases[done.cases["verdict"] != "feasible"]
    say(headline(done.base, done.cases), "bold")
    show_table(
        "Each alone" if len(table) <= _LISTED else f"The {_LISTED} smallest of {len(table)}",
        ("node", table["unit"][0] or "factor", "bound", "set by", "limit that binds"),
        (
            (
                row["node"],
                *(amount_text(row[column]) for column in ("capacity", "bound")),
                case_name(row["day"], row["outage"]),
                row["limit"] or row["reason"].partition(". ")[0],
            )
            for row in table.sort_values("capacity", na_position="first")
            .head(_LISTED)
            .to_dict("records")
        ),
    )
    show_table(
        f"Not feasible as they stand: {len(failing)} of {len(done.cases)}",
        ("day", "outage", "verdict"),
        failing[["day", "outage", "verdict"]].head(_LISTED).to_numpy().tolist(),
    )
    show_warnings(done.warnings, _LISTED, stderr=False)
    say(f"\nWritten to {done.folder}: open report.html, or read capacities.csv.")

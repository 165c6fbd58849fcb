"""`gasnlp outages`"""

from pathlib import Path
from typing import Annotated, Any

import typer

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.terminal import say, show_table, show_warnings, showing_progress

_LISTED = 20

_TYPES = "station, machine, entry (these by default), pipe, valve, control-valve. Repeatable."
Of = Annotated[list[str] | None, typer.Option("--of", metavar="TYPE|ID", help=_TYPES)]


@o.taking(*o.ONE_NOMINATION, *o.EXPORTS, *o.BATCH, without=("start", "decisions"))
def outages(
    network: o.Net,
    nomination: o.Scn = None,
    out: o.Out = Path("out/outages"),
    of: Of = None,
    **options: Any,
) -> None:
    """Take each element out in turn: what fails, and how much is lost? Run it again to resume."""
    from gasnlp.report.outages import headline  # late, to keep --help quick

    with showing_progress() as progress:
        done = gasnlp.outages(network, nomination, out, of=of, progress=progress, **options)
    base, table = done.base, done.table
    failing = table[table["verdict"] != "feasible"]
    say(f"{base.title}: {headline(table)}", "bold")
    if base.verdict != "feasible":
        say(f"With every element in service it is {base.verdict}. {base.reason}", "yellow")
    shown = failing.head(_LISTED).replace({"curtailment": {"": "none found"}})
    rows = shown[["element", "type", "verdict", "curtailment", "curtailed"]].to_numpy().tolist()
    title = "Outages that fail" if len(failing) <= _LISTED else "The worst outages"
    show_table(title, ("element", "type", "verdict", "least curtailment found", "where"), rows)
    show_warnings(done.warnings, _LISTED, stderr=False)
    say(f"\nWritten to {done.folder}: open report.html, or read outages.csv.")

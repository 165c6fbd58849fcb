"""`gasnlp inspect`"""

from typing import Any

import typer

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.terminal import ExitCode, say, show_table, show_warnings


@o.taking(*o.FILES)
def inspect(network: o.Net, nomination: o.Scn = None, **options: Any) -> None:
    """Count the elements and check the data."""
    found = gasnlp.inspect(network, nomination, **options)
    show_warnings(found.warnings)
    parts = "connected" if found.connected_parts == 1 else f"in {found.connected_parts} parts"
    say(f"{found.network}: {found.pipe_length_km:.1f} km of pipes, {parts}", "bold")
    show_table("Elements", ("type", "count"), ((k, str(n)) for k, n in found.counts.items()))
    if found.inflow_kg_s:
        amounts = dict.fromkeys(found.units.text("flow", flow, 6) for flow in found.inflow_kg_s)
        say(f"\n{found.nomination}: {' to '.join(amounts)} enter the network")
    for reading in filter(None, (*found.tables, found.reading)):
        say(f"Read {reading}", "dim")
    for contradiction in found.contradictions:
        say(f"infeasible: {contradiction}", "red")
    if found.contradictions:
        raise typer.Exit(ExitCode.INFEASIBLE)

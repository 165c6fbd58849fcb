"""`gasnlp doctor`"""

from typing import Annotated

import typer

import gasnlp
from gasnlp.cli.terminal import ExitCode, say, show_table, showing_progress


def doctor(
    selftest: Annotated[
        bool, typer.Option("--selftest", help="Solve the example on all that work, and compare.")
    ] = False,
) -> None:
    """Show which backends and solvers work here, and how to get the rest."""
    with showing_progress() as progress:
        table = gasnlp.doctor(selftest=selftest, progress=progress)
    columns = ["backend", "solver", "state"]
    show_table("Backends and solvers", columns, table[columns].to_numpy())
    missing = table[table["remedy"] != ""]
    for (backend, detail, remedy), rows in missing.groupby(
        ["backend", "detail", "remedy"], sort=False
    ):
        say(f"\n{backend}: {', '.join(rows['solver'])}", "bold")
        say(f"{detail}\nTo mend it: {remedy}".strip())
    if selftest:
        tested = table.dropna(subset="verdict")
        shown = tested[["backend", "solver", "verdict"]].assign(
            kW=tested["power_kw"].map("{:.1f}".format),
            agrees=tested["agrees"].map({True: "yes", False: "NO"}),
        )
        show_table("The example's least compressor power", shown.columns, shown.to_numpy())
        if not tested["agrees"].all():
            raise typer.Exit(ExitCode.NO_BACKEND)

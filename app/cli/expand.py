"""`gasnlp expand`"""

from pathlib import Path
from typing import Annotated, Any

import typer

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.study import Nominations
from gasnlp.cli.summary import Summary
from gasnlp.cli.terminal import showing_progress


def _solver_option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Solver", show_default=False)


Gap = Annotated[float, _solver_option("FRACTION", "Between cost and bound, to stop. Default: 0.")]
TimeLimit = Annotated[
    float | None, _solver_option("SECONDS", "In all. Default: 120 for each nomination.")
]


@o.taking(*o.ONE_NOMINATION, *o.EXPORTS, without=("decisions", "start", "objective", "diagnose"))
def expand(
    network: o.Net,
    nominations: Nominations = None,
    out: o.Out = Path("out/expansion"),
    gap: Gap = 0.0,
    time_limit: TimeLimit = None,
    **options: Any,
) -> None:
    """Find the cheapest candidates with which all these nominations hold, with a proved bound."""
    options |= {} if time_limit is None else {"time_limit": time_limit}
    with showing_progress() as progress:
        result = gasnlp.expand(
            network, nominations or None, out, gap=gap, progress=progress, **options
        )
    Summary().finish(result)

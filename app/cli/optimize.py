"""`gasnlp optimize`"""

from pathlib import Path
from typing import Annotated, Any

import typer

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.summary import Summary
from gasnlp.cli.terminal import showing_progress


@o.taking(*o.ONE_NOMINATION, *o.EXPORTS, "gap")
def optimize(
    network: o.Net,
    nomination: o.Scn = None,
    objective: Annotated[
        str | None, typer.Option(metavar="GOAL", help="power (default), fuel, cost or load.")
    ] = None,
    out: o.Out = Path("out/optimum"),
    **options: Any,
) -> None:
    """Find the least power, fuel or cost, or the most load, with a proved bound."""
    with showing_progress() as progress:
        result = gasnlp.optimize(
            network, nomination, out, objective=objective, progress=progress, **options
        )
    Summary().finish(result)

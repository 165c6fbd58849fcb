"""`gasnlp capacity`"""

from pathlib import Path
from typing import Annotated, Any

import typer

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.summary import Summary
from gasnlp.cli.terminal import showing_progress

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


@o.taking(*o.ONE_NOMINATION, *o.EXPORTS, "gap", without=("objective",))
def capacity(
    network: o.Net,
    nomination: o.Scn = None,
    at: At = None,
    from_: From = None,
    whole: All = False,
    out: o.Out = Path("out/capacity"),
    **options: Any,
) -> None:
    """Find the largest extra flow, or the least curtailment, with a proved bound."""
    with showing_progress() as progress:
        result = gasnlp.capacity(
            network,
            nomination,
            out,
            at=at or (),
            from_=from_ or (),
            all=whole,
            progress=progress,
            **options,
        )
    Summary().finish(result)

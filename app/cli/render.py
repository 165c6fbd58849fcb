"""`gasnlp render`"""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.terminal import say, showing_progress


@o.taking(*o.ONE_NOMINATION, "minlp", without=("diagnose",))
def render(
    network: o.Net,
    nomination: o.Scn = None,
    to: Annotated[str, typer.Option(metavar="LANGUAGE", help="gams, ampl, gamspy or nl.")] = "gams",
    out: o.Out = Path("out/model"),
    **options: Any,
) -> None:
    """Write the sequence's last NLP, unsolved."""
    with showing_progress() as progress:
        files = gasnlp.render(network, nomination, out, to=to, progress=progress, **options)
    for file in files:
        say(str(file))
    say(f"After solving it there, check the solution with: gasnlp import {shlex.quote(str(out))}")

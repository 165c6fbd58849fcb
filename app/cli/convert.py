"""`gasnlp convert`"""

from pathlib import Path
from typing import Annotated, Any

import typer

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.terminal import say

Target = Annotated[
    Path,
    typer.Option(
        "--out", "-o", metavar="TARGET", help="X.net, X.m, X.xlsx, or a folder for CSV files."
    ),
]


@o.taking(*o.FILES)
def convert(
    network: o.Net,
    nomination: o.Scn = None,
    *,
    out: Target,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace other files.")] = False,
    lossy: Annotated[bool, typer.Option("--lossy", help="Drop what it cannot hold.")] = False,
    **options: Any,
) -> None:
    """Write a network, and its nomination, as GasLib or MatGas files, a workbook or CSV files."""
    for file in gasnlp.convert(
        network, nomination, out, overwrite=overwrite, lossy=lossy, **options
    ):
        say(str(file))

"""`gasnlp import`"""

from pathlib import Path
from typing import Annotated

import typer

import gasnlp
from gasnlp.cli.summary import Summary


def import_solution(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Rendered files and a solution.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="DIR", help="Default: beside them.")
    ] = None,
) -> None:
    """Check the solution that your own GAMS or AMPL run left, and write the result."""
    Summary().finish(gasnlp.import_solution(folder, out))

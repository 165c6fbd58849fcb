"""`gasnlp fetch`"""

from pathlib import Path
from typing import Annotated

import typer
from rich.progress import BarColumn, DownloadColumn, Progress, TaskID, TextColumn

import gasnlp
from gasnlp.cli.terminal import console, say


def fetch(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Such as GasLib-582.")],
    cache: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: your cache folder.")
    ] = None,
    server: Annotated[
        str | None, typer.Option(metavar="URL", help="A mirror. Default: GasLib's own.")
    ] = None,
) -> None:
    """Download a GasLib instance, and print its folder."""
    from gasnlp.api.fetch import CITATION, SERVER

    with Progress(
        TextColumn("{task.description}"),
        BarColumn(),
        DownloadColumn(),
        console=console(stderr=True),
    ) as bars:
        tasks: dict[str, TaskID] = {}

        def advance(file: str, received: int, total: int | None) -> None:
            if file not in tasks:
                tasks[file] = bars.add_task(file, total=total)
            bars.update(tasks[file], completed=received)

        folder = gasnlp.fetch(name, cache, progress=advance, server=server or SERVER)
    say(CITATION, stderr=True)
    say(str(folder))

"""`gasnlp aspects`"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.text import Text
from rich.tree import Tree

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.terminal import console, say

if TYPE_CHECKING:
    from gasnlp.api.aspects import AspectNode


@o.taking("aspects")
def aspects(
    dot: Annotated[
        Path | None,
        typer.Option("--dot", metavar="FILE", help="Write Graphviz; - for stdout."),
    ] = None,
    **options: Any,
) -> None:
    """Show the aspects and their choices under a global selection."""
    graph = gasnlp.aspects(options.get("aspects", {}))
    if dot == Path("-"):
        typer.echo(graph.to_dot(), nl=False)
        return
    for root in graph.roots:
        console().print(_tree(root))
    say("\n* selected")
    if dot:
        from gasnlp.codegen.formats.writing import write_all  # late, to keep --help quick

        write_all({dot: graph.to_dot().encode()}, overwrite=True)


def _tree(aspect: AspectNode) -> Tree:
    tree = Tree(Text.assemble((aspect.name, "bold"), f" ({aspect.scope}): {aspect.text}"))
    for choice in aspect.choices:
        notes = [f"more accurate than {' and '.join(choice.above)}"] if choice.above else []
        notes += [f"needs {other}={name}" for other, name in choice.requires.items()]
        name = (f"{choice.name} *", "green") if choice.selected else choice.name
        branch = tree.add(Text.assemble(name, ("; ".join([f"  {choice.text}", *notes]), "dim")))
        branch.children += map(_tree, choice.contains)
    return tree

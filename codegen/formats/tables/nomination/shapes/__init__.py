"""How a sheet holds its nominations: one, or a row, a column or a block of rows for each day."""

from collections.abc import Collection

from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.tables.header import headers
from gasnlp.codegen.formats.tables.nomination.shapes.block import Block
from gasnlp.codegen.formats.tables.nomination.shapes.nodes_in_columns import nodes_across
from gasnlp.codegen.formats.tables.nomination.shapes.nodes_in_rows import (
    nodes_under_any_title,
    nodes_under_their_title,
)
from gasnlp.codegen.formats.tables.sheets import Sheet

__all__ = ["Block", "blocks_in"]


def blocks_in(sheet: Sheet, nodes: Collection[str], findings: Findings) -> list[Block] | None:
    """None if the sheet has no header of a nomination. One that names its columns comes first."""
    for shape in (nodes_under_their_title, nodes_across, nodes_under_any_title):
        for header in headers(sheet):
            if (blocks := shape(sheet, header, nodes, findings)) is not None:
                return blocks
    return None

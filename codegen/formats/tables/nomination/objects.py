"""A nomination that comes as a DataFrame, a Series or a dict, as the cells of a table."""

from collections.abc import Collection, Mapping
from typing import Any

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.elements.nominated import BOUNDS
from gasnlp.codegen.formats.tables.nomination.nodes import FIELDS, NODE
from gasnlp.codegen.formats.tables.sheets import Sheet, frame_sheet, sheet_of
from gasnlp.codegen.formats.titles import parse_column
from gasnlp.codegen.formats.vocabulary import Field

_PLACE = "nomination"


def sheet_from(source: Any, nodes: Collection[str]) -> Sheet:
    """A dict holds columns by their titles, or for each node a flow, a range or a dict of cells."""
    if hasattr(source, "columns"):
        is_keyed = not any(_field(str(title)) is NODE or str(title) in nodes for title in source)
        if is_keyed and source.index.names == [None] and set(map(str, source.index)) <= set(nodes):
            source = source.rename_axis(NODE.name)  # or numbers as ids would pass for row numbers
        return frame_sheet(source, _PLACE)
    if not hasattr(source, "items"):
        kind = type(source).__name__
        raise InputError(f"a nomination is a path, a Nomination, a DataFrame or a dict, not {kind}")
    name = str(getattr(source, "name", ""))  # of a Series
    title = name if _field(name) in BOUNDS else "flow"
    items = {str(key): value for key, value in source.items()}
    if not any(key in nodes for key in items) and any(map(_field, items)):
        from pandas import DataFrame

        try:
            return frame_sheet(DataFrame(items), _PLACE)
        except ValueError as error:
            raise InputError(f"{_PLACE}: the columns do not form a table: {error}") from None
    rows = {node: _cells(value, title) for node, value in items.items()}
    titles = list(dict.fromkeys(key for cells in rows.values() for key in cells)) or [title]
    values = ([node, *map(cells.get, titles)] for node, cells in rows.items())
    return sheet_of([["node", *titles], *values], _PLACE, first_line=0)


def _field(title: str) -> Field | None:
    return parse_column(0, title, FIELDS).field


def _cells(value: object, title: str) -> Mapping[str, object]:
    if isinstance(value, Mapping):
        return value
    if isinstance(value, tuple | list) and len(value) == 2:
        return {"flow min": value[0], "flow max": value[1]}
    return {title: value}

"""Nodes one below the other: a single nomination, a column for each day, or long form."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import islice

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.nominated import BOUNDS, SUPPLIES
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.formats.tables.header import columns_of, table_below
from gasnlp.codegen.formats.tables.items import as_text
from gasnlp.codegen.formats.tables.nomination.dates import comes_twice, is_date
from gasnlp.codegen.formats.tables.nomination.nodes import DAY, FIELDS, NODE, PLAIN_FLOW
from gasnlp.codegen.formats.tables.nomination.shapes.block import (
    SAMPLE,
    Block,
    day_label,
    is_figure,
    is_flow,
    split_unit,
    take_unit_from_title,
    telling,
)
from gasnlp.codegen.formats.tables.sheets import Row, Sheet
from gasnlp.codegen.formats.tables.summaries import is_note, is_statistic, is_total
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.formats.titles import Column, how_to_settle, meant
from gasnlp.codegen.formats.vocabulary import IGNORE, LABEL, is_description


def nodes_under_their_title(
    sheet: Sheet, header: Row, nodes: Collection[str], findings: Findings
) -> list[Block] | None:
    columns = columns_of(sheet, header, FIELDS)
    if not any(column.field is NODE for column in columns):
        return None
    keyed = _keyed(columns, _sample(sheet, header), nodes)
    return _by_node(sheet, header, keyed or columns, findings)


def nodes_under_any_title(
    sheet: Sheet, header: Row, nodes: Collection[str], findings: Findings
) -> list[Block] | None:
    """The column of nodes has another title, or none, and is known by its ids."""
    if len(header.cells) < 2 or any(as_text(cell) in nodes for cell in header.cells):
        return None
    keyed = _keyed(columns_of(sheet, header, FIELDS), _sample(sheet, header), nodes)
    return _by_node(sheet, header, keyed, findings) if keyed else None


def _keyed(columns: list[Column], rows: Sequence[Row], nodes: Collection[str]) -> list[Column]:
    """With the column that holds the network's ids as the node's; empty if none does.

    Another `id` or `node name` then only describes its row, unless it names other nodes.
    """
    cells = {each: [as_text(row.cell(each.position)) for row in rows] for each in columns}
    ids = {column: [cell in nodes for cell in own] for column, own in cells.items()}
    titled = [column for column in columns if column.field is NODE and any(ids[column])]
    others = (c for c in columns if c.field not in (DAY, *BOUNDS) and c.role != IGNORE)
    likely = (c for c in others if any(ids[c][:2]) and 2 * sum(ids[c]) >= len(rows))
    key = max(titled, key=lambda column: sum(ids[column]), default=None) or next(likely, None)
    if key is None:
        return []

    def settled(column: Column) -> Column:
        is_rival = column in titled and sum(ids[column]) == sum(ids[key])
        if column is key or (is_rival and cells[column] != cells[key]):
            return Column(column.position, column.title, NODE)
        return Column(column.position, column.title, role=LABEL) if column.field is NODE else column

    return list(map(settled, columns))


def _by_node(
    sheet: Sheet, header: Row, columns: list[Column], findings: Findings
) -> list[Block] | None:
    columns = _with_one_type(columns)
    days = _day_columns(sheet, header, columns)
    if not days and not any(column.field in BOUNDS for column in columns):
        return None
    columns = [days[c.position][1] if c.position in days else c for c in columns]
    table = table_below(sheet, header, columns, findings, "node")
    take_unit_from_title(table, header)
    if days:
        shared = [column for column in table.columns if column.position not in days]
        reading = f"a column for each day, and {_titles(shared)}"
        parts = ((label, [*shared, table.columns[place]]) for place, (label, _) in days.items())
        return [Block(label, table, _part(table, columns=own), reading) for label, own in parts]
    unknown = [c for c in columns if c.title and not (c.field or c.role)]
    figures = [c.title for c in unknown if any(is_figure(row, c) for row in table.rows[:SAMPLE])]
    if figures and not any(c.field and BOUNDS.get(c.field) in SUPPLIES for c in columns):
        table.fault(f"no column holds the flows{how_to_settle(figures, 'flow')}")
    if labels := _days_of_rows(table):
        return _long_form(table, labels)
    return [Block("", table, _part(table), _titles(table.columns))]


def _with_one_type(columns: list[Column]) -> list[Column]:
    """Beside a `direction`, a `point type` only describes."""
    types = [column for column in columns if column.field and column.field.name == "type"]
    described = [column for column in types if is_description(column.title)]
    if len(described) == len(types):
        return columns
    return [c._replace(field=None, role=LABEL) if c in described else c for c in columns]


def _day_columns(sheet: Sheet, header: Row, columns: list[Column]) -> dict[int, tuple[str, Column]]:
    """The label of each, and the column as one of flows. There are none beside a plain `flow`."""
    if any(_is_plain_supply(column) for column in columns):
        return {}
    below, days = _sample(sheet, header), {}
    for column in columns:
        label, unit = split_unit(column.unit if column.field else column.title)
        is_other = column.field and not _is_fixed_flow(column)
        if is_other or not label or is_total(label) or meant(column.title, sheet.meanings):
            continue
        has_flows = (not unit or FLOW.has(unit)) and any(is_figure(row, column) for row in below)
        if has_flows or is_date(label):
            days[column.position] = label, column._replace(field=PLAIN_FLOW, unit=unit)
    dated = {place: day for place, day in days.items() if is_date(day[0])}
    if 2 * len(dated) > sum(not is_statistic(label) for label, _ in days.values()):
        return {n: day for n, day in days.items() if n in dated or is_statistic(day[0])}
    return days if len(days) > 1 else {}


def _is_fixed_flow(column: Column) -> bool:
    return is_flow(column) and bool(column.field and column.field.key in SUPPLIES)


def _is_plain_supply(column: Column) -> bool:
    if _is_fixed_flow(column):
        return not column.unit or FLOW.has(column.unit)
    return bool(column.field and BOUNDS.get(column.field) in SUPPLIES)


def _days_of_rows(table: Table) -> list[Column]:
    """The columns that are titled so, or else one of dates where the nodes repeat."""
    if titled := [column for column in table.columns if column.field is DAY]:
        return telling(titled, table.rows)
    ids = table.texts(table.by_name[NODE.name])
    for column in table.columns:
        if not column.field and column.role != IGNORE and len(set(ids)) <= len(ids) / 2:
            labels = table.texts(column)[:SAMPLE]
            if any(labels) and all(map(is_date, filter(None, labels))):
                return [column]
    return []


def _long_form(table: Table, days: Sequence[Column]) -> list[Block]:
    others = [column for column in table.columns if column not in days and column.field is not DAY]
    groups = _rows_by_day(table, days, others)
    ids = table.texts(table.by_name[NODE.name])
    if len(groups) < 2 or len(set(ids)) == len(ids):
        if len({label for label, _ in groups if label and not is_total(label)}) > 1:
            cause = f"ignored the column {days[0].title!r}, as no node has more than one row"
            table.warn(cause)
        return [Block("", table, _part(table, columns=others), _titles(others))]
    for row in groups.pop(("", False), ()):
        table.findings.fault(Problem("the row names no day", table.sheet.place, row.line))
    reading = _titles([*(day._replace(field=DAY) for day in days), *others])
    return [
        Block(label, table, _part(table, columns=others, rows=rows), reading)
        for (label, _), rows in groups.items()
    ]


def _rows_by_day(
    table: Table, days: Sequence[Column], others: Sequence[Column]
) -> dict[tuple[str, bool], list[Row]]:
    """By the label, and whether it is the second time round in the hour that autumn repeats.

    A row without a day belongs to the one above it, as below a merged cell.
    """
    keys = [c for c in others if c.field and c.field.name in ("node", "type", "customer", "series")]
    groups: dict[tuple[str, bool], list[Row]] = defaultdict(list)
    label, seen = "", Counter[tuple[object, ...]]()
    for row in table.rows:
        own = day_label(row, days)
        if own and is_note(row, ()) and not is_date(own):
            table.skip(row)
            continue
        label = own or label
        seen[key := (label, *(row.cell(column.position) for column in keys))] += 1
        groups[label, seen[key] > 1 and comes_twice(label)].append(row)
    for day, rows in list(groups.items()):  # such as a footer, which is no day without any flow
        if not any(row.cell(column.position) != "" for row in rows for column in others):
            table.skip(groups.pop(day)[0])
    return groups


def _part(table: Table, **changes: list[Column] | list[Row]) -> Callable[[], list[Table]]:
    return lambda: [table.part(**changes)]


def _sample(sheet: Sheet, header: Row) -> list[Row]:
    return list(islice((row for row in sheet.rows if row.line > header.line), SAMPLE))


def _titles(columns: Sequence[Column]) -> str:
    return "columns " + ", ".join(
        repr(c.title) if c.title else str(c.position + 1) for c in columns if c.field
    )

"""Nodes side by side, with a row for each day."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.nominated import BOUNDS
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.quantities.units import FLOW, PRESSURE
from gasnlp.codegen.formats.tables.header import table_below
from gasnlp.codegen.formats.tables.items import as_text
from gasnlp.codegen.formats.tables.nomination.dates import is_date
from gasnlp.codegen.formats.tables.nomination.nodes import (
    DAY,
    FIELDS,
    PLAIN_FLOW,
    UNIT,
    UNMODELLED,
)
from gasnlp.codegen.formats.tables.nomination.shapes.block import (
    SAMPLE,
    Block,
    day_label,
    is_figure,
    split_unit,
    take_unit_from_title,
    telling,
)
from gasnlp.codegen.formats.tables.sheets import Row, Sheet
from gasnlp.codegen.formats.tables.summaries import is_note, is_statistic, is_total
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.formats.titles import (
    Column,
    Meanings,
    bare_unit,
    meant,
    option,
    parse_column,
    unit_in,
)
from gasnlp.codegen.formats.vocabulary import IGNORE, LABEL


def nodes_across(
    sheet: Sheet, header: Row, nodes: Collection[str], findings: Findings
) -> list[Block] | None:
    """A row for each day. A title is an id, which a quantity or a unit may follow."""
    titles = enumerate(map(as_text, header.cells))
    ids = _in_any_case(nodes)
    parsed = [_as_meant(position, title, ids, sheet.meanings) for position, title in titles]
    subjects = {column.position: name for name, column in parsed if name}
    is_data = any(is_figure(header, column) for name, column in parsed if not name)
    has_days = any(column.field is DAY for _, column in parsed)
    if len(set(subjects.values())) < (1 if has_days else 2) or is_data:
        return None
    table = table_below(sheet, header, [column for _, column in parsed], findings, "node")
    take_unit_from_title(table, header)
    others = [column for column in table.columns if column.position not in subjects]
    days = [c for c in others if c.field is DAY] or [c for c in others if c.position == 0]
    shared = [column for column in others if column.field in (UNIT, *UNMODELLED)]
    by_node: dict[str, list[Column]] = defaultdict(shared.copy)
    for position, name in subjects.items():
        by_node[name].append(table.columns[position])
    _note_strangers(table, [column for column in others if column not in (*days, *shared)], nodes)

    def tables(row: Row) -> list[Table]:
        return [table.part(columns=own, rows=[row], subject=name) for name, own in by_node.items()]

    reading = f"a row for each day, and columns for {len(by_node)} nodes"
    return [
        Block(label, table, partial(tables, row), reading)
        for label, row in _day_rows(table, telling(days, table.rows))
    ]


def _in_any_case(nodes: Collection[str]) -> Callable[[str], str]:
    """Gives the id that a text is, or an empty one. Headers are often set in capitals."""
    folded = Counter(map(str.casefold, nodes))
    unique = {name.casefold(): name for name in nodes if folded[name.casefold()] == 1}
    return lambda text: text if text in nodes else unique.get(text.casefold(), "")


def _as_meant(
    position: int, title: str, ids: Callable[[str], str], meanings: Meanings
) -> tuple[str, Column]:
    """The node, if any, and the column. The user may give another title, such as an id."""
    meaning = meant(title, meanings)
    if meaning.lower() in (IGNORE, LABEL):
        return "", Column(position, title, role=IGNORE)
    name, column = _node_column(position, meaning or title, ids)
    unit = column.unit or (unit_in(title, column.field) if meaning else "")
    return name, column._replace(title=title, unit=unit)


def _node_column(position: int, title: str, ids: Callable[[str], str]) -> tuple[str, Column]:
    if name := ids(title):
        return name, Column(position, title, PLAIN_FLOW)
    for gap in reversed(list(re.finditer(r"[\s:_.\[(/]", title[:300]))):
        if name := ids(title[: gap.start()]):
            rest = title[gap.start() :].lstrip(" :_./")
            column = parse_column(position, rest, FIELDS)._replace(title=title)
            if column.field:
                return name, column
            if rest.startswith(("[", "(")) or FLOW.has(rest):
                return name, column._replace(field=PLAIN_FLOW, unit=bare_unit(rest))
    words, unit = split_unit(title)
    column = parse_column(position, words, (DAY, UNIT, *BOUNDS, *UNMODELLED))._replace(title=title)
    if column.field in BOUNDS:  # with the id where a unit would be, as in `flow city [kg/s]`
        name = ids(column.unit)
        return name, column._replace(unit=unit) if name else Column(position, title)
    return "", column


def _note_strangers(table: Table, columns: Sequence[Column], nodes: Collection[str]) -> None:
    """A column of flows, or one that is nearly a node's, would otherwise cost a node its flow."""
    for column in (column for column in columns if column.role != IGNORE):
        name, unit = split_unit(column.title)
        is_figures = any(is_figure(row, column) for row in table.rows[:SAMPLE])
        may_be_node = is_figures and not (is_total(name) or is_statistic(name))
        if may_be_node and ((hint := table.findings.suggestion(name, nodes)) or FLOW.has(unit)):
            hint = hint or f": add {option(name, 'ID')} or {option(name, IGNORE)}"
            table.fault(f"unknown node {name[:200]!r}{hint}")
        elif is_figures and not (may_be_node or PRESSURE.has(unit)):
            table.ignore(column)
        else:
            table.leave_out([column._replace(role="") if is_figures else column])


def _day_rows(table: Table, days: Sequence[Column]) -> Iterator[tuple[str, Row]]:
    for number, row in enumerate(table.rows, start=1):
        label = day_label(row, days) if days else str(number)
        is_footer = not label and number == len(table.rows) > 1
        if is_footer or (is_note(row, ()) and not is_date(label)):
            table.skip(row)
        elif label:
            yield label, row
        else:
            table.findings.fault(Problem("the row names no day", table.sheet.place, row.line))

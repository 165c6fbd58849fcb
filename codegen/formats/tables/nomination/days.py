"""The nominations that a table's sheets hold, each of which can be read on its own."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import islice, takewhile
from pathlib import Path

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.elements.plausibility import check_nomination
from gasnlp.codegen.formats.files.reading import stem
from gasnlp.codegen.formats.files.text import spelling_of
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.tables.header import HEADER_WITHIN, columns_of, headers
from gasnlp.codegen.formats.tables.nomination.dates import is_date, name_days, with_repeated_hour
from gasnlp.codegen.formats.tables.nomination.nodes import FIELDS, NODE, read_nodes
from gasnlp.codegen.formats.tables.nomination.shapes import Block, blocks_in
from gasnlp.codegen.formats.tables.sheets import Sheet
from gasnlp.codegen.formats.tables.summaries import is_statistic, is_total
from gasnlp.codegen.formats.titles import how_to_settle
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination

_NUMBERED = re.compile(r"(?:(?:gas)?[ _]?(?:day|tag)|hour|stunde|week|kw|[dht])?[\W_]*\d+", re.I)


@dataclass(frozen=True, eq=False)
class Day:
    """One nomination of a table. Its faults are its own, and leave the other days readable."""

    name: str
    file: Path | None
    is_alone: bool
    block: Block
    network: Network
    flow_unit: str | None
    shared: Nomination
    """What holds for all days: arcs, temperatures and warnings."""

    @property
    def path(self) -> Path:
        """Names it for `read_nomination`, as a zip's member is named."""
        return Path(self.file or "", "" if self.is_alone else self.name)

    def read(self) -> Nomination:
        """Raises an InputError with all faults."""
        findings, sheet = Findings(), self.block.whole.sheet
        with findings.collecting():
            tables = [replace(table, findings=findings) for table in self.block.tables()]
            nomination = replace(
                self.shared,
                name=self.name,
                nodes=read_nodes(tables, self.network, self.flow_unit, findings),
                day=None if self.is_alone else self.name,
                reading=(f"sheet {sheet.name!r}, " if sheet.name else "") + self.block.reading,
            )
            check_nomination(nomination, self.network, self.flow_unit, findings)
        warnings = findings.conclude()
        return replace(nomination, warnings=self.shared.warnings + warnings)


def days_in(
    sheets: Sequence[Sheet], file: Path | None, network: Network, flow_unit: str | None
) -> list[Day]:
    """At least one, in natural order. Raises an InputError with the faults that concern all."""
    findings, spell = Findings(), spelling_of(network.node_index)
    sheets = [replace(sheet.respelled(spell), meanings=network.columns) for sheet in sheets]
    blocks = _without_summaries(_blocks(sheets, network.node_index, findings), findings)
    labels = with_repeated_hour([block.name for block in blocks])
    names = name_days(labels, lambda cause: findings.warn(Problem(cause, sheets[0].file)))
    by_name: dict[str, Block] = {}
    for label, block in zip(labels, blocks, strict=True):
        name = names[label] = _as_file_name(names[label])
        if (first := by_name.setdefault(name, block)) is not block:
            place = first.whole.sheet.place
            also = "" if first.whole is block.whole else f", as {place} has it too"
            findings.fault(block.whole.problem(f"the day {name!r} is given twice{also}"))
    silent = network.base_case or Nomination(name="", nodes={})
    shared = replace(silent, file=str(file) if file else None, warnings=findings.conclude())
    if len(blocks) == 1:
        name = stem(file) if file else "nomination"
        return [Day(name, file, True, blocks[0], network, flow_unit, shared)]
    return [Day(n, file, False, by_name[n], network, flow_unit, shared) for n in names.values()]


def find_day(days: Sequence[Day], wanted: str | None) -> Day:
    """By its name or as the table writes it; without a name, the only one."""
    for day in days:
        labels = (day.name, day.block.name)
        if _as_file_name(wanted) in map(_as_file_name, labels) if wanted else day.is_alone:
            return day
    first, last = days[0], days[-1]
    if first.is_alone:
        cause = f"holds a single nomination, and no day {wanted!r}"
    else:
        holds = f"holds {len(days)} nominations, from {first.name!r} to {last.name!r}"
        fault = f"has no day {wanted!r}. It {holds}" if wanted else holds
        cause = f"{fault}: name one, such as {first.path}" if first.file else f"{fault}: keep one"
        cause += ", or run a study of all"
    raise InputError(Problem(cause, first.block.whole.sheet.file))


def _blocks(sheets: Sequence[Sheet], nodes: Collection[str], findings: Findings) -> list[Block]:
    """Of a text file's first delimiter that gives a header, or of all visible sheets."""
    found: dict[Sheet, list[Block] | None] = {}
    for sheet in sheets:
        found[sheet] = None if sheet.hidden else blocks_in(sheet, nodes, Findings())
        if found[sheet] is not None and not sheet.name:
            break
    filled = {sheet: own for sheet, own in found.items() if own and own[0].whole.rows}
    evident = {s: own for s, own in filled.items() if own[0].is_evident and not is_total(s.name)}
    read = evident or filled
    notes = [
        f"skipped the sheet {sheet.name!r}, as {_why_skipped(sheet, found[sheet])}"
        for sheet in found
        if sheet.name and sheet not in read and (found[sheet] or _looks_meant(sheet, nodes))
    ]
    if not read:
        has_header = any(own is not None for own in found.values())
        cause = (
            "the table has no rows below its header" if has_header else _no_header(sheets, nodes)
        )
        raise InputError([Problem(each, sheets[0].file) for each in (cause, *notes)])
    for note in notes:
        also = f"; read {next(iter(read)).name!r}" if len(read) == 1 else ""
        findings.warn(Problem(note + also, sheets[0].file))
    for own in read.values():
        with findings.collecting():
            for warning in own[0].whole.findings.conclude():
                findings.warn(warning)
    return [block for own in read.values() for block in own]


def _no_header(sheets: Sequence[Sheet], nodes: Collection[str]) -> str:
    """Names the unknown titles of the widest row above the first id, which is likely meant."""
    above = (
        (sheet, row)
        for sheet in sheets
        for row in takewhile(lambda row: not any(c in nodes for c in row.cells), headers(sheet))
    )
    cause = (
        "found no header row with a node and a flow, such as `node, flow [1000 m³/h]`, "
        "or with the ids of nodes, spelled as in the network"
    )
    if not (widest := max(above, key=lambda found: len(found[1].cells), default=None)):
        return cause
    columns = columns_of(*widest, FIELDS)
    unknown = [each.title for each in columns if each.title and not (each.field or each.role)]
    has_node = any(each.field is NODE for each in columns)
    return cause + how_to_settle(unknown, "flow" if has_node else "MEANING")


def _without_summaries(blocks: Sequence[Block], findings: Findings) -> Sequence[Block]:
    """A maximum or a mean sums up a run of days. Among named scenarios, it is one of them."""
    plain = [b.name for b in blocks if not (is_total(b.name) or is_statistic(b.name))]
    has_days = not all(is_total(block.name) for block in blocks)
    run = sum(is_date(name) or bool(_NUMBERED.fullmatch(name)) for name in plain)
    days = []
    for block in blocks:
        if has_days if is_total(block.name) else 2 * run > len(plain) and is_statistic(block.name):
            cause = f"skipped {block.name[:200]!r}, which sums up the days"
            findings.warn(Problem(cause, block.whole.sheet.place))
        else:
            days.append(block)
    return days


def _why_skipped(sheet: Sheet, blocks: Sequence[Block] | None) -> str:
    if sheet.hidden:
        return "it is hidden"
    if is_total(sheet.name):
        return "it is a total"
    is_empty = blocks is not None and not any(block.whole.rows for block in blocks)
    return "it has no rows" if is_empty else "it has no header with a node and a flow"


def _looks_meant(sheet: Sheet, nodes: Collection[str]) -> bool:
    rows = islice(sheet.rows, HEADER_WITHIN)
    return any(cell in nodes for row in rows for cell in row.cells) or is_date(sheet.name)


def _as_file_name(label: str) -> str:
    return label.replace("/", "-").replace("\\", "-")

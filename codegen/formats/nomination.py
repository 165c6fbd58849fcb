"""Reading a nomination in any of its formats."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.changes.what_if import WhatIf
from gasnlp.codegen.formats.elements.plausibility import check_nomination
from gasnlp.codegen.formats.files.locate import (
    TABLE_SUFFIXES,
    enclosing_table,
    is_table,
    single_file,
)
from gasnlp.codegen.formats.files.reading import (
    AnyPath,
    exists,
    files_below,
    files_beside,
    is_folder,
    suffix,
)
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.gaslib.scenario import read_scenario
from gasnlp.codegen.formats.network import draft_network
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.formats.stored import is_stored, read_stored
from gasnlp.codegen.formats.tables.network.book import nomination_sheets
from gasnlp.codegen.formats.tables.network.conditions import with_conditions
from gasnlp.codegen.formats.tables.network.names import nomination_file
from gasnlp.codegen.formats.tables.nomination.days import Day, days_in, find_day
from gasnlp.codegen.formats.tables.nomination.objects import sheet_from
from gasnlp.codegen.formats.titles import Meanings
from gasnlp.codegen.records.candidates import joined
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination

if TYPE_CHECKING:
    from pandas import DataFrame, Series

NominationSource: TypeAlias = "AnyPath | Nomination | DataFrame | Series[Any] | Mapping[str, Any]"


def nomination_from(path: NominationSource, network: Network, flow_unit: str | None) -> Nomination:
    """Raises an InputError with all faults."""
    _check_unit(flow_unit)
    if isinstance(path, Nomination):
        return _checked_against(network, path)
    if not isinstance(path, str | PathLike):
        return find_day(_days_of_object(path, network, flow_unit), None).read()
    file, day = _file_and_day(Path(path))
    if suffix(file) in (".json", ".m"):
        return _checked_against(network, _held_by(file))
    if is_table(file):
        return find_day(_days_of_file(file, network, flow_unit), day).read()
    findings = Findings()
    with findings.collecting():
        nomination = read_scenario(file, network, flow_unit, findings)
        check_nomination(nomination, network, flow_unit, findings)
    warnings = findings.conclude()
    return replace(nomination, warnings=warnings)


def list_days(
    source: NominationSource, network: Network, flow_unit: str | None = None
) -> Sequence[Day]:
    """Those of a table of many, or the one that the path names. Empty for any other source."""
    _check_unit(flow_unit)
    if isinstance(source, Nomination):
        return []
    if isinstance(source, str | PathLike):
        file, day = _file_and_day(Path(source))
        if not is_table(file):
            return []
        days = _days_of_file(file, network, flow_unit)
        days = [find_day(days, day)] if day else days
    else:
        days = _days_of_object(source, network, flow_unit)
    return [day for day in days if not day.is_alone]


def read_together(
    network: AnyPath | Network,
    nomination: "NominationSource | None",
    cs: AnyPath | None = None,
    cdf: AnyPath | None = None,
    flow_unit: str | None = None,
    what_if: WhatIf | None = None,
    columns: Meanings | None = None,
) -> tuple[Network, Nomination]:
    """Like reading one after the other, but an InputError has the faults of both.

    Without a nomination, it is the one that the network holds. It may name the nodes that
    `what_if` will add.
    """
    findings = Findings()
    draft = draft_network(network, cs, cdf, findings, flow_unit, columns)
    with findings.collecting():
        if nomination is not None:
            extended = what_if.with_new_nodes(draft) if what_if else draft
            nominated = nomination_from(nomination, extended, flow_unit)
            _note_unused_conditions(draft, nominated, findings)
        elif draft.nomination:
            nominated = draft.nomination
        elif not findings.faults:
            file = _only_scenario(network, draft)
            nominated = read_together(draft, file, flow_unit=flow_unit, what_if=what_if)[1]
            nominated = replace(nominated, reading=f"{file}, the only nomination there")
    return replace(draft, warnings=findings.conclude()), nominated


def _note_unused_conditions(network: Network, nomination: Nomination, findings: Findings) -> None:
    def conditions(each: Nomination) -> tuple[Any, ...]:
        return each.arcs, each.soil_temperature, each.ambient_temperature

    own = network.nomination
    if own and any(conditions(own)) and not any(conditions(nomination)):
        findings.warn(Problem("its conditions hold for it alone, and are not applied", own.file))


def _only_scenario(given: AnyPath | Network, network: Network) -> Path:
    """In the folder or zip of the network, unless it may be another network's."""
    files = []
    if not isinstance(given, Network) and is_folder(Path(given)):
        files = files_below(Path(given))
    elif network.files and exists(Path(network.files[0])):
        files = files_beside(Path(network.files[0]))
    found = [file for file in files if suffix(file) == ".scn"]
    if len(found) == 1 and sum(suffix(file) == ".net" for file in files) <= 1:
        return found[0]
    example = f", such as {found[0]}" if found else ""
    raise InputError(
        f"{network.name} holds no single nomination: name one after the network{example}"
    )


def _check_unit(flow_unit: str | None) -> None:
    try:
        FLOW.unit(flow_unit or FLOW.default)
    except ValueError as error:
        raise InputError(Problem(str(error), element="flow unit")) from None


def _file_and_day(path: Path) -> tuple[Path, str | None]:
    if table := enclosing_table(path):
        return table, path.relative_to(table).as_posix()
    if is_folder(path) and (own := nomination_file(path)):
        return own, None
    return single_file(path, (".scn", *TABLE_SUFFIXES)), None


def _held_by(file: Path) -> Nomination:
    if is_stored(file):
        return read_stored(file, Nomination)
    nomination = draft_network(file, None, None, Findings()).nomination
    assert nomination
    return nomination


def _days_of_file(file: Path, network: Network, flow_unit: str | None) -> list[Day]:
    """Conditions that stand beside them hold for every day."""
    sheets, beside = nomination_sheets(file, network.columns)
    days = days_in(sheets, file, network, flow_unit)
    shared = with_conditions(days[0].shared, network, beside)
    shared = replace(shared, warnings=shared.warnings + beside.findings.conclude())
    return [replace(day, shared=shared) for day in days]


def _days_of_object(source: object, network: Network, flow_unit: str | None) -> list[Day]:
    return days_in([sheet_from(source, network.node_index)], None, network, flow_unit)


def _checked_against(network: Network, nomination: Nomination) -> Nomination:
    """It may have been read for another network, or for this one before a change."""
    findings = Findings()
    for noun, wishes, known in (
        ("node", nomination.nodes, network.node_index),
        ("arc", nomination.arcs, joined(network).arc_index),
    ):
        if unknown := [name for name in wishes if name not in known]:
            more = f" and {len(unknown) - 1} more" if unknown[1:] else ""
            cause = f"{network.name} lacks the {noun} {unknown[0]!r}{more}"
            findings.fault(Problem(cause, nomination.file, element=f"nomination {nomination.name}"))
    for node in network.nodes:
        if (wish := nomination.nodes.get(node.id)) and wish.kind not in (None, node.kind):
            cause = f"nominated as a {wish.kind}, but it is a {node.kind} in {network.name}"
            findings.fault(Problem(cause, nomination.file, wish.line, f"node {node.id}"))
    findings.conclude()
    return nomination

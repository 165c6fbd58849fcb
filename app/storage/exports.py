"""A result for other programs: a workbook for Excel, and GeoJSON for a GIS."""

import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gasnlp.codegen.formats.tables.writing import Columns, workbook_bytes
from gasnlp.codegen.formats.writing import write_all
from gasnlp.results.result import ResultRecord

_log = logging.getLogger(__name__)

_CONTROL = r"[\x00-\x08\x0b\x0c\x0e-\x1f]"
"""Characters that a workbook cannot hold."""


def write_workbook(result: ResultRecord, path: Path) -> None:
    """The verdict, and each table with the shown units ahead of the CSV file's columns."""
    facts: list[tuple[str, object]] = [
        ("verdict", str(result.verdict)),
        ("reason", result.reason),
        ("network", result.network),
        ("nomination", result.nomination),
        *(("change", change) for change in result.changes),
        *(("warning", warning) for warning in result.warnings),
    ]
    if optimum := result.optimum:
        facts += [
            (f"{optimum.goal} [{optimum.unit}]", optimum.value),
            (f"proved bound [{optimum.unit}]", optimum.bound),
        ]
    ways = [
        (float(number), change.element, change.text)
        for number, way in enumerate(result.ways_out, start=1)
        for change in way.changes
    ]
    nodes, arcs = _with_shown_units(result)
    tables = {
        "nodes": nodes,
        "arcs": arcs,
        "machines": result.machines,
        "violations": result.violations,
        "ways_out": pd.DataFrame(ways, columns=["way", "element", "change"]),
    }
    write_sheets(facts, tables, path)


def write_sheets(
    facts: Sequence[tuple[str, object]], tables: Mapping[str, pd.DataFrame], path: Path
) -> None:
    """A workbook that opens with a summary of the facts."""
    sheets = {"summary": pd.DataFrame(facts, columns=["item", "value"]), **tables}
    legible = {name: t.replace(_CONTROL, " ", regex=True) for name, t in sheets.items()}
    content = workbook_bytes({name: _columns(table) for name, table in legible.items()})
    write_all({path: content}, overwrite=True)


def write_geojson(result: ResultRecord, path: Path) -> None:
    nodes, arcs = _with_shown_units(result)
    write_features(result, nodes.assign(layer="node"), arcs.assign(layer="arc"), path)


def write_features(
    result: ResultRecord, points: pd.DataFrame, lines: pd.DataFrame, path: Path
) -> None:
    """A point at each `id`, and a straight line for each `from` and `to`, on the result's nodes."""
    places = _places(result.nodes)
    features = [_feature(row, "Point", places.get(row["id"])) for row in _rows(points)]
    for row in _rows(lines):
        ends = [places.get(row[end]) for end in ("from", "to")]
        features.append(_feature(row, "LineString", ends if all(ends) else None))
    collection = {"type": "FeatureCollection", "verdict": result.verdict, "features": features}
    text = json.dumps(collection, ensure_ascii=False, allow_nan=False)
    write_all({path: text.encode()}, overwrite=True)


def _places(nodes: pd.DataFrame) -> dict[str, list[float]]:
    """Longitude and latitude where the network has them, else its x and y."""
    table = nodes.set_index("id")
    known = table[["longitude", "latitude"]].dropna()
    if known.empty and not (known := table[["x", "y"]].dropna()).empty:
        _log.warning(
            "the GeoJSON has x and y in place of longitude and latitude, and a GIS takes them for "
            "degrees: tell it their coordinate system, or give the nodes a longitude and latitude"
        )
    if missing := len(table) - len(known):
        _log.warning("%d of %d nodes have no coordinates, and so no geometry", missing, len(table))
    return dict(zip(known.index, known.to_numpy().tolist(), strict=True))


def _feature(row: dict[str, Any], kind: str, coordinates: object) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "geometry": geometry, "properties": row}


def _with_shown_units(result: ResultRecord) -> tuple[pd.DataFrame, pd.DataFrame]:
    nodes, arcs, units = result.nodes.copy(), result.arcs.copy(), result.units
    nodes.insert(2, f"pressure [{units.pressure}]", result.shown_pressures().to_numpy())
    nodes.insert(3, f"supply [{units.flow}]", result.shown_supplies().to_numpy())
    arcs.insert(6, f"flow [{units.flow}]", result.shown_flows().to_numpy())
    return nodes, arcs


def _columns(table: pd.DataFrame) -> Columns:
    def cell(value: Any) -> Any:
        is_missing = value is pd.NA or (isinstance(value, float) and not np.isfinite(value))
        return None if is_missing else value

    return {str(name): list(map(cell, cells.tolist())) for name, cells in table.items()}


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    columns = _columns(table)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

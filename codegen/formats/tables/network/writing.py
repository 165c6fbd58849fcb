"""Laying a network out as tables, in units that give each value back to the last digit."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import isfinite, isnan, nan
from typing import Any

from gasnlp.codegen.formats.elements import kinds
from gasnlp.codegen.formats.elements.editing import value_at
from gasnlp.codegen.formats.elements.gases import name_of
from gasnlp.codegen.formats.elements.kinds import Kind
from gasnlp.codegen.formats.elements.prices import price_cell
from gasnlp.codegen.formats.elements.values import NONE, UNKNOWN, in_unit, unambiguous
from gasnlp.codegen.formats.quantities.units import FLOW, PRICE, Dimension, label
from gasnlp.codegen.formats.tables.network.rules import DIRECTIONS
from gasnlp.codegen.formats.tables.writing import Cell, Columns
from gasnlp.codegen.formats.titles import MARKED_LABEL, parse_column
from gasnlp.codegen.formats.vocabulary import LABEL, TABLES, Field
from gasnlp.codegen.records.amounts import Measure, Price
from gasnlp.codegen.records.candidates import joined
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.machines import Machinery
from gasnlp.codegen.records.network import CONSTANTS, CompressorStation, Network, Node
from gasnlp.codegen.records.written import Quotable, Written

_ALWAYS = ("kind", "height", "heat_transfer", "has_bypass")
"""Shown even where every element has the default."""
_Sort = tuple[bool, Measure]
"""Whether a value is a gauge pressure, and what it measures if it is a flow."""


def network_tables(network: Network) -> dict[str, Columns]:
    """Without the tables and columns that would say nothing."""
    network = joined(network)
    tables = {"nodes": _elements(kinds.NODE, network.nodes)}
    every = (*network.arcs, *network.out_of_service)
    arcs = {kind: [arc for arc in every if kinds.kind_of(arc) is kind] for kind in kinds.ARCS}
    places = network.arc_index
    is_in_order = [arc.id for each in arcs.values() for arc in each if arc.id in places] == [
        *places
    ]
    for kind, each in arcs.items():
        tables[kind.table] = _elements(kind, each)
        if not is_in_order:
            tables[kind.table]["order"] = [places.get(arc.id, len(places)) + 1 for arc in each]
        if any(arc.id not in places for arc in each):
            tables[kind.table]["in service"] = ["yes" if a.id in places else "no" for a in each]
    stations = network.arcs_of(CompressorStation)
    tables |= _machines({arc.id: arc.machinery for arc in stations if arc.machinery})
    tables["rules"] = _rules(network)
    settings = [f"atmosphere={network.atmosphere or 'fixed'}", *network.choices]
    values: dict[str, Cell] = {**dict(each.split("=") for each in settings)}
    values |= {name: x for name, key in CONSTANTS.items() if (x := getattr(network, key))}
    tables["settings"] = _of_rows("settings", list(values.items()))
    return {name: table for name, table in tables.items() if any(table.values())}


def _elements(kind: Kind, records: Sequence[Any]) -> Columns:
    table: Columns = {"id": [record.id for record in records]}
    for field in kind.fields:
        keys = [_key(record, field) for record in records]
        values = [_value(record, field, key) for record, key in zip(records, keys, strict=True)]
        default = value_at(kind.blank, field.key)
        if field.key == "flow_min" and any(value_at(r, "is_storage") for r in records):
            default = None  # that of a storage is another
        if field.key in _ALWAYS or any(value not in (None, default) for value in values):
            values = [None if v == default and _is_infinite(v) else v for v in values]
            quotes = [_quote(record, key) for record, key in zip(records, keys, strict=True)]
            table |= column(field, values, quotes)
    labelled = [getattr(record, "labels", {}) for record in records]
    for title in dict.fromkeys(title for labels in labelled for title in labels):
        is_plain = parse_column(0, title, kind.terms.fields).role == LABEL or title == "name"
        table[title if is_plain else title + MARKED_LABEL] = [each.get(title) for each in labelled]
    return table


def _key(record: Any, field: Field) -> str:
    """A flow limit has a key for each measure."""
    if field.key not in ("flow_min", "flow_max"):
        return field.key
    keys = (field.key.replace("flow", measure) for measure in (Measure.MASS, Measure.ENERGY))
    return next((key for key in keys if isfinite(getattr(record, key))), field.key)


def _quote(record: Quotable, key: str) -> Written | None:
    """That of a flow limit tells its measure, however it was written."""
    quote = record.written.get(key)
    measure = next((each for each in Measure if key.startswith(each)), None)
    if measure and not (quote and FLOW.unit(quote.unit).measure is measure):
        return None if measure is Measure.VOLUME else Written(key, nan, measure.unit)
    return quote


def _value(record: Any, field: Field, key: str) -> Any:
    if isinstance(record, Node):
        if key == "kind":
            return kinds.type_of(record)
        if key.startswith("flow") and record.kind == "innode":
            return None
    return gas_value(record.gas, field) if field.is_of_gas else value_at(record, key)


def gas_value(gas: Gas | None, field: Field) -> Any:
    """A gas that has a name goes by it, and any other by its properties."""
    if gas is None:
        return None
    key, name = field.key.removeprefix("gas."), name_of(gas)
    if key == "gas":
        return name
    if key == "blend":
        return gas.hydrogen_share or None if name and name != "hydrogen" else None
    value = getattr(gas, key, None)
    is_unstated = key in ("viscosity", "hydrogen_share") and not (value or 0) > 0
    return None if is_unstated or (name and key != "temperature") else value


def column(field: Field, values: Sequence[Any], quotes: Sequence[Written | None]) -> Columns:
    """Gauge pressures stay gauge, and flows keep their measure. If they mix, cells have units."""
    if field.is_flag:
        return {field.name: [v if v is None else "yes" if v else "no" for v in values]}
    if not (dimension := field.dimension):
        return {field.name: list(values)}
    if dimension is PRICE:
        return _prices(field, values)
    written = [dimension.find(quote.unit) if quote else None for quote in quotes]
    sorts = [
        (bool(quote and quote.gauge), unit.measure if unit else Measure.VOLUME)
        for quote, unit in zip(quotes, written, strict=True)
    ]
    pairs = list(zip(values, sorts, strict=True))
    usual = [unit for unit, _ in Counter(q.unit for q in quotes if q).most_common()]
    units = [*usual, field.unit, *dimension.units]
    numbers = {(value, sort) for value, sort in pairs if value is not None and isfinite(value)}
    if found := _in_one_unit(numbers, dimension, units):
        unit, converted = found
        title = f"{field.name} [{label(unit)}]" if unit else field.name
        return {title: [_cell(value, converted.__getitem__) for value in values]}

    def with_own_unit(sort: _Sort, value: float) -> str:
        unit, number = _in_one_unit({(value, sort)}, dimension, units) or ("bar", {value: value})
        return f"{unambiguous(number[value])} {label(unit)}"

    return {field.name: [_cell(value, partial(with_own_unit, sort)) for value, sort in pairs]}


def _prices(field: Field, prices: Sequence[Price | None]) -> Columns:
    unit, *others = {price.unit for price in prices if price}
    if others or not unit:
        return {field.name: [price and price_cell(price) for price in prices]}
    return {f"{field.name} [{unit}]": [price and price.number for price in prices]}


def _in_one_unit(
    numbers: set[tuple[float, _Sort]], dimension: Dimension, units: Iterable[str]
) -> tuple[str, dict[float, float]] | None:
    for name in units:
        unit = dimension.find(name)
        if unit is None or any(sort != (unit.gauge, unit.measure) for _, sort in numbers):
            continue
        converted = {}
        for value, _ in numbers:
            if (number := in_unit(value, dimension, name)) is None:
                break
            converted[value] = number
        else:
            return name, converted
    return None


def _cell(value: float | None, finite: Callable[[float], Cell]) -> Cell:
    if value is None:
        return None
    return UNKNOWN if isnan(value) else finite(value) if isfinite(value) else NONE


def _is_infinite(value: object) -> bool:
    return isinstance(value, float) and not isfinite(value)


def _machines(stations: dict[str, Machinery]) -> dict[str, Columns]:
    compressors = [(name, unit) for name, each in stations.items() for unit in each.compressors]
    drives = list(dict.fromkeys((name, unit.drive) for name, unit in compressors))
    tables = {}
    for kind, rows in (
        (kinds.TURBO, compressors),
        (kinds.PISTON, compressors),
        (kinds.DRIVE, drives),
    ):
        own = [(name, unit) for name, unit in rows if kinds.kind_of(unit) is kind]
        table: Columns = {"station": [name for name, _ in own], "id": []}
        if kind is not kinds.DRIVE:
            table["drive"] = [value_at(unit, "drive.id") for _, unit in own]
        tables[kind.table] = table | _elements(kind, [unit for _, unit in own])
    members = [
        (name, configuration.id, number, unit.id)
        for name, each in stations.items()
        for configuration in each.configurations.values()
        for number, stage in enumerate(configuration.stages, start=1)
        for unit in stage
    ]
    return tables | {"configurations": _of_rows("configurations", members)}


def _rules(network: Network) -> Columns:
    words = {direction: word or None for word, direction in DIRECTIONS.items()}
    rows: list[tuple[Cell, ...]] = []
    for group in network.rules:
        for option in group.alternatives:
            demands: list[tuple[Cell, ...]] = [
                (d.arc, " or ".join(sorted(d.states)), words[d.direction], d.configuration)
                for d in option.demands
            ]
            rows += [(group.id, option.id, *demand) for demand in demands or [(None,) * 4]]
    return _of_rows("rules", rows)


def _of_rows(table: str, rows: Sequence[Sequence[Cell]]) -> Columns:
    fields = TABLES[table].fields
    return {field.name: [row[place] for row in rows] for place, field in enumerate(fields)}

"""Reading the tables of drives, compressors and configurations."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from gasnlp.codegen.formats.elements.building import build
from gasnlp.codegen.formats.elements.kinds import DRIVE, PISTON, TURBO, Kind
from gasnlp.codegen.formats.tables.items import Item
from gasnlp.codegen.formats.tables.network.book import Book
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.records.machines import Compressor, Configuration, Drive, Machinery
from gasnlp.codegen.records.network import Arc, CompressorStation

_FUEL_PER_POWER = 3.0
"""Of a drive that burns gas, if its curve is not given: an efficiency of one third."""


def read_machinery(book: Book, arcs: Mapping[str, Arc]) -> dict[str, Arc]:
    """The stations, each with its machines."""
    stations = {name: arc for name, arc in arcs.items() if isinstance(arc, CompressorStation)}

    def by_station(table: str) -> Iterator[tuple[str, Table]]:
        for first, rows in book.groups(table, "station"):
            if first.id in stations:
                yield first.id, rows
            else:
                first.unknown("station", first.id, stations)

    def items(kind: Kind) -> Iterator[tuple[str, Item]]:
        return ((name, e) for name, rows in by_station(kind.table) for e in rows.items("id"))

    drives: dict[str, dict[str, Drive]] = {name: {} for name in stations}
    rows = list(items(DRIVE))
    for name, item in rows:
        drives[name][item.id] = _drive(item)
    compressors: dict[str, dict[str, Compressor]] = {name: {} for name in stations}
    for kind in (TURBO, PISTON):
        for name, item in items(kind):
            if item.id in compressors[name]:
                item.fault("duplicate id: a turbo compressor of this station has it")
            compressors[name][item.id] = _compressor(item, kind, drives[name])
    for name, item in rows:
        if not (compressors[name] or item.has("power max")):
            item.fault("a curve needs a compressor that it drives: give power max instead")
    configurations = {
        name: [_configuration(*each, compressors[name]) for each in rows.groups("id")]
        for name, rows in by_station("configurations")
    }
    return {
        name: replace(station, machinery=Machinery.of(units.values(), configurations.get(name, ())))
        if (units := compressors[name])
        else _with_nameplate(station, list(drives[name].values()))
        for name, station in stations.items()
    }


def _with_nameplate(station: CompressorStation, drives: list[Drive]) -> CompressorStation:
    """Without compressors, its drives still limit its power."""
    power = sum(drive.power_limit[0][0] for drive in drives)
    if not (drives and power < station.power_max):
        return station
    quote = drives[0].written.get("power_limit")
    quotes = {"power_max": quote._replace(value=power, unit="MW")} if quote else {}
    return replace(station, power_max=power, written={**station.written, **quotes})


def _drive(item: Item) -> Drive:
    row = item.described(DRIVE)
    drive: Drive = build(row)
    if row.states("power max") == row.states("power"):
        item.fault("give either power max, or the coefficients power 00 to power 22")
    if row.states("energy rate"):
        return drive
    factor = _FUEL_PER_POWER if drive.burns_gas else 1.0
    item.warn(f"energy rate is missing: taken as {factor:g} times the shaft power")
    return replace(drive, energy_rate=(0.0, factor, 0.0), explicit=True)


def _compressor(item: Item, kind: Kind, drives: Mapping[str, Drive]) -> Compressor:
    compressor: Compressor = build(item.described(kind))
    if (name := item.text("drive")) in drives:
        return replace(compressor, drive=drives[name])
    hint = item.findings.suggestion(name, drives)
    item.fault(f"its station has no drive {name[:200]!r}{hint}" if name else "drive is missing")
    return compressor


def _configuration(first: Item, rows: Table, units: Mapping[str, Compressor]) -> Configuration:
    stages: dict[str, list[Compressor]] = {}
    for item in rows.items("compressor", units):
        stages.setdefault(item.text("stage") or "1", []).append(units[item.id])
    numbers = [str(place + 1) for place in range(len(stages))]
    if set(numbers) != set(stages):
        first.fault(f"its stages must count from 1 to {len(stages)}")
    return Configuration(first.id, tuple(tuple(stages.get(number, ())) for number in numbers))

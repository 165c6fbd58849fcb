"""Reading the tables of drives, compressors and configurations."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from gasnlp.codegen.formats.elements.building import build
from gasnlp.codegen.formats.elements.kinds import DRIVE, PISTON, TURBO, Kind
from gasnlp.codegen.formats.tables.items import Entry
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

    def entries(kind: Kind) -> Iterator[tuple[str, Entry]]:
        return ((name, e) for name, rows in by_station(kind.table) for e in rows.entries("id"))

    drives: dict[str, dict[str, Drive]] = {name: {} for name in stations}
    rows = list(entries(DRIVE))
    for name, entry in rows:
        drives[name][entry.id] = _drive(entry)
    compressors: dict[str, dict[str, Compressor]] = {name: {} for name in stations}
    for kind in (TURBO, PISTON):
        for name, entry in entries(kind):
            if entry.id in compressors[name]:
                entry.fault("duplicate id: a turbo compressor of this station has it")
            compressors[name][entry.id] = _compressor(entry, kind, drives[name])
    for name, entry in rows:
        if not (compressors[name] or entry.has("power max")):
            entry.fault("a curve needs a compressor that it drives: give power max instead")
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


def _drive(entry: Entry) -> Drive:
    row = entry.described(DRIVE)
    drive: Drive = build(row)
    if row.states("power max") == row.states("power"):
        entry.fault("give either power max, or the coefficients power 00 to power 22")
    if row.states("energy rate"):
        return drive
    factor = _FUEL_PER_POWER if drive.burns_gas else 1.0
    entry.warn(f"energy rate is missing: taken as {factor:g} times the shaft power")
    return replace(drive, energy_rate=(0.0, factor, 0.0), explicit=True)


def _compressor(entry: Entry, kind: Kind, drives: Mapping[str, Drive]) -> Compressor:
    compressor: Compressor = build(entry.described(kind))
    if (name := entry.text("drive")) in drives:
        return replace(compressor, drive=drives[name])
    hint = entry.findings.suggestion(name, drives)
    entry.fault(f"its station has no drive {name[:200]!r}{hint}" if name else "drive is missing")
    return compressor


def _configuration(first: Entry, rows: Table, units: Mapping[str, Compressor]) -> Configuration:
    stages: dict[str, list[Compressor]] = {}
    for entry in rows.entries("compressor", units):
        stages.setdefault(entry.text("stage") or "1", []).append(units[entry.id])
    numbers = [str(place + 1) for place in range(len(stages))]
    if set(numbers) != set(stages):
        first.fault(f"its stages must count from 1 to {len(stages)}")
    return Configuration(first.id, tuple(tuple(stages.get(number, ())) for number in numbers))

"""A .cs file: the machinery of each compressor station."""

from collections.abc import Collection, Mapping

from gasnlp.codegen.formats.gaslib.element import Element, by_id
from gasnlp.codegen.formats.gaslib.machines import read_compressor, read_drive
from gasnlp.codegen.records.machines import Compressor, Configuration, Machinery

Compressors = Mapping[str, Compressor | None]
"""By id; None for one whose fault has been noted."""


def read_stations(root: Element, stations: Collection[str]) -> dict[str, Machinery]:
    """`stations` are the ids of the network's stations."""
    elements = by_id(root.children("compressorStation"))
    if elements and not any(name in stations for name in elements):
        root.fault("none of its stations is in the network; is this file from another network?")
        return {}
    for name, element in elements.items():
        if name not in stations:
            element.unknown("compressor station", name, stations)
    return {name: _machinery(element) for name, element in elements.items()}


def _machinery(station: Element) -> Machinery:
    station.skip_attributes("buildingCost", "upgradeCost")
    compressors = _compressors(station)
    if not compressors:
        station.fault("has no compressor")
    sound = tuple(compressor for compressor in compressors.values() if compressor)

    elements = station.grandchildren("configurations", "configuration")
    for element in elements:
        element.id = element.attribute("confId", required=True)
    named = by_id(element for element in elements if element.id)
    configurations = [_configuration(element, compressors) for element in named.values()]
    if not elements:
        station.warn("no configurations: each compressor may run alone, or all in parallel")
    return Machinery.of(sound, configurations)


def _compressors(station: Element) -> Compressors:
    drives = {
        name: read_drive(each) for name, each in by_id(station.grandchildren("drives")).items()
    }
    compressors: dict[str, Compressor | None] = {}
    for name, element in by_id(station.grandchildren("compressors")).items():
        drive_id = element.attribute("drive", required=True)
        if drive_id and drive_id not in drives:
            element.unknown("drive", drive_id, drives)
        drive = drives.get(drive_id)
        compressors[name] = read_compressor(element, drive) if drive else None
    return compressors


def _configuration(element: Element, compressors: Compressors) -> Configuration:
    stages = _in_series(element)
    members = [stage.children("compressor") for stage in stages]
    _check_count(element, "nrOfSerialStages", len(stages))
    for stage, parallel in zip(stages, members, strict=True):
        _check_count(stage, "nrOfParallelUnits", len(parallel))
    if not members or not all(members):
        element.fault(f"configuration {element.id!r} needs a stage, and a compressor in each")
    for name, member in by_id(member for parallel in members for member in parallel).items():
        member.skip_attributes("nominalSpeed")
        if name not in compressors:
            hint = element.findings.suggestion(name, compressors)
            member.fault(f"configuration {element.id!r} names a compressor that is missing{hint}")

    machines = tuple(
        tuple(machine for member in parallel if (machine := compressors.get(member.id)))
        for parallel in members
    )
    return Configuration(element.id, machines)


def _in_series(configuration: Element) -> list[Element]:
    stages = configuration.children("stage")
    numbers = [stage.attribute("stageNr").lstrip("+0") for stage in stages]
    if len(stages) == 1:
        return stages
    expected = [str(position + 1) for position in range(len(stages))]
    if set(numbers) != set(expected):
        configuration.fault(f"the stageNr of its stages must count from 1 to {len(stages)}")
        return stages
    by_number = dict(zip(numbers, stages, strict=True))
    return [by_number[number] for number in expected]


def _check_count(element: Element, name: str, listed: int) -> None:
    stated = element.attribute(name)
    if stated and stated != str(listed):
        element.warn(f"{name} is {stated}, but the {listed} listed are used", topic=name)

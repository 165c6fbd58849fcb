"""The changes that a user asks for, parsed but not yet held against a network."""

import re
from collections.abc import Iterable, Iterator, Mapping
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.formats.files.settings_file import read_toml
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.quantities.numbers import parse_number

_Texts = Mapping[str, Any] | str
Changes = _Texts | PathLike[str] | Iterable[_Texts | PathLike[str]]
Fixes = _Texts | Iterable[_Texts]

_SECTIONS = ("scale", "remove", "add", "change", "build", "fix")


class Place(NamedTuple):
    """An option, or a file and a line."""

    file: str
    line: int | None = None

    def refusal(self, cause: str, element: str | None = None) -> InputError:
        return InputError(Problem(cause, self.file, self.line, element))


class Scale(NamedTuple):
    factor: float


class Removal(NamedTuple):
    element: str
    place: Place

    def __str__(self) -> str:
        return f"remove {self.element}"


class Addition(NamedTuple):
    element: str
    type: str
    values: tuple[tuple[str, str], ...]
    place: Place

    def __str__(self) -> str:
        return f"add {self.type} {self.element}: {', '.join(map('='.join, self.values))}"


class Construction(NamedTuple):
    element: str
    place: Place

    def __str__(self) -> str:
        return f"build {self.element}"


class Change(NamedTuple):
    element: str
    field: str
    value: str
    place: Place

    def __str__(self) -> str:
        return f"{self.element}:{self.field}={self.value}"


class Fix(NamedTuple):
    element: str
    state: str
    place: Place

    def __str__(self) -> str:
        return f"{self.element}={self.state}"


Edit = Scale | Removal | Addition | Construction | Change | Fix


def parse_edits(changes: Changes | None, fix: Fixes | None, scale: float | None) -> list[Edit]:
    """Raises an InputError with all that cannot be parsed."""
    findings, edits = Findings(), list[Edit]()
    items: list[tuple[str, Any, Place]] = [("scale", scale, Place("--scale"))] * (scale is not None)
    for item in _items(changes):
        with findings.collecting():
            items += _file(Path(item)) if _is_path(item) else [("change", item, Place("--change"))]
    for key, item, place in (*items, *(("fix", item, Place("--fix")) for item in _items(fix))):
        with findings.collecting():
            edits += _edits(key, item, place)
    findings.conclude()
    return edits


def _file(path: Path) -> Iterator[tuple[str, Any, Place]]:
    """Each item, with its section and its line."""
    file, line = read_toml(path), 1
    for key, content in file.content.items():
        line = file.line_of(key) or line
        for name, item in _entries(key, content):
            line = file.line_of(name, after=line - 1) or file.line_of(name) or line
            yield key, item, Place(str(path), line)


def _edits(key: str, item: Any, place: Place) -> Iterable[Edit]:
    match key:
        case "scale":
            return [_scale(item, place)]
        case "remove" | "build" if isinstance(item, str | int):
            return [(Removal if key == "remove" else Construction)(str(item), place)]
        case "remove" | "build":
            raise place.refusal(f'write {key} = ["ID", "ID"]')
        case "add" if isinstance(item, dict) and {"id", "type"} <= item.keys():
            values = tuple((k, _cell(v)) for k, v in item.items() if k not in ("id", "type"))
            return [Addition(str(item["id"]), str(item["type"]), values, place)]
        case "add":
            raise place.refusal("each [[add]] needs an id and a type")
        case "fix":
            return _fixes(item, place)
        case section if section in ("change", "changes") or ":" in section:
            return _changes(item, place)
    hint = did_you_mean(key, _SECTIONS) or f": use {', '.join(_SECTIONS)}"
    raise place.refusal(f"unknown key {key!r}{hint}")


def _scale(value: object, place: Place) -> Scale:
    try:
        factor = parse_number(str(value))
    except ValueError as error:
        raise place.refusal(f"scale: {error}") from None
    if not (isfinite(factor) and factor >= 0):
        raise place.refusal(f"scale must be 0 or more, not {factor:g}")
    return Scale(factor)


def _changes(item: object, place: Place) -> Iterator[Change]:
    name, value = _pair(item)
    element, _, field = (part.strip() for part in name.rpartition(":"))
    if isinstance(value, Mapping):
        for key, own in value.items():
            yield from _changes(
                (f"{name}{'.' if isinstance(own, Mapping) else ':'}{key}", own), place
            )
    elif element and field and _cell(value):
        yield Change(element, field, _cell(value), place)
    else:
        cause = "write ELEMENT:FIELD=VALUE UNIT, such as 'city_line:diameter=350 mm'"
        raise place.refusal(cause, name or str(item))


def _fixes(item: object, place: Place) -> Iterator[Fix]:
    element, state = _pair(item)
    if isinstance(state, Mapping):  # TOML takes the point in STATION.MACHINE for a table
        for key, own in state.items():
            yield from _fixes((f"{element}.{key}", own), place)
    elif element and isinstance(state, str) and state.strip():
        yield Fix(element, state.strip(), place)
    else:
        cause = "write ELEMENT=STATE, where STATE is open, closed, bypass or active"
        raise place.refusal(cause, element or str(item))


def _items(given: object) -> Iterator[Any]:
    """Texts, paths, and the pairs of mappings."""
    if isinstance(given, Mapping):
        yield from given.items()
    elif isinstance(given, Iterable) and not isinstance(given, str):
        for each in given:
            yield from _items(each)
    elif given is not None:
        yield given


def _is_path(item: object) -> bool:
    if isinstance(item, str):
        return item.lower().endswith(".toml") or (
            not re.search("[:=]", item) and Path(item).exists()
        )
    return isinstance(item, PathLike)


def _pair(item: object) -> tuple[str, Any]:
    """An id may hold any character, so a text is split at its last equals sign."""
    name, _, value = (
        (item[0], "=", item[1]) if isinstance(item, tuple) else str(item).rpartition("=")
    )
    return str(name).strip(), value


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).strip()


def _entries(key: str, content: Any) -> Iterator[tuple[str, Any]]:
    """Each item of a section, with the name by which its line is found."""
    if key == "add":
        by_type = isinstance(content, dict) and "id" not in content
        for kind, rows in content.items() if by_type else [(None, content)]:
            for row in rows if isinstance(rows, list) else [rows]:
                name = str(row.get("id", key)) if isinstance(row, dict) else key
                yield name, {"type": kind} | row if kind and isinstance(row, dict) else row
    elif key.removesuffix("s") in _SECTIONS:
        for item in _items(content):
            yield str(item[0] if isinstance(item, tuple) else item), item
    else:
        yield key, (key, content)

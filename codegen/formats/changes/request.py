"""The changes that a user asks for, parsed but not yet held against a network."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import isfinite, prod
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, Self

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.formats.files.settings_file import read_toml
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.quantities.numbers import parse_number

_Texts = Mapping[str, Any] | str
Changes = _Texts | PathLike[str] | Iterable[_Texts | PathLike[str]]
Fixes = _Texts | Iterable[_Texts]

_SECTIONS = ("scale", "remove", "add", "change", "fix")


class Place(NamedTuple):
    """An option, or a file and a line."""

    file: str
    line: int | None = None

    def problem(self, element: str | None, cause: str) -> Problem:
        return Problem(cause, self.file, self.line, element)


class Change(NamedTuple):
    element: str
    field: str
    value: str
    place: Place


class Fix(NamedTuple):
    element: str
    state: str
    place: Place


class Addition(NamedTuple):
    element: str
    type: str
    values: tuple[tuple[str, str], ...]
    place: Place


class Removal(NamedTuple):
    element: str
    place: Place


@dataclass(frozen=True)
class Request:
    """Its parts take effect in this order."""

    scale: float = 1.0
    removals: tuple[Removal, ...] = ()
    additions: tuple[Addition, ...] = ()
    changes: tuple[Change, ...] = ()
    fixes: tuple[Fix, ...] = ()

    @classmethod
    def of(
        cls, changes: Changes | None = None, fix: Fixes | None = None, scale: float | None = None
    ) -> Self:
        """Raises an InputError with all that cannot be parsed."""
        findings, parts = Findings(), []
        with findings.collecting():
            parts.append(Request(_factor(1 if scale is None else scale, Place("--scale"))))
        for item in _items(changes):
            with findings.collecting():
                parts.append(
                    _file(Path(item)) if _is_path(item) else _change(item, Place("--change"))
                )
        for item in _items(fix):
            with findings.collecting():
                parts.append(_fix(item, Place("--fix")))
        findings.conclude()
        return cls.joined(parts)

    @classmethod
    def joined(cls, parts: Iterable["Request"]) -> Self:
        parts = list(parts)
        return cls(
            prod(part.scale for part in parts),
            tuple(each for part in parts for each in part.removals),
            tuple(each for part in parts for each in part.additions),
            tuple(each for part in parts for each in part.changes),
            tuple(each for part in parts for each in part.fixes),
        )

    def __add__(self, other: "Request") -> Self:
        return self.joined([self, other])

    def respelled(self, spell: Callable[[str], str]) -> Self:
        """`spell` is a `spelling_of` the network's ids."""
        return type(self)(
            self.scale,
            tuple(each._replace(element=spell(each.element)) for each in self.removals),
            tuple(
                Addition(spell(name), kind, tuple((k, spell(v)) for k, v in values), place)
                for name, kind, values, place in self.additions
            ),
            tuple(Change(spell(e), field, spell(v), place) for e, field, v, place in self.changes),
            tuple(Fix(spell(name), spell(state), place) for name, state, place in self.fixes),
        )

    def __bool__(self) -> bool:
        return bool(self.describe())

    def describe(self) -> tuple[str, ...]:
        """A line for each change."""
        return (
            *([f"scale {self.scale:.12g}"] if self.scale != 1 else []),
            *(f"remove {removal.element}" for removal in self.removals),
            *(
                f"add {new.type} {new.element}: {', '.join(f'{k}={v}' for k, v in new.values)}"
                for new in self.additions
            ),
            *(f"{change.element}:{change.field}={change.value}" for change in self.changes),
            *(f"{fix.element}={fix.state}" for fix in self.fixes),
        )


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


def _change(item: object, place: Place) -> Request:
    name, value = _pair(item)
    if isinstance(value, Mapping):
        pairs = (
            (f"{name}{'.' if isinstance(v, Mapping) else ':'}{k}", v) for k, v in value.items()
        )
        return Request.joined(_change(pair, place) for pair in pairs)
    element, _, field = (part.strip() for part in name.rpartition(":"))
    if not element or not field or (cell := _cell(value)) == "":
        cause = "write ELEMENT:FIELD=VALUE UNIT, such as 'city_line:diameter=350 mm'"
        raise InputError(place.problem(name or str(item), cause))
    return Request(changes=(Change(element, field, cell, place),))


def _fix(item: object, place: Place) -> Request:
    element, state = _pair(item)
    if isinstance(state, Mapping):  # TOML takes the point in STATION.MACHINE for a table
        return Request.joined(_fix((f"{element}.{k}", v), place) for k, v in state.items())
    if not element or not isinstance(state, str) or not state.strip():
        cause = "write ELEMENT=STATE, where STATE is open, closed, bypass or active"
        raise InputError(place.problem(element or str(item), cause))
    return Request(fixes=(Fix(element, state.strip(), place),))


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).strip()


def _factor(value: object, place: Place) -> float:
    try:
        factor = parse_number(str(value))
    except ValueError as error:
        raise InputError(place.problem(None, f"scale: {error}")) from None
    if not (isfinite(factor) and factor >= 0):
        raise InputError(place.problem(None, f"scale must be 0 or more, not {factor:g}"))
    return factor


def _file(path: Path) -> Request:
    file, findings, parts, line = read_toml(path), Findings(), [], 1
    for key, content in file.content.items():
        line = file.line_of(key) or line
        for name, item in _entries(key, content):
            line = file.line_of(name, after=line - 1) or file.line_of(name) or line
            with findings.collecting():
                parts.append(_entry(key, item, Place(str(path), line)))
    findings.conclude()
    return Request.joined(parts)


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


def _entry(key: str, item: Any, place: Place) -> Request:
    match key:
        case "scale":
            return Request(_factor(item, place))
        case "remove" if isinstance(item, str | int):
            return Request(removals=(Removal(str(item), place),))
        case "remove":
            raise InputError(place.problem(None, 'write remove = ["ID", "ID"]'))
        case "add" if isinstance(item, dict) and {"id", "type"} <= item.keys():
            values = tuple((k, _cell(v)) for k, v in item.items() if k not in ("id", "type"))
            return Request(additions=(Addition(str(item["id"]), str(item["type"]), values, place),))
        case "add":
            raise InputError(place.problem(None, "each [[add]] needs an id and a type"))
        case "fix":
            return _fix(item, place)
        case section if section in ("change", "changes") or ":" in section:
            return _change(item, place)
    hint = did_you_mean(key, _SECTIONS) or f": use {', '.join(_SECTIONS)}"
    raise InputError(place.problem(None, f"unknown key {key!r}{hint}"))

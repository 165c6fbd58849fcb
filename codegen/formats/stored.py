"""A network or a nomination as JSON, whole and to the last digit, for a run's `inputs/`.

A record is an object with its class under `$`, and without the fields that have their default.
"""

import json
from dataclasses import MISSING, Field, fields, is_dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from gasnlp.codegen import errors
from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.reading import read_text
from gasnlp.codegen.formats.files.settings_file import parse_json
from gasnlp.codegen.records import decisions, gas, machines, network, nomination, written
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination

R = TypeVar("R", Network, Nomination)

_FORMAT = 1
_SUFFIX = ".gasnlp.json"
_CLASSES: dict[str, Any] = {
    name: each
    for module in (errors, decisions, gas, machines, network, nomination, written)
    for name, each in vars(module).items()
    if isinstance(each, type) and (is_dataclass(each) or hasattr(each, "_fields"))
}
"""No file can make an object of any other class."""


def is_stored(path: Path) -> bool:
    return path.name.endswith(_SUFFIX)


def stored_name(record: Network | Nomination) -> str:
    return f"{'network' if isinstance(record, Network) else 'nomination'}{_SUFFIX}"


def store(record: Network | Nomination, folder: Path) -> Path:
    """A network without the nomination that it may hold."""
    path = folder / stored_name(record)
    bare = replace(record, nomination=None) if isinstance(record, Network) else record
    path.write_text(as_text(bare), encoding="utf-8")
    return path


def as_text(record: Network | Nomination) -> str:
    content = {"format": _FORMAT, "record": _encoded(record)}
    return json.dumps(content, separators=(",", ":")) + "\n"


def read_stored(path: Path, kind: type[R]) -> R:
    try:
        content = parse_json(read_text(path), path)
        if content["format"] != _FORMAT:
            raise InputError(Problem(f"has format {content['format']!r}, not {_FORMAT}", str(path)))
        record = _decoded(content["record"])
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(Problem(f"is damaged: {error!r}", str(path))) from None
    if not isinstance(record, kind):
        cause = f"holds no {kind.__name__.lower()}; are the files in the right order?"
        raise InputError(Problem(cause, str(path)))
    return record


def _encoded(value: Any) -> Any:
    if value is None or type(value) in (str, float, int, bool):
        return value
    kind: type = type(value)
    if known := _layout(kind):
        name, defaults = known
        values = ((key, getattr(value, key), default) for key, default in defaults.items())
        return {"$": name} | {key: _encoded(own) for key, own, default in values if own != default}
    if isinstance(value, frozenset):
        return {"$": "states", "of": sorted(value)}
    if isinstance(value, tuple | list):
        return list(map(_encoded, value))
    if isinstance(value, float | int | str):  # of a subclass, such as NumPy's
        return value
    return {"$": "mapping", "of": {key: _encoded(each) for key, each in value.items()}}


@cache
def _layout(kind: type) -> tuple[str, dict[str, Any]] | None:
    """The name of a record's class, and its fields with their defaults."""
    base: Any = next((each for each in kind.__mro__ if _CLASSES.get(each.__name__) is each), None)
    if base is None:
        return None
    if is_dataclass(base):
        return base.__name__, {each.name: _default(each) for each in fields(base)}  # type: ignore[union-attr]
    return base.__name__, {name: base._field_defaults.get(name, MISSING) for name in base._fields}


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_decoded, value))
    if not isinstance(value, dict):
        return value
    name = value.pop("$")
    if name == "states":
        return frozenset(map(decisions.State, value["of"]))
    if name == "mapping":
        return {key: _decoded(each) for key, each in value["of"].items()}
    return _CLASSES[name](**{key: _decoded(each) for key, each in value.items()})

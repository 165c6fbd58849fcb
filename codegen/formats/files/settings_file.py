"""Users' TOML and JSON files: parsed, and able to say on which line a key stands."""

import json
import re
import tomllib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats import limits
from gasnlp.codegen.formats.files.reading import read_text

FORMAT = 1
"""The version of every kind of file that gasnlp defines."""

_STRING = r""" "(?:[^"\\\n]++|\\.)*+"? """
_TOML_TEXT = re.compile(
    r""" "{3}(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5} | '{3}(?:[^']++|'(?!''))*+'{0,5} |"""
    rf"""{_STRING} | '[^'\n]*+'? | \#.*""",
    re.VERBOSE,
)
_JSON_TEXT = re.compile(_STRING, re.VERBOSE)
"""Where brackets, dots and digits mean nothing."""
_WORD = re.compile(r"[\w-]+")
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{limits.DEPTH}}}")
_LONG_NUMBER = re.compile(rf"[0-9](?<!\w.)\w{{{limits.DIGITS}}}")


@dataclass(frozen=True)
class SettingsFile:
    path: Path
    text: str
    content: dict[str, Any]

    def line_of(self, *keys: str, after: int = 0) -> int | None:
        """Of the last key, each being sought from the one before it on."""
        for key in keys:
            pattern = re.compile(rf"^[^#]*?(?<![\w-]){re.escape(key)}(?![\w-])")
            candidates = min(
                (self._lines_by_word.get(word, []) for word in _WORD.findall(key)),
                key=len,
                default=range(len(self._lines)),
            )
            later = (candidates[n] for n in range(bisect_left(candidates, after), len(candidates)))
            if (after := next((n for n in later if pattern.search(self._lines[n])), -1)) < 0:
                return None
        return after + 1

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _lines_by_word(self) -> dict[str, Sequence[int]]:
        """So that thousands of keys are found in linear time."""
        index = defaultdict(list)
        for number, line in enumerate(self._lines):
            for word in set(_WORD.findall(line)):
                index[word].append(number)
        return dict(index)

    def problem(self, cause: str, *keys: str, after: int = 0) -> Problem:
        return Problem(cause, str(self.path), self.line_of(*keys, after=after))


def read_toml(path: Path) -> SettingsFile:
    text = _read(path, limits.SETTINGS_BYTES, _TOML_TEXT)
    _check_limits(_TOML_TEXT.sub(lambda found: "x" + "\n" * found[0].count("\n"), text), path)
    try:
        return _of_known_format(SettingsFile(path, text, tomllib.loads(text)))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = int(place[1]) if place else text.count("\n") + 1
        raise _unreadable(f"not valid TOML: {error}", path, text, line) from None


def read_json(path: Path, limit: int = limits.FILE_BYTES) -> SettingsFile:
    """One of gasnlp's own kinds."""
    text = _read(path, limit, _JSON_TEXT)
    content = parse_json(text, path)
    if not isinstance(content, dict):
        raise InputError(Problem("must hold a JSON object", str(path), 1))
    return _of_known_format(SettingsFile(path, text, content))


def parse_json(text: str, path: Path) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for key, value in pairs:
            if key in content and content[key] != value:
                raise InputError(SettingsFile(path, text, {}).problem(f"'{key}' stands twice", key))
            content[key] = value
        return content

    if sum(map(text.count, ",[{")) > limits.JSON_VALUES:
        cause = f"the data exceed the limit of {limits.JSON_VALUES} values"
        raise InputError(Problem(cause, str(path)))
    _check_limits(_JSON_TEXT.sub("", text), path)
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        cause = error.msg
        if text[error.pos : error.pos + 1] in ("]", "}") and text[: error.pos].rstrip()[-1:] == ",":
            cause = "no comma may follow the last entry"
        raise _unreadable(f"not valid JSON: {cause}", path, text, error.lineno) from None


def write_json(path: Path, content: dict[str, Any], indent: int | None = 2) -> None:
    text = json.dumps({"format": FORMAT, **content}, indent=indent, ensure_ascii=False)
    path.write_text(text + "\n", encoding="utf-8")


def _read(path: Path, limit: int, quoted: re.Pattern[str]) -> str:
    """Text pasted from a page brings no-break spaces. Outside of quotes they count as blanks."""
    text = read_text(path, limit)
    if not text.strip():
        raise InputError(Problem("the file is empty", str(path)))
    if "\xa0" not in text:
        return text
    return re.sub(rf"({quoted.pattern})|\xa0", lambda m: m[1] or " ", text, flags=re.VERBOSE)


def _check_limits(bare: str, path: Path) -> None:
    """Of a text without its strings and comments. The parsers recurse, and have no limits."""

    def refuse(cause: str, position: int) -> NoReturn:
        raise InputError(Problem(cause, str(path), bare.count("\n", 0, position) + 1))

    too_deep = f"the nesting exceeds the limit of {limits.DEPTH} levels"
    signs = np.frombuffer(bare.encode("ascii", "replace"), "S1")
    opens = (signs == b"[") | (signs == b"{")
    brackets = np.flatnonzero(opens | (signs == b"]") | (signs == b"}"))
    depths = np.cumsum(np.where(opens[brackets], 1, -1))
    if (depths > limits.DEPTH).any():
        refuse(too_deep, int(brackets[np.argmax(depths > limits.DEPTH)]))
    if found := _LONG_KEY.search(bare):
        refuse(too_deep, found.start())
    if found := _LONG_NUMBER.search(bare):
        refuse(f"a number exceeds the limit of {limits.DIGITS} digits", found.start())


def _unreadable(cause: str, path: Path, text: str, line: int) -> InputError:
    shown = text.split("\n")[line - 1].strip()[:60]
    return InputError(Problem(f"{cause}; the line reads {shown!r}", str(path), line))


def _of_known_format(file: SettingsFile) -> SettingsFile:
    version = file.content.pop("format", FORMAT)
    if version not in (FORMAT, str(FORMAT)):
        cause = f"has format {version!r}, and this release of gasnlp reads format {FORMAT}"
        raise InputError(file.problem(cause, "format"))
    return file

"""Text, in whatever encoding an editor or a spreadsheet saved it."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from math import inf
from pathlib import Path
from unicodedata import is_normalized, normalize

from charset_normalizer import from_bytes

from gasnlp.codegen.errors import InputError, Problem

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
"""Among all encodings, a short file from Windows would pass for Japanese."""


def decode(data: bytes, path: Path) -> str:
    """The text in `data`, without byte-order mark and with every line ending in a line feed."""
    matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=inf, preemptive_behaviour=False)
    # With any arguments, best() takes some UTF-8 that holds € or → for Windows-1252.
    best = min(matches, key=lambda m: ("\0" in str(m), m.encoding != "utf_8"), default=None)
    if best is None or "\0" in str(best):
        raise InputError(Problem("this is not a text file, or it is damaged", str(path)))
    return re.sub(r"\r\r\n|\r\n?", "\n", str(best)).lstrip("\ufeff").rstrip("\x1a")


def spelling_of(ids: Iterable[str]) -> Callable[[str], str]:
    """Stores a text's accents as these ids do: joined to their letters, or apart from them."""
    text = " ".join(ids)
    if text.isascii():
        return str
    if is_normalized("NFC", text):
        return partial(normalize, "NFC")
    return partial(normalize, "NFD") if is_normalized("NFD", text) else str

"""Users' text in generated files: ids become labels, and anything else a comment."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache

from gasnlp.codegen.algebra.sets import Set
from gasnlp.codegen.render.names import RESERVED
from gasnlp.codegen.render.spelling import in_ascii

_LONGEST = 63  # in GAMS
_UNSAFE = re.compile(r"[^A-Za-z0-9_.:/+@#~-]+")
_BARE = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def file_labels(members: Set) -> tuple[str, ...]:
    """A set's labels as all three languages write them: safe, and distinct ignoring case."""
    return _distinct(members.labels)


def label_positions(members: Set) -> Mapping[str, int]:
    """Positions by label in lower case, since GAMS may return a label in another case."""
    return {label.lower(): position for position, label in enumerate(file_labels(members))}


def quoted_labels(members: Set) -> tuple[str, ...]:
    """The labels for GAMS and AMPL data, in quotes unless they are plain words."""
    return _quoted(members.labels)


def renamed(members: Set) -> Iterator[tuple[str, str]]:
    """Label and id, wherever the two differ."""
    pairs = zip(file_labels(members), members.labels, strict=True)
    return ((label, original) for label, original in pairs if label != original)


def comment_lines(text: str, width: int) -> list[str]:
    """Any text as lines in which no language finds a line break or a %macro%."""
    printable = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    inert = re.sub(r"%(?=\S.*%)", "% ", printable)
    return textwrap.wrap(inert, width, break_on_hyphens=False) or [""]


@lru_cache(maxsize=16)
def _distinct(ids: tuple[str, ...]) -> tuple[str, ...]:
    # Ids that can stay as they are choose first, so that a mended one never takes their name.
    owners: dict[str, str] = {}
    for original in ids:
        if 0 < len(original) <= _LONGEST and not _UNSAFE.search(original):
            owners.setdefault(original.lower(), original)
    repeats: Counter[str] = Counter()

    def label(original: str) -> str:
        if owners.get(original.lower()) == original:
            return original
        mended = stem = _mend(original)
        while mended.lower() in owners:
            repeats[stem.lower()] += 1
            suffix = f"~{repeats[stem.lower()] + 1}"
            mended = stem[: _LONGEST - len(suffix)] + suffix
        owners[mended.lower()] = original
        return mended

    return tuple(map(label, ids))


def _mend(original: str) -> str:
    safe = _UNSAFE.sub("_", in_ascii(original)) or "_"
    if len(safe) <= _LONGEST:
        return safe
    # Long ids tend to differ at one end or the other.
    return f"{safe[:16]}..{safe[-12:]}"


@lru_cache(maxsize=16)
def _quoted(ids: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(
        label if _BARE.fullmatch(label) and label.lower() not in RESERVED else f"'{label}'"
        for label in _distinct(ids)
    )

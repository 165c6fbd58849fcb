"""The warnings of many runs, each told once."""

import re
from collections.abc import Collection, Iterable

_AMOUNT = re.compile(r"(?<= )-?\d[\d.e+-]*(?= (?:%|×|m?bar|psi|[kM]?Pa|kg/s))")
"""A number with a unit, unlike an id or a line."""
WARNING_SEPARATOR = " | "


def merged_warnings(
    names: Iterable[str], cells: Iterable[str], known: Collection[str] = ()
) -> list[str]:
    """Each once, and with the cases that it concerns unless that is all of them.

    Of those that differ only in their numbers, the first case's stand for the others'.

    Args:
        names: Of each run's case.
        cells: Each run's warnings, joined by the separator.
        known: Those to leave out.
    """
    runs = list(zip(names, cells, strict=True))
    count = len({name for name, _ in runs})
    concerned: dict[str, dict[str, list[str]]] = {}
    for name, texts in runs:
        for text in filter(None, texts.split(WARNING_SEPARATOR)):
            if text not in known:
                concerned.setdefault(_AMOUNT.sub("", text), {}).setdefault(name, []).append(text)

    def worded(texts: dict[str, list[str]]) -> list[str]:
        (name, own), *others = texts.items()
        is_shared = all(theirs[0] == own[0] for _, theirs in others)
        more = f" and {'' if is_shared else 'likewise '}{len(others)} more" if others else ""
        prefix = "" if is_shared and len(texts) == count else f"{name}{more}: "
        return [prefix + text for text in dict.fromkeys(own)]

    return [line for texts in concerned.values() for line in worded(texts)]

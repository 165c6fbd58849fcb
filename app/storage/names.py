"""Names that are fit for tables and for folders on any file system."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from gasnlp.codegen.formats.files.reading import stem
from gasnlp.storage.digests import digest_of

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
"""Names that Windows keeps for devices."""


def printable(text: str) -> str:
    """File names may hold bytes that are no text."""
    return text.encode(errors="backslashreplace").decode()


def distinct_names(paths: Iterable[Path]) -> dict[Path, str]:
    """Each file's stem or, where stems are equal, as much of its path as tells them apart."""
    namesakes = defaultdict(list)
    names = {path: stem(path) for path in paths}
    for path, name in names.items():
        namesakes[name].append(path)
    for group in (group for group in namesakes.values() if len(group) > 1):
        places = [path.resolve().parts for path in group]
        depth = next(
            depth
            for depth in range(1, 1 + max(map(len, places)))
            if len({place[-depth:] for place in places}) == len(group)
        )
        names.update(zip(group, ("/".join(place[-depth:]) for place in places), strict=True))
    return {path: printable(name) for path, name in names.items()}


def folder_names(names: list[str]) -> list[str]:
    """A plain name stays. Any other, or one that differs from another only in case, gets a tag."""
    spellings = Counter(name.lower() for name in names)

    def folder(name: str, position: int) -> str:
        plain = re.sub(r"[^\w.-]+", "-", name, flags=re.ASCII)[:80].strip(".-")
        if (
            plain
            and plain == name
            and spellings[name.lower()] == 1
            and not _RESERVED.fullmatch(name)
        ):
            return name
        return f"{plain.replace('.', '-')}+{digest_of(name, names[:position].count(name))[:8]}"

    return [folder(name, position) for position, name in enumerate(names)]

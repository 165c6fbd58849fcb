"""Which files of an output folder a run may replace: only those that gasnlp wrote, as it did."""

import json
import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from hashlib import file_digest
from itertools import count
from os.path import lexists
from pathlib import Path

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.reading import read_text
from gasnlp.codegen.formats.files.settings_file import parse_json
from gasnlp.codegen.formats.files.transaction import Transaction, refuse_to_replace, transaction
from gasnlp.storage.migrations.outputs import UNRECORDED, upgraded_manifest

MANIFEST = ".gasnlp-files"
"""The files that a later run may replace or remove, each with its digest as it was written."""

RESULT_FILE = "result.json"
INCOMPLETE = "incomplete"
KEPT = "kept"

_MARKERS = {
    "study.json": "a study",
    "outages.csv": "a study of outages",
    "capacities.csv": "a table of capacities",
    "run.json": "a run of a study",
    RESULT_FILE: "a result",
    "recipe.json": "a rendered model",
}
"""By these files a folder shows what it holds, which only its like may replace. They go first and
come last, so that they never stand beside another run's files."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Workspace:
    folder: Path
    files: Path
    """What is written here gets published."""
    scratch: Path
    """What is written here is kept only if the run fails."""


@contextmanager
def publishing(
    folder: Path,
    expected: Collection[str] = (),
    *,
    keep: bool = False,
    spare: Collection[str] = (),
    read: Collection[Path] = (),
) -> Iterator[Workspace]:
    """Publish on success. The files of earlier runs go, but for `spare`; with `keep`, none do.

    The `expected` names are checked up front, so that a long run does not end in a refusal. An
    edited file of such a name is set aside, even if its successor comes only later. `read` holds
    the resolved paths of the run's inputs.
    """
    with transaction(folder) as change:
        ours = written_files(folder)
        spare = ours if keep else spare
        if _MARKERS.keys() & expected:
            _refuse_other_content(folder, ours.keys() - {*expected, *spare})
        _refuse_foreign(folder, expected, ours)
        for path in (folder / name for name in expected if (folder / name).is_file()):
            path.rename(path)  # which Windows refuses while a program has it open
        try:
            yield Workspace(folder, change.files, change.scratch)
            _publish(change, spare, expected, read)
        except BaseException as error:
            if any(path.is_file() for path in change.scratch.rglob("*")):
                with suppress(OSError, InputError):  # the first error says more
                    change.files.rename(change.files.with_name("abandoned"))
                    change.files.mkdir()
                    change.scratch.rename(change.files / INCOMPLETE)
                    _publish(change, written_files(folder), (), read)
                    error.add_note(f"The files of the unfinished run are in {folder / INCOMPLETE}")
            raise


def _publish(
    change: Transaction, spare: Collection[str], expected: Collection[str], read: Collection[Path]
) -> None:
    folder, new, old = change.folder, _digests(change.files), written_files(change.folder)
    stale = old.keys() - new.keys() - set(spare)
    present = {name: _digest(folder / name) for name in (*new, *stale) if (folder / name).is_file()}
    inputs = {name for name in present if (folder / name).resolve() in read}
    differing = {name for name, digest in present.items() if digest != old.get(name)}
    edited = {name for name in differing if old.get(name) != UNRECORDED}
    unchanged = {name for name in new if new[name] == present.get(name)}
    if (earlier := inputs & set(expected)) - unchanged:  # a result that was read stays in one piece
        unchanged -= earlier
    incoming = new.keys() - unchanged
    _refuse_other_content(folder, stale - set(expected))
    _refuse_foreign(folder, incoming, old)
    refuse_to_replace([folder / name for name in inputs & incoming - set(expected)])

    # An input or an edit stays in place where nothing needs its name. If a user's own file is
    # what we would write, as is an input that lies in inputs/, it stays theirs.
    staying = (inputs | edited) & stale - set(expected)
    outgoing = present.keys() - unchanged - staying
    kept = _free_place(folder)
    moved = {name: f"{kept}/{name}" for name in sorted(outgoing & (differing | inputs))}
    listed = {name: digest for name, digest in old.items() if name not in stale - staying}
    listed |= {name: digest for name, digest in new.items() if name not in unchanged & edited}
    change.write(MANIFEST, json.dumps(listed, indent=0, sort_keys=True).encode())
    outgoing |= {MANIFEST} if lexists(folder / MANIFEST) else set()
    change.commit(
        new=sorted({*incoming, MANIFEST}, key=lambda name: (name in _MARKERS, name)),
        old=sorted(outgoing - moved.keys(), key=lambda name: (name not in _MARKERS, name)),
        renamed=moved,
    )

    for name in sorted(staying - inputs):
        _log.warning("%s is from an earlier run, and stays as it has been changed", folder / name)
    for name in sorted(moved.keys() & edited):
        _log.warning("%s had been changed, and is kept as %s", folder / name, folder / moved[name])
    if moved.keys() & inputs - edited:
        _log.warning("the files that this run read and then wrote anew are in %s", folder / kept)
    if moved.keys() - inputs - edited:
        _log.warning("files of an earlier release, perhaps changed, are in %s", folder / kept)


def _free_place(folder: Path) -> str:
    places = (f"{KEPT}-{number}" if number > 1 else KEPT for number in count(1))
    return next(place for place in places if not lexists(folder / place))


def _digest(file: Path) -> str:
    with file.open("rb") as content:
        return file_digest(content, "sha256").hexdigest()


def _digests(folder: Path) -> dict[str, str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return {file.relative_to(folder).as_posix(): _digest(file) for file in files}


def written_files(folder: Path) -> dict[str, str]:
    """A damaged list, or an entry that leads out of the folder, entitles to nothing."""
    try:
        listed = parse_json(read_text(folder / MANIFEST), folder / MANIFEST)
        digests = upgraded_manifest(listed)
        root = folder.resolve()
        return {n: d for n, d in digests.items() if (folder / n).resolve().is_relative_to(root)}
    except (InputError, ValueError, TypeError):
        return {}


def _refuse_other_content(folder: Path, outgoing: Collection[str]) -> None:
    for marker, content in _MARKERS.items():
        if marker in outgoing and (folder / marker).exists():
            cause = f"holds {content}, which this run would remove; choose another folder"
            raise InputError(Problem(cause, str(folder)))


def _refuse_foreign(folder: Path, names: Collection[str], ours: Collection[str]) -> None:
    cause = "is in the way and was not written by gasnlp; move it or choose another folder"
    foreign = [name for name in sorted(names) if name not in ours and lexists(folder / name)]
    parents = {parent.as_posix() for name in names for parent in Path(name).parents[:-1]}
    foreign += [name for name in sorted(parents) if (folder / name).is_file()]
    if foreign:
        raise InputError(Problem(cause, str(folder / name)) for name in foreign)

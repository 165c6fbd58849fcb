"""Changing the files of a folder all at once, or not at all. Every command writes through this.

New files are prepared in a hidden folder. Then the old ones move out and the new ones in, by a
journal that is written first. While the journal exists, the moves can be undone. Libraries replace
one file atomically, but none does so for several in a folder that also holds the user's own.
"""

import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from os.path import lexists, realpath
from pathlib import Path

from filelock import FileLock, Timeout

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.settings_file import read_json, write_json

_LOCK = ".gasnlp-lock"
_STAGING = Path(".gasnlp-staging")
_NEW, _OLD, _JOURNAL = _STAGING / "new", _STAGING / "old", _STAGING / "journal.json"
_LOCK_TIMEOUT = 1.0
"""Seconds. Enough for another command that only puts a file there."""

_locked_folders: ContextVar[frozenset[Path]] = ContextVar("locked_folders", default=frozenset())


@dataclass(frozen=True)
class Transaction:
    """Names are relative to the folder."""

    folder: Path

    @property
    def files(self) -> Path:
        """Where the new files are prepared."""
        return self.folder / _NEW

    @property
    def scratch(self) -> Path:
        return self.folder / _STAGING / "scratch"

    def write(self, name: str, content: bytes) -> None:
        with _writing(self.folder, name):
            (self.files / name).parent.mkdir(parents=True, exist_ok=True)
            (self.files / name).write_bytes(content)

    def commit(
        self, new: Iterable[str], old: Iterable[str] = (), renamed: Mapping[str, str] = {}
    ) -> None:
        """The `old` files go, then some are renamed, then the `new` come, each in their order."""
        moves = [
            *((name, (_OLD / name).as_posix()) for name in old),
            *renamed.items(),
            *(((_NEW / name).as_posix(), name) for name in new),
        ]
        write_json(self.folder / _STAGING / "draft", {"moves": moves}, indent=None)
        try:
            (self.folder / _STAGING / "draft").replace(self.folder / _JOURNAL)
            for source, target in moves:
                _move(self.folder, source, target)
            (self.folder / _JOURNAL).unlink()
        finally:
            _undo(self.folder)


@contextmanager
def transaction(folder: Path) -> Iterator[Transaction]:
    """Raises InputError, with the file's name, for whatever cannot be written."""
    with ExitStack() as stack:
        if not lexists(folder):
            stack.callback(_prune, folder.parent, f"{folder.name}/{_LOCK}")  # if it stays empty
        if Path(realpath(folder)) not in _locked_folders.get():
            stack.enter_context(_lock(folder))
        stack.enter_context(_writing(folder))
        stack.callback(_clear, folder)
        _clear(folder)  # after a run that was killed
        started = Transaction(folder)
        started.files.mkdir(parents=True)
        started.scratch.mkdir()
        yield started


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps other runs out from between the transactions of a long one."""
    with _lock(folder):
        token = _locked_folders.set(_locked_folders.get() | {folder.resolve()})
        try:
            recover(folder)
            yield
        finally:
            _locked_folders.reset(token)


def recover(path: Path) -> None:
    """Before a file or folder is read: undo the moves of a run that was killed among them."""
    for folder in (path.parent, path):
        if lexists(folder / _JOURNAL):
            with suppress(_BusyError), transaction(folder):
                pass


def refuse_to_replace(inputs: Collection[Path]) -> None:
    if inputs:
        cause = "is an input of this run, which would replace it; choose another target"
        raise InputError(Problem(cause, str(path)) for path in sorted(inputs))


class _BusyError(InputError):
    pass


@contextmanager
def _lock(folder: Path) -> Iterator[None]:
    """The system frees it however the run ends."""
    with _writing(folder):
        if folder.is_file():
            raise InputError(Problem("this is a file, and the results need a folder", str(folder)))
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(folder / _LOCK).acquire(timeout=_LOCK_TIMEOUT)
        except Timeout:
            cause = "another run is writing to this folder; wait for it, or choose another folder"
            raise _BusyError(Problem(cause, str(folder))) from None
    with lock:
        try:
            yield
        finally:
            with suppress(OSError):
                (folder / _LOCK).unlink()


@contextmanager
def _writing(folder: Path, name: str = "") -> Iterator[None]:
    """A full disk names no file, so `name` does."""
    try:
        yield
    except OSError as error:
        path = Path(error.filename or folder / name)
        if path.is_relative_to(folder / _NEW):
            path = folder / path.relative_to(folder / _NEW)
        elif path.is_relative_to(folder / _STAGING) or path == folder / _LOCK:
            path = folder
        cause = f"cannot be written: {error.strerror or error}"
        if isinstance(error, PermissionError) and path.is_file():
            cause += "; close it if another program has it open"
        raise InputError(Problem(cause, str(path))) from None


def _move(folder: Path, source: str, target: str) -> None:
    (folder / target).parent.mkdir(parents=True, exist_ok=True)
    (folder / source).replace(folder / target)
    _prune(folder, source)


def _prune(folder: Path, name: str) -> None:
    """The empty folders on the way to a file."""
    with suppress(OSError):
        for parent in () if Path(name).is_relative_to(_STAGING) else Path(name).parents[:-1]:
            (folder / parent).rmdir()


def _undo(folder: Path) -> None:
    """May be cut short and run again. A journal that leads out of the folder moves nothing."""
    if not lexists(folder / _JOURNAL):
        return
    root = folder.resolve()
    for move in reversed(read_json(folder / _JOURNAL).content["moves"]):
        source, target = (root / name for name in move)
        if all(path.parent.resolve().is_relative_to(root) for path in (source, target)):
            if lexists(target) and not lexists(source):
                _move(folder, *reversed(move))
            _prune(folder, move[1])
    (folder / _JOURNAL).unlink()


def _clear(folder: Path) -> None:
    _undo(folder)
    shutil.rmtree(folder / _STAGING, ignore_errors=True)

"""Reading a user's file. A path may lead into a zip, as in `GasLib-582.zip/cold_1.scn`.

zipfile.Path neither limits what it unpacks nor refuses a member that leads out of the zip.
"""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache
from os import PathLike, scandir
from os.path import realpath
from pathlib import Path, PurePosixPath, PureWindowsPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats import limits
from gasnlp.codegen.formats.files.text import decode

AnyPath = str | PathLike[str]

_HIDDEN = (".", "~$", "__MACOSX")

_read: ContextVar[set[Path] | None] = ContextVar("read", default=None)


@contextmanager
def recording() -> Iterator[set[Path]]:
    """The resolved paths of the files that are read meanwhile, which no output may replace."""
    paths: set[Path] = set()
    token = _read.set(paths)
    try:
        yield paths
    finally:
        _read.reset(token)


def read_bytes(path: AnyPath, limit: int = limits.FILE_BYTES) -> bytes:
    """The content of a file or of a zip's member."""
    path = Path(path)
    with _reading(path):
        if (paths := _read.get()) is not None:
            paths.add(Path(realpath(path)))
        if archive := _enclosing_zip(path):
            zipped, members = _open_cached(archive)
            if path not in members:
                raise _refusal(path, "the zip holds no such file")
            check_size(members[path].file_size, path, limit)
            return read_member(zipped, members[path], path)
        if path.is_dir():
            raise _refusal(path, "this is a folder, not a file")
        check_size(path.stat().st_size, path, limit)
        with path.open("rb") as file:
            data = bytearray()
            while chunk := file.read(limits.MEGABYTE):  # a pipe does not know its size
                data += chunk
                check_size(len(data), path, limit)
        return bytes(data)


def read_text(path: AnyPath, limit: int = limits.FILE_BYTES) -> str:
    """The text of a file in any usual encoding, with every line ending in a line feed."""
    return decode(read_bytes(path, limit), Path(path))


def check_size(size: int, path: Path, limit: int = limits.FILE_BYTES) -> None:
    if size > limit:
        raise _refusal(path, f"the data exceed the limit of {limit // limits.MEGABYTE} MB")


def suffix(path: Path) -> str:
    """In lower case, and `.cs` also for `name.cs.xml`."""
    return Path(path.name.lower().removesuffix(".xml")).suffix


def stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() == ".xml" else path.stem


def exists(path: Path) -> bool:
    with _reading(path):
        archive = _enclosing_zip(path)
        return path in _open_cached(archive)[1] if archive else path.exists()


def is_zip(path: Path) -> bool:
    with _reading(path):
        return path.suffix.lower() == ".zip" and not path.is_dir()


def is_folder(path: Path) -> bool:
    """Whether `path` is a folder, a zip, or a folder inside a zip."""
    with _reading(path):
        if is_zip(path) or path.is_dir():
            return True
        archive = _enclosing_zip(path)
        return bool(archive and path not in _open_cached(archive)[1] and files_below(path))


def files_below(folder: Path) -> list[Path]:
    """The files at any depth in a folder or zip, without hidden ones."""
    with _reading(folder):
        archive = folder if is_zip(folder) else _enclosing_zip(folder)
        if not archive:
            return list(_walk(folder))
        found = [path for path in _open_cached(archive)[1] if path.is_relative_to(folder)]
    return sorted(path for path in found if not _is_hidden(path.relative_to(folder)))


def _walk(folder: Path) -> Iterator[Path]:
    """In order. A network's folder may hold thousands of nominations, and rglob is slow."""
    with suppress(PermissionError, FileNotFoundError, NotADirectoryError):
        for entry in sorted(scandir(folder), key=lambda entry: entry.name):
            if entry.name.startswith(_HIDDEN):
                continue
            if entry.is_dir(follow_symlinks=False):
                yield from _walk(folder / entry.name)
            elif entry.is_file():
                yield folder / entry.name


def files_beside(path: Path) -> list[Path]:
    """The files in the folder of `path`; for a member of a zip, those in the whole zip."""
    with _reading(path):
        if archive := _enclosing_zip(path):
            return files_below(archive)
        return sorted(each for each in path.parent.iterdir() if not each.name.startswith(_HIDDEN))


def open_zip(data: bytes, path: Path, limit: int = limits.UNPACKED_BYTES) -> ZipFile:
    """Refuses an archive that is past the limits, before anything is unpacked."""
    if data.count(b"PK\x01\x02") > limits.ZIP_MEMBERS:  # the signature of a directory entry
        raise _refusal(path, f"the zip exceeds the limit of {limits.ZIP_MEMBERS} files")
    with _reading(path):
        zipped = ZipFile(io.BytesIO(data))
    check_size(sum(member.file_size for member in zipped.infolist()), path, limit)
    return zipped


def read_member(zipped: ZipFile, member: ZipInfo, path: Path) -> bytes:
    """Unpacks no more than the member's stated size, whatever its data would yield."""
    check_size(member.file_size, path)
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # the others unpack without bound
        raise _refusal(path, "the zip uses an unusual compression: unpack it first")
    with _reading(path), zipped.open(member) as file:
        return file.read(member.file_size)


def _member_path(member: ZipInfo, archive: Path) -> PurePosixPath:
    """The member's place below its archive. A name that leads out of it is refused."""
    name = PurePosixPath(member.filename.replace("\\", "/"))
    if name.is_absolute() or any(
        part == ".." or PureWindowsPath(part).drive for part in name.parts
    ):
        raise _refusal(archive, f"the member {member.filename!r} leads out of the zip")
    return name


def _enclosing_zip(path: Path) -> Path | None:
    return next((parent for parent in path.parents if is_zip(parent)), None)


def _open_cached(archive: Path) -> tuple[ZipFile, dict[Path, ZipInfo]]:
    on_disk = next(path for path in (archive, *archive.parents) if path.exists()).stat()
    return _open_version(archive, (on_disk.st_ino, on_disk.st_mtime_ns, on_disk.st_size))


@lru_cache(maxsize=3)
def _open_version(archive: Path, version: object) -> tuple[ZipFile, dict[Path, ZipInfo]]:
    """A study reads thousands of members. Held in memory, a zip is safe to share after a fork."""
    zipped = open_zip(read_bytes(archive), archive)
    files = [member for member in zipped.infolist() if member.filename[-1:] not in "/\\"]
    return zipped, {archive / _member_path(member, archive): member for member in files}


def _is_hidden(relative: Path) -> bool:
    return any(part.startswith(_HIDDEN) for part in relative.parts)


def _refusal(path: Path, cause: str) -> InputError:
    return InputError(Problem(cause, str(path)))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise _refusal(path, "no such file") from None
    except OSError as error:
        raise _refusal(path, f"cannot be read: {error.strerror or error}") from None
    except (BadZipFile, zlib.error, EOFError) as error:
        raise _refusal(path, f"the zip is damaged or incomplete: {error}") from None
    except (RuntimeError, ValueError) as error:  # such as a password
        raise _refusal(path, f"cannot be read: {error}") from None

"""Downloading a GasLib instance into the user's cache.

With urllib, as pooch caps no size and would leave the unpacking, all files or none, to us anyway.
"""

import os
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from urllib.request import urlopen

from platformdirs import user_cache_path

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.reading import (
    AnyPath,
    check_size,
    files_below,
    is_zip,
    read_bytes,
    suffix,
)
from gasnlp.codegen.formats.files.transaction import Transaction, recover, transaction

SERVER = "https://gaslib.zib.de/download"

INSTANCES = {
    "GasLib-11": ("testData/GasLib-11-v1-20211130.zip",),
    "GasLib-24": ("testData/GasLib-24-v1-20211130.zip",),
    "GasLib-39": ("testData/GasLib-39-v1-20231119.zip",),
    "GasLib-40": ("testData/GasLib-40-v1-20211130.zip",),
    "GasLib-134": ("data/GasLib-134-v2-20211129.net", "data/Nominations-134-v2-20211129.zip"),
    "GasLib-135": ("testData/GasLib-135-v1-20211130.zip",),
    "GasLib-582": ("data/GasLib-582-v2-20211129.zip", "data/Nominations-582-v2-20211129.zip"),
    "GasLib-4197": ("data/GasLib-4197-v1-20220119.zip", "data/Nominations-4197-v1-20220119.zip"),
}
"""Below the server's address: the network, then its nominations if they come separately."""

CITATION = """\
GasLib is licensed under CC BY 3.0. Please cite:
  M. Schmidt et al., "GasLib - A Library of Gas Network Instances", Data 2(4):40, 2017,
  doi:10.3390/data2040040,
and the work that the header of the instance's .net file names.
"""

DownloadProgress = Callable[[str, int, int | None], None]

_TIMEOUT_SECONDS = 30
_CHUNK_BYTES = 1 << 16


def fetch(
    name: str,
    cache: AnyPath | None = None,
    *,
    progress: DownloadProgress | None = None,
    server: str = SERVER,
) -> Path:
    """Download a GasLib instance, unless it is there already. Its files appear all at once.

    Args:
        name: Such as `GasLib-582`, or `582`.
        cache: The folder that holds the instances. Default: the user's cache folder.
        progress: Gets a file's name, the bytes received so far, and its size or None.
        server: The address of a mirror.

    Returns:
        The instance's folder. Nominations that come separately are in its `nominations`.

    Raises:
        InputError: If the name is unknown, the download fails, or the folder holds other files.
    """
    name = _instance(name)
    folder = Path(cache or user_cache_path("gasnlp", appauthor=False), name)
    recover(folder)
    if _has_network(folder):
        return folder
    with transaction(folder) as change:
        if files_below(folder):
            raise InputError(Problem("holds other files; choose another folder", str(folder)))
        _install(name, server, change, progress)
    return folder


def _instance(name: str) -> str:
    for known in INSTANCES:
        if name.strip().lower() in (known.lower(), known.removeprefix("GasLib-")):
            return known
    raise InputError(f"unknown instance {name!r}: choose one of {', '.join(INSTANCES)}")


def _has_network(folder: Path) -> bool:
    return any(suffix(path) == ".net" for path in files_below(folder))


def _install(name: str, server: str, change: Transaction, report: DownloadProgress | None) -> None:
    targets = change.files, change.files / "nominations"
    for address, target in zip(INSTANCES[name], targets, strict=False):
        url = f"{server.rstrip('/')}/{address}"
        download = change.scratch / PurePosixPath(address).name
        try:
            download.write_bytes(_download(url, report))
            _unpack(download, target)
        except InputError as error:
            raise InputError(Problem(problem.cause, url) for problem in error.problems) from None
    if not _has_network(change.files):
        raise InputError(Problem("the download holds no .net file", server))
    change.write("CITATION.txt", CITATION.encode())
    change.commit(file.relative_to(change.files).as_posix() for file in files_below(change.files))


def _download(url: str, report: DownloadProgress | None) -> bytearray:
    if not url.lower().startswith(("https://", "http://")):
        raise InputError("the address must start with https:// or http://")
    name, data = PurePosixPath(url).name, bytearray()
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            size = response.length
            check_size(size or 0, Path(name))
            while chunk := response.read(_CHUNK_BYTES):
                data += chunk
                check_size(len(data), Path(name))
                if report:
                    report(name, len(data), size)
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(
            f"the download failed: {error}. The files are also listed at "
            "https://gaslib.zib.de/data.html, and gasnlp reads the zips as they are"
        ) from None
    if size and len(data) < size:
        raise InputError(f"the download broke off after {len(data)} of {size} bytes; try again")
    return data


def _unpack(download: Path, target: Path) -> None:
    """Writes plain files only, without the folder that they all share."""
    files = files_below(download) if is_zip(download) else [download]
    if not files:
        raise InputError("the zip is empty")
    shared = os.path.commonpath([file.parent for file in files])
    for file in files:
        unpacked = target / file.relative_to(shared)
        unpacked.parent.mkdir(parents=True, exist_ok=True)
        unpacked.write_bytes(read_bytes(file))

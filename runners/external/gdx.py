"""Reading the GDX file that the GAMS and GAMSPy models leave."""

import math
import struct
from pathlib import Path
from typing import Any

import numpy as np

from gasnlp.codegen.errors import BackendError
from gasnlp.runners.external.gams_system import library_directory
from gasnlp.runners.external.records import FOREIGN, UNFINISHED, Records, SolutionFile, fault
from gasnlp.runners.interface import Solution
from gasnlp.runners.statuses import gams_message, gams_status

_SECTION_OFFSETS = struct.pack("<i", 19510624)
"""Marks the place in the header where six offsets follow."""
_LAST_SECTION = b"\x06_DOMS_"


def read_gdx(path: Path) -> SolutionFile:
    container = _open(path)
    stamps = _frame(container, "fingerprint")
    if stamps is None:
        raise fault(path, FOREIGN)
    rows = _frame(container, "solve_report")
    report = {} if rows is None else dict(zip(rows.iloc[:, 0], rows["value"], strict=True))
    codes = [report.get(key, math.nan) for key in ("model_status", "solve_status")]
    if not all(map(math.isfinite, codes)):
        raise fault(path, UNFINISHED)
    iterations, seconds = report.get("iterations", 0), report.get("seconds", 0)
    ending = Solution(
        status=gams_status(*map(int, codes)),
        levels={},
        iterations=int(iterations) if math.isfinite(iterations) else None,
        seconds=float(seconds) if math.isfinite(seconds) else 0.0,
        message=gams_message(*map(int, codes)),
    )
    names = (*container.listVariables(), *container.listEquations())
    symbols = {name: _records(_frame(container, name)) for name in names}
    objective = symbols.get("objective_value")
    return SolutionFile(
        path=path,
        fingerprint=str(stamps.iloc[0, 0]),
        ending=ending,
        symbols=symbols,
        objective=float(objective.levels.sum()) if objective else None,  # 0 has no record
        from_gams=True,
    )


def _open(path: Path) -> Any:
    directory = library_directory()
    if directory is None:
        raise BackendError(f"reading {path.name} needs GAMS's libraries: pip install gamspy")
    if not _is_whole(path.read_bytes()):
        raise fault(path, "this GDX file is truncated, or no GDX file at all")
    from gams import transfer

    try:
        return transfer.Container(str(path), system_directory=str(directory))
    except Exception as error:  # gams.transfer raises nothing more specific
        raise fault(path, f"this GDX file is damaged ({error})") from None


def _is_whole(content: bytes) -> bool:
    """GAMS's library can loop forever on a truncated file, so it must not see one."""
    header, _, rest = content.partition(_SECTION_OFFSETS)
    _, signature, settings = header.partition(b"GAMSGDX")
    if not signature or len(settings) < 8 or len(rest) < 48:
        return False
    end = max(0, *struct.unpack_from("<6q", rest))
    _, compressed = struct.unpack_from("<2i", settings)
    if not compressed:
        return content.count(_LAST_SECTION, end) == 3
    if end >= len(content):
        return False
    while end < len(content):  # Each block starts with a flag and its length.
        end += 3 + int.from_bytes(content[end + 1 : end + 3])
    return end == len(content)


def _frame(container: Any, name: str) -> Any:
    frame = container[name].records if name in container else None
    return None if frame is None or frame.empty else frame


def _records(frame: Any) -> Records:
    if frame is None:
        return Records((), np.zeros(0), np.zeros(0))
    levels, marginals = (frame[column].to_numpy(float) for column in ("level", "marginal"))
    return Records(frame.iloc[:, 0].tolist(), levels, marginals)

"""Running another program so that nothing of it outlives the call.

The timeout of `subprocess.run` ends only the child, and GAMS and AMPL start solvers of their own.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gasnlp.codegen.algebra.model import Model

_POLL_SECONDS = 0.1


def grace_seconds(model: Model) -> float:
    """Beyond the solver's time limit: to start up, read the model and write the solution."""
    return 15 + (model.variable_count + model.row_count) / 1000


@dataclass(frozen=True)
class Finished:
    code: int | None
    """None if the program was ended at the time limit."""
    output: str


def python(script: Path | str, *arguments: str) -> list[str]:
    """A command that runs `script`, without letting files beside it shadow any module."""
    return [sys.executable, "-P", "-u", "-X", "utf8", str(script), *arguments]


def run(command: Sequence[str], log: Path, seconds: float) -> Finished:
    """Run `command` in the folder of `log`, which takes its output as it comes."""
    import psutil

    deadline = time.monotonic() + seconds
    with log.open("wb") as file:
        child = psutil.Popen(
            command,
            cwd=log.parent,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    # GAMSPy starts GAMS in a session of its own, where a crash would leave it beyond reach.
    family, code = {child}, None
    try:
        while code is None and time.monotonic() < deadline:
            with suppress(psutil.Error):
                family.update(child.children(recursive=True))
            with suppress(psutil.TimeoutExpired):
                code = int(child.wait(_POLL_SECONDS))
    finally:
        with suppress(psutil.Error):
            family.update(child.children(recursive=True))
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        child.wait()
    return Finished(code, log.read_text(encoding="utf-8", errors="replace"))

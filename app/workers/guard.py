"""A program that starts a worker, and leaves nothing of it when the worker or its caller ends.

The worker cannot watch over itself: a solver that hangs keeps all of its Python threads waiting.
"""

import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from tempfile import TemporaryDirectory

import psutil

_WATCH_SECONDS = 0.5


def process_tree(process: psutil.Process) -> set[psutil.Process]:
    with suppress(psutil.Error):
        return {process, *process.children(recursive=True)}
    return set()


def kill(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


def _guard(caller: psutil.Process, command: list[str]) -> int:
    with TemporaryDirectory(prefix="gasnlp-", ignore_cleanup_errors=True) as scratch:
        child = subprocess.Popen(command, env=os.environ | {"TMPDIR": scratch})
        worker = psutil.Process(child.pid)
        # Programs that a worker started cannot be traced to it once it has crashed.
        tree = {worker}
        while child.poll() is None and is_alive(caller):
            tree = set(filter(is_alive, tree)) | process_tree(worker)
            _wait(child)
        kill(tree | process_tree(worker))
        return child.wait()


def _wait(child: subprocess.Popen[bytes]) -> None:
    with suppress(subprocess.TimeoutExpired):
        child.wait(_WATCH_SECONDS)


if __name__ == "__main__":
    code = _guard(psutil.Process(int(sys.argv[1])), sys.argv[2:])
    sys.exit(code if code >= 0 else 128 - code)

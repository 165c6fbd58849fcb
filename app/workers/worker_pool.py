"""Worker processes on this machine, which may crash or hang without harm to their caller.

They are plain programs, as the pools of loky, pebble and concurrent.futures cannot start inside a
Dask worker, and leave a process that hangs in a solver behind when their caller is killed.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from tempfile import TemporaryFile
from threading import TIMEOUT_MAX, Event, Lock, Timer
from typing import IO, cast

import psutil

from gasnlp.codegen.errors import GasnlpError
from gasnlp.workers.failures import Failure, RunError
from gasnlp.workers.guard import is_alive, kill, process_tree

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_START_SECONDS = 120.0
_OUTPUT_TAIL = 300
"""Characters that are reported of what a worker printed before it died."""


class WorkerPool:
    """As many workers as there are threads that call at once. Tasks come pickled."""

    def __init__(self, startup: bytes) -> None:
        self._startup = startup
        self._lock = Lock()
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._closed = False

    def call(self, task: bytes, seconds: float) -> object:
        """What the task returns. Raises what it raises, or a RunError."""
        try:
            reply = self._attempt(task, seconds)
        except RunError as error:
            if error.failure is Failure.HANG:
                raise
            reply = self._attempt(task, seconds)  # the cause may have lain outside the task
        if isinstance(reply, GasnlpError | RunError):
            raise reply
        return reply

    def close(self) -> None:
        """Also ends the tasks that are running."""
        with self._lock:
            self._closed = True
            idle, busy, self._idle = self._idle, list(self._busy), []
        for worker in (*idle, *busy):
            worker.kill()
        for worker in idle:
            worker.close()

    def _attempt(self, task: bytes, seconds: float) -> object:
        with self._lock:
            if self._closed:
                raise RunError(Failure.CRASH, "The study has ended.")
            worker = self._idle.pop() if self._idle else _Worker(self._startup)
            self._busy.add(worker)
        try:
            return worker.call(task, seconds)
        finally:
            with self._lock:
                self._busy.remove(worker)
                if is_kept := worker.is_usable and not self._closed:
                    self._idle.append(worker)
            if not is_kept:
                worker.kill()
                worker.close()


class _Worker:
    def __init__(self, startup: bytes) -> None:
        python = [sys.executable, "-P", "-m"]
        command = [*python, "gasnlp.workers.guard", str(os.getpid())]
        self._startup = startup
        self._output = TemporaryFile()  # noqa: SIM115 (it lives as long as the worker)
        self._guard = subprocess.Popen(
            [*command, *python, "gasnlp.workers.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,  # Ctrl-C is for the caller to handle
        )
        self._requests = cast("IO[bytes]", self._guard.stdin)
        self._replies = cast("IO[bytes]", self._guard.stdout)
        self._process: psutil.Process | None = None
        self.is_usable = True

    def call(self, task: bytes, seconds: float) -> object:
        if self._process is None:
            pid = cast("int", self._exchange(pickle.dumps(self._startup), _START_SECONDS))
            with suppress(psutil.Error):
                self._process = psutil.Process(pid)
        self._output.seek(0)
        self._output.truncate()
        return self._exchange(task, seconds)

    def kill(self) -> None:
        """The guard is spared if it can be, as it clears up."""
        self.is_usable = False
        if self._process:
            kill(process_tree(self._process) if is_alive(self._process) else ())
        elif self._guard.poll() is None:
            with suppress(psutil.Error):
                guard = psutil.Process(self._guard.pid)
                kill(process_tree(guard) - {guard} or {guard})

    def close(self) -> None:
        with suppress(OSError):
            self._requests.close()
        self._guard.wait()
        self._replies.close()
        self._output.close()

    def _exchange(self, request: bytes, seconds: float) -> object:
        overdue = Event()

        def end() -> None:
            overdue.set()
            self.kill()

        alarm = Timer(min(seconds, TIMEOUT_MAX), end)
        alarm.start()
        try:
            self._requests.write(request)
            self._requests.flush()
            return pickle.load(self._replies)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.kill()
            if overdue.is_set():
                reason = f"The run was ended after {seconds:g} s, as it overran its time limit."
                raise RunError(Failure.HANG, reason) from None
            raise RunError(Failure.CRASH, self._exit_message()) from None
        finally:
            alarm.cancel()

    def _exit_message(self) -> str:
        code = self._guard.wait()
        self._output.seek(0)
        words = " ".join(self._output.read().decode(errors="replace").split())[-_OUTPUT_TAIL:]
        ending = f"signal {code - 128}" if code > 128 else f"exit code {code}"
        return f"The worker process died with {ending}. {words}".strip()

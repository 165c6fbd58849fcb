"""Keeping a compiled solver's output and Ctrl-C under control.

`contextlib.redirect_stdout` does not reach compiled code, and wurlitzer does not run on Windows.
"""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self


@contextmanager
def output_to(path: Path) -> Iterator[None]:
    """Send all that this process prints, from compiled code too, to a file."""
    _flush()
    saved = {stream: os.dup(stream) for stream in (1, 2)}
    try:
        with path.open("ab") as file:
            for stream in saved:
                os.dup2(file.fileno(), stream)
        yield
    finally:
        _flush()
        for stream, copy in saved.items():
            os.dup2(copy, stream)
            os.close(copy)


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


class CtrlC:
    """Holds a Ctrl-C back and raises KeyboardInterrupt when the `with` block ends.

    CasADi's bindings and ctypes callbacks swallow an exception, so one raised at once can get lost.
    """

    def __init__(self) -> None:
        self.pressed = False
        self._raises = False
        self._held: list[signal.Signals] = []

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            # A program may treat other signals like Ctrl-C, as the command line does SIGTERM.
            self._held = [
                number
                for number in (signal.SIGINT, signal.SIGTERM)
                if signal.getsignal(number) is signal.default_int_handler
            ]
        for number in self._held:
            signal.signal(number, self._note)
        return self

    def __exit__(self, *_: object) -> None:
        for number in self._held:
            signal.signal(number, signal.default_int_handler)
        if self.pressed:
            raise KeyboardInterrupt from None

    @contextmanager
    def raising(self) -> Iterator[None]:
        """For a long call that stops only for an exception."""
        self._raises = True
        try:
            if self.pressed:
                raise KeyboardInterrupt
            yield
        finally:
            self._raises = False

    def _note(self, *_: object) -> None:
        self.pressed = True
        if self._raises:
            raise KeyboardInterrupt

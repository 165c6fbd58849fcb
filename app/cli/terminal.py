"""Talking to the user: output, progress, errors and exit codes."""

import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from functools import wraps
from math import isnan
from pathlib import Path
from typing import NoReturn, ParamSpec

import typer
from rich import box
from rich.console import Console
from rich.status import Status
from rich.table import Table
from rich.text import Text

from gasnlp.codegen.errors import BackendError, InputError

Parameters = ParamSpec("Parameters")

_spinners: list[Status] = []
"""The one that is running, which must pause for a line to be printed."""


class ExitCode(IntEnum):
    FEASIBLE = 0
    INFEASIBLE = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    NO_BACKEND = 4
    BUG = 70
    INTERRUPTED = 130


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Carry on in silence. Rich would exit with 1, which here means infeasible."""
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), self.file.fileno())


def console(*, stderr: bool = False) -> Console:
    """Users' ids are never taken for markup, and no line is cut where it goes into a file."""
    plain = Console(stderr=stderr)
    width = None if plain.is_terminal else 200
    return _Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def say(text: str, style: str = "", *, stderr: bool = False) -> None:
    for spinner in _spinners:
        spinner.stop()
    console(stderr=stderr).print(text, style=style, soft_wrap=True)
    for spinner in _spinners:
        spinner.start()


def number(value: float, digits: int = 4) -> str:
    """To so many digits, but with all of those before the point. NaN is left blank."""
    if isnan(value):
        return ""
    return f"{value:.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value + 0.0:.{digits}g}"


def show_table(title: str, header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*row)
    if table.row_count:
        say(f"\n{title}", "bold")
        console().print(table)


def show_warnings(warnings: Sequence[str], most: int | None = None, *, stderr: bool = True) -> None:
    for warning in warnings[:most]:
        say(f"warning: {warning}", "yellow", stderr=stderr)
    if most is not None and len(warnings) > most:
        say(f"{len(warnings) - most} more warnings are in the report", "yellow", stderr=stderr)


@contextmanager
def showing_progress() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal; elsewhere, a line on stderr for each new step."""
    errors = console(stderr=True)
    if errors.is_terminal:
        with errors.status("Reading") as status:
            _spinners.append(status)
            try:
                yield lambda text: status.update(Text(text))
            finally:
                _spinners.remove(status)
    else:
        yield lambda text: say(text, stderr=True)


def with_exit_codes(command: Callable[Parameters, None]) -> Callable[Parameters, None]:
    """No traceback reaches the user, unless GASNLP_DEBUG asks for it."""

    @wraps(command)
    def run(*args: Parameters.args, **kwargs: Parameters.kwargs) -> None:
        _prepare_process()
        try:
            with _showing_warnings():
                command(*args, **kwargs)
        except (typer.Exit, typer.BadParameter, BrokenPipeError):
            raise
        except (InputError, OSError) as error:
            _fail(error, str(error), ExitCode.BAD_INPUT)
        except BackendError as error:
            _fail(error, str(error), ExitCode.NO_BACKEND)
        except KeyboardInterrupt as error:
            _fail(error, "interrupted", ExitCode.INTERRUPTED)
        except Exception as error:
            if os.environ.get("GASNLP_DEBUG"):
                raise
            advice = "This is a bug in gasnlp. GASNLP_DEBUG=1 shows where it happened."
            _fail(error, f"{type(error).__name__}: {error}\n{advice}", ExitCode.BUG)

    return run


class _WarningHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        show_warnings([record.getMessage()])


@contextmanager
def _showing_warnings() -> Iterator[None]:
    logger, handler = logging.getLogger("gasnlp"), _WarningHandler(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def _prepare_process() -> None:
    # The linear algebra is sparse and small, so more threads would only get in each other's way.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _fail(error: BaseException, message: str, code: ExitCode) -> NoReturn:
    say(f"error: {message}", "red", stderr=True)
    for note in getattr(error, "__notes__", ()):
        say(note, stderr=True)
    raise typer.Exit(code)

"""Waiting for other processes by what they do, so that no test depends on how fast they are."""

import signal
import time
from contextlib import suppress
from math import inf
from types import SimpleNamespace

import psutil

from gasnlp.runners.external import process
from gasnlp.workers.guard import is_alive

PATIENCE = 600
"""Seconds. Only a test that fails waits for so long."""


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def assert_ends(id_file):
    """The process whose id the file holds."""
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(int(id_file.read_text()))
        until(lambda: not is_alive(child))


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def once_it_exists(file, monkeypatch, action=lambda: inf):
    """The runner of a program calls `action` in place of its clock. By default, time is then up."""
    clock = SimpleNamespace(monotonic=lambda: action() if file.exists() else 0.0)
    monkeypatch.setattr(process, "time", clock)

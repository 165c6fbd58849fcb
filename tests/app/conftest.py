import os
import pickle
import sys
from concurrent.futures import Future
from contextlib import nullcontext
from importlib import import_module

import pytest

from gasnlp.batch import batch
from gasnlp.codegen.physics import ASPECTS
from support import networks as build

FAULTS = '''
"""Makes a study's workers misbehave on nominations that are named for it."""
import ctypes, os, pathlib, subprocess, sys, time

is_guard = "gasnlp.batch.workers.guard" in sys.orig_argv
if sys.orig_argv[-1] == "gasnlp.batch.workers.worker" and not is_guard:
    from gasnlp.codegen.errors import BackendError
    from gasnlp.jobs.job import Job

    def solve(job, source, real=Job.solve):
        name, notes = job.instance.nomination.name, pathlib.Path(__file__).parent
        if name == "stall" and not (notes / "stall.pids").exists() or name == "hang":
            child = subprocess.Popen(["sleep", "3000"], start_new_session=True)
            (notes / "draft").write_text(f"{os.getpid()} {child.pid}")
            (notes / "draft").rename(notes / f"{name}.pids")
            ctypes.PyDLL(None).sleep(3000)  # keeps the interpreter's lock, as a solver does
        if name == "crash":
            os.write(1, b"solver's last words")
            os.abort()
        if name == "large":
            raise BackendError("too large for the demo mode")
        if name == "bug":
            raise KeyError("oops")
        return real(job, source)

    Job.solve = solve
'''

OWN_CHOICE = """
from gasnlp.codegen.physics.friction import FRICTION

FACTOR = 0.01125

def factor():
    return FACTOR

@FRICTION.concretization("mine")
def mine(q, size, pipe):
    return factor() * q * size
"""


@pytest.fixture
def faults(tmp_path, monkeypatch):
    """The folder in which a stalled worker leaves its process id and its child's."""
    folder = tmp_path / "faults"
    folder.mkdir()
    (folder / "sitecustomize.py").write_text(FAULTS)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    return folder


@pytest.fixture
def copies(example):
    """Writes the feasible nomination under other names."""

    def write(*names):
        paths = [example.parent / "nominations" / f"{name}.scn" for name in names]
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes((example / "winter.scn").read_bytes())
        return paths

    return write


@pytest.fixture
def tiny(tmp_path):
    """One pipe, which carries 6 kg/s but not 150."""
    ends = build.source("S", pressureMax=60), build.sink("T", pressureMin=40)
    return build.write_network(tmp_path, *ends, build.pipe("line", "S", "T", diameter=300))


@pytest.fixture
def own_choice(tmp_path, monkeypatch):
    """A friction law from a user's module, which no worker could import."""
    (tmp_path / "my_laws.py").write_text(OWN_CHOICE)
    monkeypatch.syspath_prepend(tmp_path)
    import_module("my_laws")
    yield "mine"
    del ASPECTS["friction"].choices["mine"], sys.modules["my_laws"]


class InlinePool:
    capacity = 1

    def __init__(self):
        self.tasks = []

    def serving(self, startup, jobs):
        self.network, _ = pickle.loads(startup)
        return nullcontext(self)

    def submit(self, task, seconds):
        self.tasks.append(task)
        future = Future()
        try:
            future.set_result(pickle.loads(pickle.dumps(task))(self.network))
        except Exception as error:
            future.set_exception(error)
        return future

    def result(self, future):
        return future.result()

    def take(self):
        """The searches and runs since the last call, as (kind, nomination)."""
        tasks, self.tasks = self.tasks, []
        return [(type(t).__name__, t.nomination.name) for t in tasks if hasattr(t, "nomination")]


@pytest.fixture
def inline(monkeypatch):
    """Runs the tasks in this process and draws nothing, which saves seconds a study."""
    pool = InlinePool()
    monkeypatch.setattr(batch, "local_pool", pool.serving)
    for drawing in ("solver_figures", "timeline"):
        monkeypatch.setattr(f"gasnlp.report.study.page.{drawing}", lambda *tables: [])
    return pool

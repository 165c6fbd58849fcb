"""Small networks and nominations for batches, and a pool that starts no process."""

import pickle
import sys
from concurrent.futures import Future
from contextlib import nullcontext
from importlib import import_module

import pytest

from gasnlp.batch import batch
from gasnlp.codegen.physics import ASPECTS
from support import networks as build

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
def days(tmp_path):
    """Writes a nomination under each name. `tiny` and `valved` carry 20, but not 700."""

    def write(*names, flow=20):
        paths = [tmp_path / "nominations" / f"{name}.scn" for name in names]
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            flows = build.entry("S", flow), build.exit_("T", flow)
            build.write_scenario(path.parent, *flows).replace(path)
        return paths

    return write


@pytest.fixture
def valved(tmp_path):
    """As `tiny`, but with a decision to find."""
    nodes = build.source("S", pressureMax=60), build.innode("J"), build.sink("T", pressureMin=40)
    arcs = build.valve("gate", "S", "J"), build.pipe("line", "J", "T", diameter=300)
    return build.write_network(tmp_path, *nodes, *arcs)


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
        self.network, *_ = pickle.loads(startup)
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
def undrawn(monkeypatch):
    """A study draws no figures, which saves seconds."""
    for drawing in ("solver_figures", "timeline"):
        monkeypatch.setattr(f"gasnlp.report.study.page.{drawing}", lambda *tables: [])


@pytest.fixture
def inline(undrawn, monkeypatch):
    """A batch runs its tasks in this process."""
    pool = InlinePool()
    monkeypatch.setattr(batch, "local_pool", pool.serving)
    return pool

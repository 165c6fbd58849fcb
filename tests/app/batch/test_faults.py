"""Real processes that crash, hang and get killed."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest

import gasnlp
from gasnlp.workers import worker_pool
from gasnlp.workers.guard import is_alive
from support.processes import PATIENCE, until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

FAULTS = '''
"""Makes a study's workers misbehave on nominations that are named for it."""
import ctypes, os, pathlib, subprocess, sys, time

is_guard = "gasnlp.workers.guard" in sys.orig_argv
if sys.orig_argv[-1] == "gasnlp.workers.worker" and not is_guard:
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


@pytest.fixture
def faults(tmp_path, monkeypatch):
    """The folder in which a stalled worker leaves its process id and its child's."""
    folder = tmp_path / "faults"
    folder.mkdir()
    (folder / "sitecustomize.py").write_text(FAULTS)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    return folder


def stalled(faults, name="stall"):
    """The worker that is stuck, and its child."""
    until((faults / f"{name}.pids").exists)
    return [psutil.Process(int(pid)) for pid in (faults / f"{name}.pids").read_text().split()]


def test_each_fault_costs_one_run_and_new_workers_get_the_users_choice(
    faults, undrawn, own_choice, tiny, days, tmp_path, monkeypatch
):
    family = []

    class Alarm(threading.Timer):
        """Rings as soon as the worker hangs, however slow the machine is."""

        def run(self):
            while not self.finished.wait(0.05):
                if not family and (faults / "hang.pids").exists():
                    family.extend(stalled(faults, "hang"))
                    self.function()

    monkeypatch.setattr(worker_pool, "Timer", Alarm)
    nominations = days("hang", "crash", "large", "bug", "sound")
    options = {"sequence": "basic", "aspects": {"friction": own_choice}, "model_files": True}
    study = gasnlp.study(tiny, nominations, tmp_path / "out", jobs=1, **options)
    runs = study.runs.set_index("nomination")
    assert runs["failure"].tolist() == ["hang", "crash", "backend", "crash", ""]
    assert runs["status"].tolist() == ["limit", "error", "error", "error", "locally optimal"]
    assert "signal 6. solver's last words" in runs["reason"]["crash"]
    assert "demo mode" in runs["reason"]["large"]
    assert "after 165 s" in runs["reason"]["hang"]
    assert runs["verdict"]["sound"] == "feasible"
    assert "0.01125" in next(study.folder.glob("runs/sound/*/stages/*/model.gms")).read_text()
    until(lambda: not any(map(is_alive, family)))


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_script_leaves_no_process_and_resumes(
    faults, inline, interruptible, tiny, days, tmp_path, ending
):
    """A script inherits a SIGINT that is ignored, as it is for a shell's background jobs."""
    nominations, out = days("first", "stall", "third"), tmp_path / "out"
    arguments = str(tiny), list(map(str, nominations)), str(out)
    script = tmp_path / "unguarded.py"
    script.write_text(f"import gasnlp\ngasnlp.study(*{arguments!r}, sequence='basic', jobs=1)\n")
    with subprocess.Popen([sys.executable, script], stderr=subprocess.DEVNULL) as process:
        try:
            worker, _ = stalled(faults)
            assert worker.environ()["OMP_NUM_THREADS"] == "1"
            family = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(ending)
            process.wait(PATIENCE)
        finally:
            process.kill()
    until(lambda: not any(map(is_alive, family)))
    if ending == signal.SIGINT:
        assert gasnlp.load_study(out).runs["nomination"].tolist() == ["first"]

    runs = gasnlp.study(*arguments, sequence="basic").runs
    assert runs["verdict"].tolist() == ["feasible"] * 3
    assert [name for _, name in inline.take()] == ["stall", "third"]


def test_a_cluster_loses_a_worker_but_no_run(
    faults, undrawn, own_choice, tiny, days, tmp_path, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    days("a", "stall", "b", "c")
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    monkeypatch.chdir(tmp_path)  # the study's relative paths lead nowhere for the workers
    with ExitStack() as stack:
        threads = stack.enter_context(ThreadPoolExecutor())
        cluster = distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=NO_DASHBOARD
        )
        address = stack.enter_context(cluster).scheduler_address
        workers = {}
        for _ in range(2):
            worker = subprocess.Popen([sys.executable, "-c", WORKER, address], cwd=elsewhere)
            stack.callback(worker.wait)
            stack.callback(worker.kill)
            workers[worker.pid] = worker
        until(lambda: len(cluster.scheduler.workers) == 2)
        sockets = (s for pid in (None, *workers) for s in psutil.Process(pid).net_connections())
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}

        arguments = tiny.name, "nominations", "out"
        options = {"scheduler": address, "model_files": True, "aspects": {"friction": own_choice}}
        running = threads.submit(gasnlp.study, *arguments, sequence="basic", **options)
        family = stalled(faults)
        (victim,) = (workers[p.pid] for p in family[0].parents() if p.pid in workers)
        victim.kill()
        runs = running.result(PATIENCE).runs
        until(lambda: not any(map(is_alive, family)))
        (survivor,) = (worker for worker in workers.values() if worker is not victim)
        until(lambda: not psutil.Process(survivor.pid).children())

    assert runs["verdict"].tolist() == ["feasible"] * 4
    assert len(list(tmp_path.glob("out/runs/*/*/stages/01-basic/model.gms"))) == 4
    assert list(elsewhere.iterdir()) == []


NO_DASHBOARD = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
WORKER = """
import asyncio, sys
from distributed import Worker

async def serve():
    place = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Worker(sys.argv[1], nthreads=1, **place) as worker:
        await worker.finished()

asyncio.run(serve())
"""

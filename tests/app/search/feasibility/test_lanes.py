"""Real workers beside a caller that finds nothing itself, so that no test depends on a race."""

import signal
import subprocess
import sys
import time
from math import inf

import psutil
import pytest

import gasnlp
from gasnlp.search.feasibility import lanes, model_search
from gasnlp.search.feasibility.relaxator import Relaxator
from gasnlp.search.heuristics.heuristic import SearchState
from gasnlp.workers import lane
from gasnlp.workers.guard import is_alive
from support import networks as xml
from support.processes import until
from support.scip_reader import status_of_mps
from support.searching import instance_of, station_to_turn

OPTIONS = {"sequence": "basic", "diagnose": False, "time_limit": 600}

SCRIPT = """
import sys, time
import gasnlp
from gasnlp.search.feasibility import model_search
from gasnlp.workers import lane

def schedule(state, methods):
    while not methods[-1].is_elsewhere:
        yield time.sleep(0.01)
    print("begun", flush=True)
    time.sleep(3000)

model_search.schedule, lane._PATIENCE = schedule, 0.0
gasnlp.validate(*sys.argv[1:], sequence="basic", time_limit=3000, jobs=2)
"""


@pytest.fixture
def turning(tmp_path):
    instance = station_to_turn(tmp_path)
    return instance.network, instance.nomination


@pytest.fixture
def misfit(tmp_path):
    """One open line loses too much pressure, and two too little. Tightening cannot tell that."""
    parts = [xml.source("s"), xml.sink("t", pressureMin=50, pressureMax=51)]
    for k in "abc":
        parts += [xml.innode(k), xml.valve(f"valve_{k}", "s", k)]
        parts += [xml.pipe(f"line_{k}", k, "t", length=30, diameter=300)]
    wishes = xml.entry("s", 120, pressure=(60, 60)), xml.exit_("t", 120)
    instance = instance_of(tmp_path, parts, wishes)
    return instance.network, instance.nomination


@pytest.fixture
def idle_caller(monkeypatch):
    def schedule(state, methods):
        while not state.is_exhausted:
            yield time.sleep(0.01)

    monkeypatch.setattr(lane, "_PATIENCE", 0.0)
    monkeypatch.setattr(model_search, "schedule", schedule)


@pytest.fixture
def workers():
    """Lists the processes that the test has started and that still run."""
    earlier = set(psutil.Process().children(recursive=True))
    return lambda: set(filter(is_alive, psutil.Process().children(recursive=True))) - earlier


def test_a_proof_from_a_lane_is_written_and_traced(misfit, workers, tmp_path, request):
    alone = gasnlp.validate(*misfit, jobs=1, **OPTIONS)
    request.getfixturevalue("idle_caller")
    result = gasnlp.validate(*misfit, tmp_path / "out", jobs=2, **OPTIONS)
    assert result.verdict == "infeasible" and result.search["relaxation"].steps
    assert status_of_mps(result.folder / "proof/relaxation.mps") == "infeasible"
    assert set(result.conflict) == set(alone.conflict) != set()
    assert not workers()


@pytest.mark.parametrize("method", ["relaxation", "admm"])
def test_a_lane_finds_a_point_under_the_users_own_law(
    turning, idle_caller, own_choice, workers, monkeypatch, method
):
    monkeypatch.setattr(SearchState, "has_many_stations", method == "admm")
    result = gasnlp.validate(*turning, aspects={"friction": own_choice}, jobs=2, **OPTIONS)
    assert result.verdict == "feasible" and result.search[method].improvements
    assert result.decisions["to_west"].state == "open"
    assert not workers()


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
def test_the_relaxation_comes_back_from_a_lane_that_crashes(misfit, monkeypatch, caplog, workers):
    def schedule(state, methods):
        relaxator = next(each for each in methods if isinstance(each, Relaxator))
        for is_elsewhere in (False, True):
            while relaxator.is_elsewhere is is_elsewhere:
                yield time.sleep(0.01)
        yield from relaxator.run()

    def begin(self, step, choices, real=lane.Lane.begin):
        real(self, lambda _: signal.raise_signal(signal.SIGKILL), choices)

    monkeypatch.setattr(lane, "_PATIENCE", 0.0)
    monkeypatch.setattr(lane.Lane, "begin", begin)
    monkeypatch.setattr(model_search, "schedule", schedule)
    assert gasnlp.validate(*misfit, jobs=2, **OPTIONS).verdict == "infeasible"
    assert "one core less. The worker process died" in caplog.text
    assert not workers()


def test_an_easy_case_one_job_and_a_study_open_no_lane(misfit, inline, monkeypatch, tmp_path):
    opened = []

    def open_lane(module):
        opened.append(lane.open_lane(module))

    monkeypatch.setattr(lanes, "open_lane", open_lane)
    monkeypatch.setattr(lane, "_PATIENCE", inf)
    gasnlp.validate(*misfit, jobs=2, **OPTIONS)
    monkeypatch.setattr(lane, "_PATIENCE", 0.0)
    gasnlp.validate(*misfit, jobs=1, **OPTIONS)
    gasnlp.study(*misfit, tmp_path / "study", jobs=2, **OPTIONS)
    assert len(opened) >= 3 and not any(opened)


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_an_unguarded_script_that_is_ended_leaves_no_process(
    misfit, interruptible, tmp_path, ending
):
    (script := tmp_path / "unguarded.py").write_text(SCRIPT)
    command = [sys.executable, script, misfit[0].files[0], misfit[1].file]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            assert process.stdout.readline() == b"begun\n"
            family = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(getattr(signal, ending))
            process.wait(OPTIONS["time_limit"])
        finally:
            process.kill()
    assert family
    until(lambda: not any(map(is_alive, family)))

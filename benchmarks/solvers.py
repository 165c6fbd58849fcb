"""The paper's comparison, of direct against sequential, with every solver that runs here.

    python -m benchmarks.solvers GASLIB_DIR OUT [--set SET] [--every N] [--solver BACKEND:NAME]

As in the paper, each run gets the decisions and the start that a search found under `basic`, and
solves one of three sequences, or its last NLP alone. A run counts as solved if its point passes the
audit. CPU seconds include building, rendering and other processes. OUT/runs.csv has each run, and
the same command goes on after an interruption.
"""

import argparse
import os
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import pandas as pd

from benchmarks.instances import papers_nominations
from gasnlp.codegen.errors import BackendError
from gasnlp.codegen.formats import list_nominations, read_network, read_nomination
from gasnlp.codegen.records.instance import make_instance
from gasnlp.runners import KNITRO_NOTICE, probe, select_runner
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.solving.planning.plan import make_plan
from gasnlp.solving.stages.run import run_sequence
from gasnlp.solving.stages.stage_runner import StageRunner

SEQUENCES = ("parameter-tracking", "temperature-dynamics", "ode-discretization")
APPROACHES = ("direct", "sequential")
SMALL = ("GasLib-Integration", "GasLib-11", "GasLib-24", "GasLib-39", "GasLib-40")
"""Most of their models fit a demo licence."""
NEED_BINARIES = ("dicopt", "sbb")
KEYS = ["set", "nomination", "solver", "sequence", "approach"]


def instances(gaslib, name, every):
    if name == "small":
        files = {network: list_nominations(gaslib / network)[:1] for network in SMALL}
    else:
        files = {name: papers_nominations(gaslib)[::every]}
    for folder, nominations in files.items():
        network = read_network(gaslib / folder)
        for file in nominations:
            yield make_instance(network, read_nomination(file, network))


def cpu_seconds():
    return sum(os.times()[:4])


def measure(instance, candidate, solver, sequence, approach, time_limit):
    backend, _, name = solver.partition(":")
    plan = make_plan({"sequence": sequence, "direct": approach == "direct", "solver": name})
    runner = StageRunner(
        instance=instance,
        decisions=candidate.decisions,
        runner=select_runner(backend, name),
        settings=replace(plan.settings, time_limit=time_limit),
        deadline=time.monotonic() + time_limit,
    )
    began = cpu_seconds()
    try:
        run = run_sequence(runner, replace(plan, uniform_grids=True), candidate.start)
    except BackendError:  # beyond the size that its licence allows
        return {"status": "refused", "solved": False, "iterations": None, "cpu_seconds": None}
    counts = [stage.solution.iterations for stage in run.stages]
    return {
        "status": run.status,
        "solved": run.feasible,
        "iterations": None if None in counts else sum(counts),
        "cpu_seconds": round(cpu_seconds() - began, 2),
    }


def run_all(gaslib, file, name, every, solvers, time_limit):
    rows = pd.read_csv(file).to_dict("records") if file.exists() else []
    done = {tuple(row[key] for key in KEYS) for row in rows}
    for instance in instances(gaslib, name, every):
        keys = product([name], [instance.nomination.name], solvers, SEQUENCES, APPROACHES)
        if not (left := [key for key in keys if key not in done]):
            continue
        search = SearchSource(instance, make_plan({"sequence": "basic"}))
        candidate = search.next(time.monotonic() + time_limit)
        if not (candidate and candidate.stage and candidate.stage.feasible):
            print(f"{instance.nomination.name}: left out, as the search found no decisions")
            continue
        for key in left:
            measures = measure(instance, candidate, *key[2:], time_limit)
            rows.append(dict(zip(KEYS, key, strict=True)) | measures)
            pd.DataFrame(rows).to_csv(file, index=False)


def summary(runs, keys):
    """The medians are over the runs that were solved."""
    groups = runs[runs["status"] != "refused"].groupby(keys, sort=False)
    medians = runs[runs["solved"]].groupby(keys)[["iterations", "cpu_seconds"]].median().round(2)
    counts = groups.agg(
        runs=("solved", "size"),
        solved=("solved", "sum"),
        optimal=("status", lambda status: (status == "locally optimal").sum()),
    )
    return counts.join(medians).unstack("approach").to_string()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gaslib", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--set", action="append", choices=["small", "GasLib-582"])
    parser.add_argument("--every", type=int, default=1, help="of the paper's 394 nominations")
    parser.add_argument("--solver", action="append", help="default: all that work")
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args()
    solvers = given.solver or [
        f"{found.backend}:{found.solver}"
        for found in probe()
        if found.usable and found.solver not in NEED_BINARIES
    ]
    given.out.mkdir(parents=True, exist_ok=True)
    file = given.out / "runs.csv"
    for name in given.set or ["small", "GasLib-582"]:
        run_all(given.gaslib, file, name, given.every, solvers, given.time_limit)
    for name, runs in pd.read_csv(file).groupby("set", sort=False):
        print(f"\n{name}\n{summary(runs, ['solver', 'approach'])}")
        print(f"\n{summary(runs, ['solver', 'sequence', 'approach'])}")
    if any("knitro" in solver for solver in solvers):
        print(f"\n{KNITRO_NOTICE}")


if __name__ == "__main__":
    main()

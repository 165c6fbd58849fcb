"""What each mechanism of the search is worth: the fixed cases, with one left out in turn.

    python -m benchmarks.ablation GASLIB_DIR FOLDER [GROUP...] [--cases N...] [--without NAME...]

The folder keeps the planted cases and each finished run, so a second call goes on where the first
stopped. Delete its `runs` once the search has changed. Time limits count CPU seconds. The search
is repeatable, so a case in which a mechanism took no step is not run again without it.
"""

import argparse
import json
import time
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from unittest.mock import patch

from benchmarks.cases import GROUPS, case_of
from gasnlp.jobs.job import prepare
from gasnlp.search.feasibility import model_search  # noqa: F401 (it imports every heuristic)
from gasnlp.search.heuristics.heuristic import Heuristic
from gasnlp.search.heuristics.milp.proposals import Overload

HEURISTICS = {each.name: each for each in (*Heuristic.__subclasses__(), Overload)}
PARTS = {
    "admm's true machines": ("admm", "admm.multistart.Admm._cut_to_machines", 0.0),
    "admm's descent": ("admm", "admm.multistart.descent", ()),
    "tangents": ("neighbourhood", "milp.neighbourhood.tangents_at", {}),
}
"""Of a heuristic: its name, the function that is left out, and what that then returns."""


def run(case, without, time_limit):
    with ExitStack() as stack:
        stack.enter_context(patch("time.monotonic", time.process_time))
        if without in HEURISTICS:
            stack.enter_context(patch.object(HEURISTICS[without], "steps", lambda _: iter(())))
        elif without in PARTS:
            _, name, value = PARTS[without]
            stack.enter_context(patch(f"gasnlp.search.heuristics.{name}", return_value=value))
        options = {**case.options, "diagnose": False, "time_limit": time_limit, "jobs": 1}
        began, job = time.process_time(), prepare(case.network, case.nomination, options)
        outcome = job.solve(job.source())
        seconds = time.process_time() - began
    result = job.conclude(outcome)
    return {
        "verdict": str(result.verdict),
        "seconds": seconds,
        "machines": sum(bool(setting.configuration) for setting in result.decisions.values()),
        "statistics": {name: asdict(each) for name, each in outcome.statistics.items()},
    }


def kept_run(given, group, number, without="nothing"):
    if without != "nothing":
        whole = kept_run(given, group, number)
        if PARTS.get(without, [without])[0] not in whole["statistics"]:
            return whole
    file = given.folder / given.runs / f"{group} {number} without {without}.json"
    if not file.exists():
        case = case_of(group, number, given.gaslib, given.folder)
        found = run(case, without, given.time_limit or GROUPS[group][2])
        file.parent.mkdir(exist_ok=True)
        file.write_text(json.dumps(found))
        steps = (f"{k} {x['steps']} in {x['seconds']:.1f}" for k, x in found["statistics"].items())
        seconds = f"{found['seconds']:.1f} s"
        print(f"{file.stem}: {found['verdict']}, {seconds} ({', '.join(steps)})", flush=True)
    return json.loads(file.read_text())


def cell(runs):
    decided = sum(each["verdict"] in ("feasible", "infeasible") for each in runs)
    seconds, machines = (sum(each[key] for each in runs) for key in ("seconds", "machines"))
    return f"{decided} of {len(runs)} in {seconds:.0f} s, {machines} stations run"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("gaslib", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("groups", nargs="*", default=list(GROUPS))
    parser.add_argument("--cases", type=int, nargs="+", help="their numbers, which are seeds")
    parser.add_argument("--without", nargs="*", default=[*HEURISTICS, *PARTS])
    parser.add_argument("--time-limit", type=float, help="in place of each group's own")
    parser.add_argument("--runs", default="runs", help="the subfolder that keeps them")
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)

    rows = [["Without", *given.groups], ["---"] * (1 + len(given.groups))]
    for without in ("nothing", *given.without):
        rows.append([without])
        for group in given.groups:
            numbers = given.cases or range(GROUPS[group][1])
            rows[-1].append(cell([kept_run(given, group, each, without) for each in numbers]))
    print("", *(f"| {' | '.join(row)} |" for row in rows), sep="\n")


if __name__ == "__main__":
    main()

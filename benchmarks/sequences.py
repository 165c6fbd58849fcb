"""The sequences on every tenth of the paper's GasLib-582 nominations, and what a start saves.

    python -m benchmarks.sequences GASLIB_DIR [EVERY]

Each sequence runs as in `validate`. For a quarter of the nominations, each stage after the first is
also solved as `--direct` would: from the search's start, with no direction carried over.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks.instances import papers_nominations
from gasnlp.codegen.formats import read_network, read_nomination
from gasnlp.codegen.records.instance import make_instance
from gasnlp.runners import SolverSettings, select_runner
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.search.heuristics.memory import Memory
from gasnlp.solving.outcome.decide import decide
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.planning.plan import make_plan
from gasnlp.solving.planning.sequence import BUILT_IN
from gasnlp.solving.stages.stage import solve_stage

TIME_LIMIT = 30
SCRATCH = SolverSettings(iteration_limit=40)
"""A solve that is cut off here makes the start look less useful than it is."""


def scratch_ratios(run, candidate):
    for stage in run.stages[1:]:
        instance = stage.problem.context.instance
        formulation = replace(stage.formulation, directions={}, exchangers={}, proximal=False)
        cold = solve_stage(
            instance, candidate.decisions, formulation, candidate.start, settings=SCRATCH
        )
        yield stage.solution.iterations / cold.solution.iterations


def measure(sequence, instances, memory):
    """The names of the feasible nominations, after printing the sequence's row."""
    plan = make_plan({"sequence": sequence, "time_limit": TIME_LIMIT, "diagnose": False})
    runner = select_runner("embedded", "ipopt")
    runs, ratios = {}, []
    for number, instance in enumerate(instances):
        source = SearchSource(instance, plan, memory=memory)
        if run := decide(instance, plan, runner, source, started=time.monotonic()).run:
            runs[instance.nomination.name] = run
            if number % 4 == 0:
                first = run.stages[0].problem.context
                ratios += scratch_ratios(run, Candidate(first.decisions, first.start))
    feasible = {name for name, run in runs.items() if run.feasible}
    optimal = sum(run.status == "locally optimal" for run in runs.values())
    ratio = f"{median(ratios):.2f}" if ratios else ""
    print(f"| {sequence} | {len(runs)} | {optimal} | {len(feasible)} | {ratio} |", flush=True)
    return feasible


def main(gaslib, every="10"):
    folder = Path(gaslib, "GasLib-582")
    network = read_network(folder)
    files = papers_nominations(Path(gaslib))[:: int(every)]
    instances = [make_instance(network, read_nomination(file, network)) for file in files]
    print("| Sequence | With decisions | Locally optimal | Feasible | Iterations / from scratch |")
    memory = Memory()
    feasible = {sequence: measure(sequence, instances, memory) for sequence in BUILT_IN}
    for sequence, found in feasible.items():
        if lost := feasible["basic"] - found:
            print(f"feasible under basic, but not under {sequence}: {', '.join(sorted(lost))}")


if __name__ == "__main__":
    main(*sys.argv[1:])

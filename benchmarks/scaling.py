"""How the time and memory of the `basic` NLP grow from GasLib-582 to GasLib-4197.

    python -m benchmarks.scaling GASLIB_DIR

Each network's last five nominations that the search validates are built and solved, each in a fresh
process. The figures are their medians.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from gasnlp.codegen.formats import list_nominations, read_network, read_nomination
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.instance import make_instance
from gasnlp.runners import select_runner
from gasnlp.search.feasibility.search import Search
from gasnlp.solving.stages.stage import solve_stage

NOMINATIONS = 5
TURNS = 2
SEARCH_SECONDS = 60


def validated(folder):
    network = read_network(folder)
    for file in reversed(list_nominations(folder)):
        instance = make_instance(network, read_nomination(file, network))
        if found := Search(instance, Selection()).next(time.monotonic() + SEARCH_SECONDS):
            yield instance, found.decisions, found.start


def resident_peak():
    """In MB. Unlike getrusage's, this peak is not inherited from the parent."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def measure(instance, decisions, start):
    select_runner("embedded", "ipopt").probe("ipopt")  # loads the solver
    before, seconds = resident_peak(), []
    for _ in range(TURNS):
        began = time.process_time()
        stage = solve_stage(instance, decisions, None, start)
        seconds.append(time.process_time() - began)
    variables = stage.problem.model.variable_count
    return variables, stage.solution.iterations, min(seconds), resident_peak() - before


def main(gaslib):
    rows = []
    print("| | Variables | Iterations | CPU seconds | Added MB |")
    for name in ("GasLib-582", "GasLib-4197"):
        cases = islice(validated(Path(gaslib, name)), NOMINATIONS)
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            rows.append(np.median([pool.submit(measure, *case).result() for case in cases], axis=0))
        print(f"| {name} | {' | '.join(f'{value:.5g}' for value in rows[-1])} |")
    print(f"| Ratio | {' | '.join(f'{b / a:.1f}' for a, b in zip(*rows, strict=True))} |")


if __name__ == "__main__":
    main(sys.argv[1])

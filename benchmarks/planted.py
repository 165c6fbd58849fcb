"""Random networks with a planted operating point: how many are found, and is any called infeasible?

    python -m benchmarks.planted [CASES] [--first SEED] [--sequence NAME]... [--time-limit SECONDS]
                                 [--contain]

Seeds take the sequences in turn. `support.planted.planted(seed, sequence=...)` rebuilds a case.
A proof counts as false even if a point is found too. `--contain` also checks that the relaxation
contains each planted point, and for a tracked gas, that one of its cases does.
"""

import argparse
import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.solving.planning.sequence import BUILT_IN

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support.containment import assert_contains, assert_in_narrow_cases, assert_in_some_case
from support.planted import planted, verdict_on

VERDICTS = ("feasible", "undecided", "infeasible")


def why_not_contained(case):
    if ModelInstance(case.instance, case.stage.selection, {}).is_provable:
        try:
            assert_contains(case.stage)
            if case.stage.selection.tracks_anything:
                assert_in_some_case(case.stage, steps=4)
                assert_in_narrow_cases(case.stage, np.random.default_rng(0))
        except (AssertionError, InfeasibleError) as error:
            return repr(error)
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", type=int, nargs="?", default=2000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--sequence", action="append", choices=(*BUILT_IN, "default"))
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--contain", action="store_true")
    given = parser.parse_args()
    sequences = given.sequence or BUILT_IN

    seeds, seconds = defaultdict(list), defaultdict(float)
    for seed in range(given.first, given.first + given.cases):
        sequence = sequences[seed % len(sequences)]
        named = None if sequence == "default" else sequence
        case, began = planted(seed, sequence=named), time.process_time()
        options = {"sequence": named, "time_limit": given.time_limit}
        verdict, reason = verdict_on(case.network, case.nomination, **options)
        seconds[sequence] += time.process_time() - began
        if given.contain and (miss := why_not_contained(case)):
            verdict, reason = "infeasible", f"the relaxation misses the planted point: {miss}"
        seeds[sequence, verdict].append(seed)
        if verdict != "feasible":
            print(f"seed {seed}, {sequence}: {verdict}: {reason}", flush=True)

    print("\n| Sequence | Found | Undecided | Falsely infeasible | CPU s | Seeds that fail |")
    print("|---|---|---|---|---|---|")
    for sequence in sequences:
        found, *failed = (seeds[sequence, verdict] for verdict in VERDICTS)
        cells = *map(len, (found, *failed)), f"{seconds[sequence]:.0f}", "; ".join(map(str, failed))
        print(f"| {sequence} | {' | '.join(map(str, cells))} |")
    return any(seeds[sequence, "infeasible"] for sequence in sequences)


if __name__ == "__main__":
    sys.exit(main())

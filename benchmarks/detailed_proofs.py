"""How many of the GasLib-582 days that `basic` refutes does a detailed model decide?

    python -m benchmarks.detailed_proofs GASLIB_DIR [DAY ...] [--every 4] [--sequence NAME]
                                         [--time-limit 60]

Without DAYs, such as cold_1028, it takes every so many of the 500 in the order of their names, and
keeps those that `basic` refutes. All times, and the limit, are CPU seconds.
"""

import argparse
import time
from collections import Counter
from pathlib import Path
from statistics import median

import gasnlp


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("gaslib", type=Path)
    parser.add_argument("days", nargs="*")
    parser.add_argument("--every", type=int, default=4)
    parser.add_argument("--sequence", default="temperature-dynamics")
    parser.add_argument("--time-limit", type=float, default=60)
    given, time.monotonic = parser.parse_args(), time.process_time
    network = gasnlp.read_network(folder := given.gaslib / "GasLib-582")
    files = {file.stem.removeprefix("nomination_"): file for file in folder.rglob("*.scn")}

    def run(day, sequence):
        nomination, began = gasnlp.read_nomination(files[day], network), time.process_time()
        options = {"sequence": sequence, "time_limit": given.time_limit, "diagnose": False}
        return str(gasnlp.validate(network, nomination, jobs=1, **options).verdict), began

    ends = []
    for day in given.days or sorted(files)[:: given.every]:
        if given.days or run(day, "basic")[0] == "infeasible":
            verdict, began = run(day, given.sequence)
            ends.append((verdict, time.process_time() - began))
            print(f"{day}: {verdict}, {ends[-1][1]:.1f} s", flush=True)
    verdicts, seconds = zip(*ends, strict=True)
    print(f"{dict(Counter(verdicts))}, median {median(seconds):.1f} s")


if __name__ == "__main__":
    main()

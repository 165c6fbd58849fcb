"""Networks with many stations and no .cdf file: GasLib-2607 at four loads, and planted cases.

    python -m benchmarks.large_grids GASLIB_DIR [--loads FACTOR...] [--planted N135 N2607]

Planted cases start from all stations in bypass on GasLib-135, and on GasLib-2607 from the decisions
that `validate` finds at 60 % of the load. Stations are then started and closed at random.
"""

import argparse
import resource
import sys
import time
from pathlib import Path

import gasnlp
from gasnlp.storage.result_files import operating_point

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support.planted import planted_on, scaled, verdict_on

TIME_LIMITS = {"GasLib-135": 60, "GasLib-2607": 300}


def read(gaslib, name):
    network = gasnlp.read_network(gaslib / name)
    return network, gasnlp.read_nomination(gaslib / name / f"{name}.scn", network)


def measure(label, network, nomination, time_limit):
    """Prints a row. Memory is the process's peak so far."""
    wall, cpu = time.monotonic(), time.process_time()
    verdict, _ = verdict_on(network, nomination, time_limit=time_limit)
    seconds = f"{time.monotonic() - wall:.0f} | {time.process_time() - cpu:.0f}"
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"| {label} | {verdict} | {seconds} | {megabytes} |", flush=True)
    return verdict


def base_of(name, network, nomination, time_limit):
    """The keywords of `planted_on`. GasLib-2607 carries nothing with all its valves open."""
    if name == "GasLib-135":
        return {}
    result = gasnlp.validate(network, scaled(nomination, 0.6), time_limit=time_limit)
    return {"around": result.decisions, "point": operating_point(result), "loads": (0.54, 0.61)}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("gaslib", type=Path)
    parser.add_argument("--loads", type=float, nargs="*", default=(0.3, 0.6, 0.8, 1.0))
    parser.add_argument("--planted", type=int, nargs=2, default=(50, 50))
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--patience", type=float, default=1, help="a factor on the time limits")
    given = parser.parse_args()
    limits = {name: given.patience * seconds for name, seconds in TIME_LIMITS.items()}

    print("| Case | Verdict | Wall s | CPU s | MB |\n|---|---|---|---|---|")
    for load in given.loads:
        network, nomination = read(given.gaslib, "GasLib-2607")
        label = f"GasLib-2607 at {load:.0%}"
        measure(label, network, scaled(nomination, load), limits["GasLib-2607"])
    for (name, limit), count in zip(limits.items(), given.planted, strict=True):
        if count:
            network, nomination = read(given.gaslib, name)
            base, verdicts = base_of(name, network, nomination, limit), []
            for seed in range(given.first, given.first + count):
                case = planted_on(network, nomination, seed, **base)
                verdicts.append(measure(f"{name}, seed {seed}", network, case.nomination, limit))
            print(f"| {name}, planted | {verdicts.count('feasible')} of {count} found | | | |")


if __name__ == "__main__":
    main()

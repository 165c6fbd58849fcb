"""The benchmarks that are studies. Each can be interrupted and resumed.

    python -m benchmarks.studies GASLIB_DIR OUT_DIR NAME...

NAME is paper, others, gaslib-134 or gaslib-4197. All use one process.
"""

import resource
import sys
import time
from pathlib import Path

import gasnlp
from benchmarks.instances import papers_nominations


def verdicts(network, nominations, out, time_limit):
    began = time.monotonic()
    runs = gasnlp.study(network, nominations, out, time_limit=time_limit, jobs=1).runs
    each = (time.monotonic() - began) / len(runs)
    seconds = runs["search_seconds"] + runs["wall_seconds"]
    print(seconds.groupby(runs["verdict"]).agg(["count", "median", "max"]).round(2))
    print(f"{each:.3f} s for each nomination, with start-up and figures")


def paper(gaslib, out):
    verdicts(gaslib / "GasLib-582", papers_nominations(gaslib), out / "paper", 60)


def others(gaslib, out):
    folder = gaslib / "GasLib-582"
    rest = set(folder.rglob("*.scn")) - set(papers_nominations(gaslib))
    verdicts(folder, sorted(rest), out / "others", 60)


def gaslib_134(gaslib, out):
    verdicts(gaslib / "GasLib-134", gaslib / "GasLib-134", out / "134", 60)


def gaslib_4197(gaslib, out):
    verdicts(gaslib / "GasLib-4197", gaslib / "GasLib-4197", out / "4197", 300)
    print(f"largest process: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    known = (paper, others, gaslib_134, gaslib_4197)
    by_name = {benchmark.__name__.replace("_", "-"): benchmark for benchmark in known}
    for name in sys.argv[3:]:
        print(f"\n{name}", flush=True)
        by_name[name](Path(sys.argv[1]), Path(sys.argv[2]))

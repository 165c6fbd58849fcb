"""The `study` command against another installation's, such as the last release's.

    python -m benchmarks.whole_study GASLIB_DIR OTHER_GASNLP OUT [EVERY [SEQUENCE]]

Both start at once on the nominations of GasLib-582, each with one worker, and are timed in CPU
seconds. Under the same SEQUENCE, the target is to be 1.5 times as fast, with no verdict worse.
Without one, each has its own default, and the target is to decide 99 % in at most twice the time.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from benchmarks.command import OURS, SPEED_UP, run

LEAST_DECIDED, MOST_TIME = 0.99, 2.0


def studied(program, arguments, out):
    out.mkdir(parents=True)  # an earlier study would be resumed
    _, seconds = run(program, ["study", *arguments, "--out", out])
    runs = pd.read_csv(out / "runs.csv").set_index("nomination")
    runs["took"] = runs["search_seconds"] + runs["wall_seconds"]
    each = runs.groupby("verdict")["took"].agg(["count", "median", "sum"]).round(2)
    print(f"{out.name}: {seconds:.0f} s\n{each}", flush=True)
    return seconds, runs


def main(gaslib, other, out, every="1", sequence=None):
    network = Path(gaslib, "GasLib-582")
    nominations = sorted(network.rglob("*.scn"))[:: int(every)]
    options = ["--jobs", "1", "--time-limit", "60", *(["--sequence", sequence] if sequence else [])]
    with ThreadPoolExecutor(2) as pool:
        studies = [
            pool.submit(studied, program, [network, *nominations, *options], Path(out, name))
            for name, program in (("ours", OURS), ("other", [other]))
        ]
    (now, ours), (then, others) = (study.result() for study in studies)
    print(pd.crosstab(ours["verdict"].rename("ours"), others["verdict"].rename("other")))
    decided, earlier = (x["verdict"].isin(["feasible", "infeasible"]) for x in (ours, others))
    print("Not decided:", ", ".join(ours.index[~decided]) or "none")
    print(f"{decided.mean():.1%} decided, {then / now:.2f} times as fast")
    open_now, open_then = (runs["took"][~decided & ~earlier].sum() for runs in (ours, others))
    print(
        f"{(then - open_then) / (now - open_now):.2f} times without the runs that neither decides"
    )
    if sequence:
        is_met = then >= SPEED_UP * now and ours["verdict"].eq(others["verdict"])[earlier].all()
    else:
        is_met = decided.mean() >= LEAST_DECIDED and now <= MOST_TIME * then
    print(f"The target is {'met' if is_met else 'missed'}")
    return not is_met


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

"""The `study` command against another installation's, such as the last release's.

    python -m benchmarks.whole_study GASLIB_DIR OTHER_GASNLP OUT [EVERY [SEQUENCE]]

Both start at once on the nominations of GasLib-582, each with one worker and its own default
sequence. The target is to decide 99 %, in at most twice the other's time.
"""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

LEAST_DECIDED, MOST_TIME = 0.99, 2.0


def timed(program, network, nominations, out, options):
    out.mkdir(parents=True)  # an earlier study would be resumed
    command = [*program, "study", network, *nominations, "--out", out, "--jobs", "1", *options]
    began = time.monotonic()
    # The other installation must not import our code.
    env = None if program[0] == sys.executable else {**os.environ, "PYTHONPATH": ""}
    subprocess.run(
        [*command, "--time-limit", "60"], stdout=subprocess.DEVNULL, env=env, check=False
    )
    seconds, runs = time.monotonic() - began, pd.read_csv(out / "runs.csv")
    each = (runs["search_seconds"] + runs["wall_seconds"]).groupby(runs["verdict"])
    print(
        f"{out.name}: {seconds:.0f} s\n{each.agg(['count', 'median', 'sum']).round(2)}", flush=True
    )
    return seconds, runs.set_index("nomination")["verdict"]


def main(gaslib, other, out, every="1", sequence=None):
    network, ours = Path(gaslib, "GasLib-582"), [sys.executable, "-m", "gasnlp"]
    nominations = sorted(network.rglob("*.scn"))[:: int(every)]
    options = ["--sequence", sequence] if sequence else []
    with ThreadPoolExecutor(2) as pool:
        studies = [
            pool.submit(timed, program, network, nominations, Path(out, name), options)
            for name, program in (("ours", ours), ("other", [other]))
        ]
    (now, verdicts), (then, earlier) = (study.result() for study in studies)
    print(pd.crosstab(verdicts.rename("ours"), earlier.rename("other")))
    decided = verdicts.isin(["feasible", "infeasible"])
    print("Not decided:", ", ".join(verdicts.index[~decided]) or "none")
    is_met = decided.mean() >= LEAST_DECIDED and now <= MOST_TIME * then
    print(
        f"{decided.mean():.1%} decided in {now / then:.2f} times the other's time: "
        f"the target is {'met' if is_met else 'missed'}"
    )
    return not is_met


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

"""The `study` command against another installation's, such as the last release's.

    python -m benchmarks.whole_study GASLIB_DIR OTHER_GASNLP OUT [EVERY]

Both start at once on the nominations of GasLib-582, each with one worker.
"""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd


def timed(program, network, nominations, out):
    out.mkdir(parents=True)  # an earlier study would be resumed
    command = [*program, "study", network, *nominations, "--out", out, "--jobs", "1"]
    began = time.monotonic()
    subprocess.run([*command, "--time-limit", "60"], capture_output=True, check=False)
    seconds, runs = time.monotonic() - began, pd.read_csv(out / "runs.csv")
    each = (runs["search_seconds"] + runs["wall_seconds"]).groupby(runs["verdict"])
    print(
        f"{out.name}: {seconds:.0f} s\n{each.agg(['count', 'median', 'sum']).round(2)}", flush=True
    )
    return seconds, runs.set_index("nomination")["verdict"]


def main(gaslib, other, out, every="1"):
    network, ours = Path(gaslib, "GasLib-582"), [sys.executable, "-m", "gasnlp"]
    nominations = sorted(network.rglob("*.scn"))[:: int(every)]
    with ThreadPoolExecutor(2) as pool:
        studies = [
            pool.submit(timed, program, network, nominations, Path(out, name))
            for name, program in (("ours", ours), ("other", [other]))
        ]
    (now, verdicts), (then, earlier) = (study.result() for study in studies)
    print(f"{then / now:.2f} times as fast")
    print(pd.crosstab(verdicts.rename("ours"), earlier.rename("other")))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The `study` command against another installation's, such as the last release's.

    python -m benchmarks.whole_study GASLIB_DIR OTHER_GASNLP OUT [EVERY]

Both work through the nominations of GasLib-582 at the same time, each with one worker, so that they
meet the same load. For that, ours starts anew until the other has finished.
"""

import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd


def timed(program, network, nominations, out):
    shutil.rmtree(out, ignore_errors=True)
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
    nominations, runs = sorted(network.rglob("*.scn"))[:: int(every)], []
    with ThreadPoolExecutor(1) as pool:
        theirs = pool.submit(timed, [other], network, nominations, Path(out, "other"))
        while not (runs and theirs.done()):
            runs.append(timed(ours, network, nominations, Path(out, f"ours-{len(runs)}")))
    seconds, verdicts = theirs.result()
    print("Times as fast:", *(f"{seconds / own:.2f}" for own, _ in runs))
    print(pd.crosstab(runs[0][1].rename("ours"), verdicts.rename("other")))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The whole `validate` command against another installation's, such as the last release's.

    python -m benchmarks.command GASLIB_DIR OTHER_GASNLP [NETWORK [EVERY]]

It takes every 40th nomination of GasLib-582, unless told otherwise, under `--sequence basic`. Both
commands run in turn, and are timed in CPU seconds from start-up to exit. The target is to be 1.5
times as fast on the feasible ones.
"""

import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

VERDICTS = {0: "feasible", 1: "infeasible", 3: "undecided"}
OURS, SPEED_UP = [sys.executable, "-m", "gasnlp"], 1.5


def run(program, arguments):
    """As a user would, with no limit set on threads. Returns the exit code and the CPU seconds."""
    env = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    if program != OURS:
        env["PYTHONPATH"] = ""  # it must not import our code
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*program, *arguments], env=env, **quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    return os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime


def validated(program, network, nomination):
    with TemporaryDirectory() as out:
        options = ["--out", out, "--sequence", "basic", "--time-limit", "60"]
        code, seconds = run(program, ["validate", network, nomination, *options])
    return VERDICTS.get(code, "failed"), seconds


def main(gaslib, other, name="GasLib-582", every="40"):
    network, programs = Path(gaslib, name), (OURS, [other])
    nominations = sorted(network.rglob("*.scn"))[:: int(every)]
    for program in programs:  # fills the caches of bytecode and templates
        validated(program, network, nominations[-1])
    times, ratios = defaultdict(list), {}
    for nomination in nominations:
        (verdict, now), (earlier, then) = (validated(x, network, nomination) for x in programs)
        print(f"{nomination.stem}: {verdict} in {now:.2f} s, {earlier} in {then:.2f} s", flush=True)
        times[verdict].append((now, then, then / now))
    for verdict, rows in times.items():
        now, then, ratio = map(median, zip(*rows, strict=True))
        print(f"{len(rows)} {verdict}: medians of {now:.2f} s, {then:.2f} s, and {ratio:.2f} times")
        ratios[verdict] = ratio
    is_met = ratios.get("feasible", 0) >= SPEED_UP
    print(f"The target is {'met' if is_met else 'missed'}")
    return not is_met


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

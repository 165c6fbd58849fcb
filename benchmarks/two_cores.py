"""The search with `--jobs 2` against `--jobs 1`, on a machine that does nothing else.

    python -m benchmarks.two_cores GASLIB_DIR FOLDER [GROUP...]

The folder keeps the planted cases. Each is timed on the wall clock up to its verdict, without ways
out. The target is to be 1.5 times as fast over the cases that take one core more than 10 s.
A run that stays undecided counts with the time at which it ends.
"""

import sys
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.cases import case_of
from benchmarks.command import SPEED_UP
from gasnlp.jobs.job import prepare
from gasnlp.wording.verdict import verdict_on

GROUPS = {
    "meshes-full": (range(35, 40), 30),
    "135-planted": (range(6), 30),
    "582-days": ((0, 1, 13, 15), 60),
    "2607-planted": (range(2), 90),
}
"""A few cases of each kind, and their time limit. That keeps the whole within eight minutes."""
HARD = 10.0


class Run(NamedTuple):
    is_decided: bool
    seconds: float


def timed(case, jobs, time_limit):
    options = {**case.options, "diagnose": False, "time_limit": time_limit, "jobs": jobs}
    job = prepare(case.network, case.nomination, options)
    began = time.monotonic()
    outcome = job.solve(job.source())
    seconds = time.monotonic() - began
    verdict, _ = verdict_on(outcome, job.plan, job.plan.shown_units(job.instance))
    steps = (f"{name} {x.steps} in {x.seconds:.1f}" for name, x in outcome.statistics.items())
    print(f"  {jobs}: {verdict} in {seconds:.1f} s ({', '.join(steps)})", flush=True)
    return Run(verdict != "undecided", seconds)


def speed_up(runs):
    return sum(one.seconds for one, _ in runs) / sum(two.seconds for _, two in runs)


def main(gaslib, folder, *groups):
    hard = []
    Path(folder).mkdir(parents=True, exist_ok=True)
    for group in groups or GROUPS:
        numbers, time_limit = GROUPS[group]
        for number in numbers:
            print(group, number)
            case = case_of(group, number, Path(gaslib), Path(folder))
            if (one := timed(case, 1, time_limit)).seconds > HARD:
                hard.append((one, timed(case, 2, time_limit)))
    if not hard:
        return f"No case takes more than {HARD:g} s"
    before, after = (sum(run.is_decided for run in runs) for runs in zip(*hard, strict=True))
    print(f"Of {len(hard)}, one core decides {before} and two {after}")
    print(f"{speed_up(hard):.2f} times as fast")
    if decided := [(one, two) for one, two in hard if one.is_decided or two.is_decided]:
        print(f"{speed_up(decided):.2f} times without the cases that neither decides")
    is_met = speed_up(hard) >= SPEED_UP and after >= before
    print(f"The target is {'met' if is_met else 'missed'}")
    return not is_met


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

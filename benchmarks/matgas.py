"""Print our optima beside those that GasModels.jl publishes, as in docs/benchmarks.md.

python -m benchmarks.matgas MATGAS_DIR [--only NAME...] [--time-limit 120]
"""

import argparse
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import gasnlp
from benchmarks.plain_expansion import solve_with_scip


def most_load_with_all_built(path: Path, **options: Any) -> gasnlp.Result:
    names = [arc.id for arc in gasnlp.read_network(path).candidates]
    with TemporaryDirectory() as folder:
        (changes := Path(folder, "all.toml")).write_text(f"build = {names}")
        return QUESTIONS["ls"](path, changes=changes, **options)


QUESTIONS = {
    "ne": gasnlp.expand,
    "nels": most_load_with_all_built,
    "ogf": partial(gasnlp.optimize, objective="cost", gap=0.001),
    "ls": partial(gasnlp.optimize, objective="load", gap=0.001),
}
"""By GasModels.jl's names for them."""
PUBLISHED = (
    ("A1", "ne", "144.45"),
    ("A2", "ne", "1687.46"),
    ("case-6-ne", "ne", "1476"),
    ("gaslib-40-E-5", "ne", "11.92"),
    ("gaslib-40-E-25", "ne", "41.08"),
    ("gaslib-40-E-75", "ne", "333.01"),
    ("gaslib-40-E-125", "ne", "infeasible"),
    ("gaslib-135-F-25", "ne", "60.43"),
    ("gaslib-582-G-50", "ne", "at least 14.93"),
    ("case-6-nels", "nels", "1031.60"),
    ("case-6", "ogf", "-167.190"),
    ("case-6-no-power-limits", "ogf", "-253.683"),
    ("case-6-elevation", "ogf", "-191.169"),
    ("case-6-ls", "ls", "5.0"),
    ("case-6-ls-priority", "ls", "4.5"),
    ("gaslib-40-E-ls", "ls", "420.91"),
)
"""As its tests and examples assert them, to within 0.01 or 0.1."""


def shown(number: float | None) -> str:
    return "none" if number is None else f"{number:.3f}"


def ours(path: Path, question: str, time_limit: float) -> tuple[str, str, str]:
    start = time.process_time()
    result = QUESTIONS[question](path, time_limit=time_limit, jobs=1)
    value = "infeasible" if result.verdict == "infeasible" else shown(result.optimum.value)
    return value, shown(result.optimum.bound), f"{time.process_time() - start:.1f}"


def scips(path: Path, time_limit: float) -> str:
    start = time.process_time()
    status, value, bound = solve_with_scip(path, time_limit)
    found = "infeasible" if status == "infeasible" else shown(value)
    found += "" if status in ("optimal", "infeasible") else f", bound {shown(bound)},"
    return f"{found} in {time.process_time() - start:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=(), help="files or questions")
    parser.add_argument("--time-limit", type=float, default=120)
    options = parser.parse_args()
    print("| File | Question | Published | Our value | Our bound | CPU seconds | SCIP |")
    print("|---|---|---|---|---|---|---|")
    for name, question, published in PUBLISHED:
        if options.only and {name, question}.isdisjoint(options.only):
            continue
        path = options.folder / f"{name}.m"
        cells = f"`{name}`", question, published, *ours(path, question, options.time_limit)
        is_timed = question == "ne" and name.startswith("gaslib-40")
        rival = scips(path, options.time_limit) if is_timed else ""
        print(f"| {' | '.join(cells)} | {rival} |", flush=True)


if __name__ == "__main__":
    main()

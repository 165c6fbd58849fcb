"""Print our optima beside those that GasModels.jl publishes, as in docs/benchmarks.md.

python -m benchmarks.matgas MATGAS_DIR [--only NAME...] [--time-limit 120]
"""

import argparse
import time
from functools import partial
from pathlib import Path

import gasnlp

QUESTIONS = {
    "ogf": partial(gasnlp.optimize, objective="cost", gap=0.001),
    "ls": partial(gasnlp.optimize, objective="load", gap=0.001),
}
"""By GasModels.jl's names for them."""
PUBLISHED = (
    ("case-6", "ogf", "-167.190"),
    ("case-6-no-power-limits", "ogf", "-253.683"),
    ("case-6-elevation", "ogf", "-191.169"),
    ("case-6-ls", "ls", "5.0"),
    ("case-6-ls-priority", "ls", "4.5"),
    ("gaslib-40-E-ls", "ls", "420.91"),
)
"""As its tests and examples assert them, to within 0.01 or 0.1."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=(), help="files or questions")
    parser.add_argument("--time-limit", type=float, default=120)
    options = parser.parse_args()
    print("| File | Question | Published | Our value | Our bound | CPU seconds |")
    print("|---|---|---|---|---|---|")
    for name, question, published in PUBLISHED:
        if options.only and {name, question}.isdisjoint(options.only):
            continue
        start = time.process_time()
        result = QUESTIONS[question](options.folder / f"{name}.m", time_limit=options.time_limit)
        value, bound = (
            "none" if x is None else f"{x:.3f}"
            for x in (result.optimum.value, result.optimum.bound)
        )
        value = result.verdict if result.verdict == "infeasible" else value
        seconds = time.process_time() - start
        print(
            f"| `{name}` | {question} | {published} | {value} | {bound} | {seconds:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()

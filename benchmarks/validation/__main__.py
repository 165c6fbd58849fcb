"""Print docs/validation-tables.md. The exit code is 1 if pipes miss a target."""

import argparse
import sys
import time
from pathlib import Path

from benchmarks.validation import blends, compressors, figures, pipes, real_gas, throttles
from benchmarks.validation.measures import beside_paper


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__)
    parser.add_argument("--figures", type=Path, metavar="FOLDER", help="draw the figures there")
    folder = parser.parse_args().figures

    print("# Accuracy in figures\n")
    print("`python -m benchmarks.validation` prints this page.")
    print("[Accuracy](validation.md) explains it. Numbered tables are the paper's.\n")
    cases = pipes.table_1()
    compared = pipes.compare(cases)
    show("Pipes (Table 2)", beside_paper(compared, pipes.TABLE_2))
    show("Order of the discretization", pipes.convergence(cases))
    show("Control valves (Table 6)", beside_paper(throttles.control_valves(), throttles.TABLE_6))
    show("Resistors (Table 7)", beside_paper(throttles.resistors(), throttles.TABLE_7))
    runs = compressors.run()
    by_machine = compressors.compare(runs, ["variant"])
    show("Compressors (Table 9)", beside_paper(by_machine, compressors.TABLE_9))
    show("Compressors by choice", compressors.by_choice(runs))
    show("Gas formulas against GERG-2008, in percent: mean (largest)", real_gas.compare())
    show("Hydrogen blends against GERG-2008: mean (largest)", blends.properties_table())
    show("Pressure drops against GERG-2008, in percent: mean (largest)", blends.drops_table())
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        figures.histograms(compared, folder)
        figures.profiles(folder)

    missed = pipes.missed_targets(compared)
    show("Targets", "\n".join(missed) or "All are met.")
    print(f"{time.process_time():.0f} s of CPU time")
    return int(bool(missed))


def show(title: str, text: str) -> None:
    print(f"## {title}\n\n{text}\n", flush=True)


if __name__ == "__main__":
    sys.exit(main())

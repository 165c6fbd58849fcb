"""Print the comparisons of docs/benchmarks.md against STANET's pressures and pandapipes.

pandapipes needs an older pandas, so it runs in an environment of its own.
"""

import argparse
import json
import subprocess
import time
from pathlib import Path

import numpy as np

import gasnlp
from tests.support.pandapipes_files import gauge_pressures, stanet_cases, table_of

_REFERENCE = """
import json, sys, time, pandapipes
for path in sys.argv[1:]:
    start = time.process_time()
    net = pandapipes.from_json(path)
    read = time.process_time()
    pandapipes.pipeflow(net, friction_model="colebrook", max_iter_colebrook=100, iter=100,
                        tol_p=1e-8, tol_m=1e-8, mode="hydraulics")
    print(json.dumps([list(net.res_junction.p_bar), read - start, time.process_time() - read]))
"""


def run(python: str, code: str, *arguments: Path) -> list[str]:
    done = subprocess.run([python, "-c", code, *arguments], check=True, stdout=subprocess.PIPE)
    return done.stdout.decode().splitlines()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="an interpreter that has pandapipes")
    python = parser.parse_args().python
    package = Path(run(python, "import pandapipes; print(pandapipes.__path__[0])")[-1])
    town = package / "networks/network_files/gas_net_schutterwald_1bar.json"
    paths = [*stanet_cases(package), town]
    references = [json.loads(line) for line in run(python, _REFERENCE, *paths)[-len(paths) :]]

    print("| Case | Drop, mbar | From STANET, mbar | % | From pandapipes, mbar | % |")
    for path, (theirs, _, _) in zip(paths, references, strict=True):
        start = time.process_time()
        result = gasnlp.validate(path)
        seconds = time.process_time() - start
        if result.verdict != "feasible":
            print(f"| {path.stem} | {result.verdict}: {result.reason}")
            continue
        ours, drop = gauge_pressures(result, path), np.nanmax(theirs) - np.nanmin(theirs)
        stanet = table_of(path, "junction").get("p_stanet", ours * np.nan)
        gaps = (np.fmax.reduce(np.abs(ours - np.array(each, float))) for each in (stanet, theirs))
        cells = " | ".join(f"{1000 * gap:.3f} | {100 * gap / drop:.2f}" for gap in gaps)
        print(f"| {path.stem} | {1000 * drop:.2f} | {cells} |")
    _, reading, solving = references[-1]
    print(f"{town.stem}, CPU time: {seconds:.1f} s here, reading included;")
    print(f"pandapipes {reading:.2f} s to read and {solving:.2f} s to solve")


if __name__ == "__main__":
    main()

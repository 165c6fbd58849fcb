"""Print the comparisons of docs/benchmarks.md against STANET's pressures and pandapipes.

pandapipes needs an older pandas, so it runs in an environment of its own.
"""

import argparse
import json
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np

import gasnlp
from tests.support.pandapipes_files import gauge_pressures, stanet_cases, table_of

_REFERENCE = """
import contextlib, json, sys, time, pandapipes
for path in sys.argv[2:]:
    start = time.process_time()
    net = pandapipes.from_json(path)
    for table in {"sink", "source"} & net.keys():
        net[table].scaling *= float(sys.argv[1])
    read = time.process_time()
    with contextlib.suppress(pandapipes.pf.pipeflow_setup.PipeflowNotConverged):
        pandapipes.pipeflow(net, friction_model="colebrook", max_iter_colebrook=100, iter=100,
                            tol_p=1e-8, tol_m=1e-8, mode="hydraulics")
    print(json.dumps([list(net.res_junction.p_bar), read - start, time.process_time() - read]))
"""


def run(python: str, code: str, *arguments: Path | str) -> list[str]:
    done = subprocess.run([python, "-c", code, *arguments], check=True, stdout=subprocess.PIPE)
    return done.stdout.decode().splitlines()


def pandapipes_results(python: str, paths: list[Path], scale: float = 1.0) -> list[list[Any]]:
    return [json.loads(line) for line in run(python, _REFERENCE, str(scale), *paths)[-len(paths) :]]


def print_overloaded(python: str, paths: list[Path], scale: float) -> None:
    """Each exit needs the pressure that it has as nominated, so that larger flows miss it."""
    print(f"| Flows × {scale:g} | Drop, mbar | Missed limits | From pandapipes, mbar | % |")
    for path, (theirs, _, _) in zip(paths, pandapipes_results(python, paths, scale), strict=True):
        exits = gasnlp.simulate(path).nodes.query("type == 'sink'")
        needs = [f"node {x.id}:pressure min={x.pressure_bar} bar" for x in exits.itertuples()]
        result = gasnlp.simulate(path, scale=scale, changes=needs)
        if not ((converges := np.isfinite(theirs).any()) and result.simulated):
            print(f"| {path.stem} | pandapipes converges: {converges}. {result.reason}")
            continue
        gap = np.fmax.reduce(np.abs(gauge_pressures(result, path) - np.array(theirs, float)))
        drop = np.nanmax(theirs) - np.nanmin(theirs)
        cells = f"{len(result.violations)} | {1000 * gap:.3f} | {100 * gap / drop:.2f}"
        print(f"| {path.stem} | {1000 * drop:.2f} | {cells} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="an interpreter that has pandapipes")
    python = parser.parse_args().python
    package = Path(run(python, "import pandapipes; print(pandapipes.__path__[0])")[-1])
    town = package / "networks/network_files/gas_net_schutterwald_1bar.json"
    paths = [*stanet_cases(package), town]
    references = pandapipes_results(python, paths)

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
    print_overloaded(python, paths, 1.5)
    print_overloaded(python, [town], 6.0)


if __name__ == "__main__":
    main()

"""The whole `validate` command on generated grids of pipes, against the smallest of them.

    python -m benchmarks.size [NODES...]

A meshed trunk feeds random trees with a few loops. The sizes are 4000 and 40 000 unless told.
"""

import os
import subprocess
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.command import VERDICTS

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support import networks as xml

ROWS, COLUMNS = 6, 6
FLOW = 1000
"""In 1000 m³/h, shared evenly by the exits."""


def write_grid(folder, count):
    random, hubs = Random(0), ROWS * COLUMNS
    trunk = [(k - 1, k) for k in range(hubs) if k % COLUMNS]
    trunk += [(k - COLUMNS, k) for k in range(COLUMNS, hubs)]
    ends = [k for k in range(hubs, count) for _ in range(1 + (random.random() < 0.01))]
    branches = [(random.randrange(k % hubs, k, hubs), k) for k in ends]
    sizes = [(10, 900)] * len(trunk) + [(1, 300)] * len(branches)
    pipes = (
        xml.pipe(f"p{k}", f"n{u}", f"n{v}", length=length, diameter=diameter)
        for k, ((u, v), (length, diameter)) in enumerate(zip(trunk + branches, sizes, strict=True))
    )
    exits = range(hubs, count, 3)
    nodes = (
        (xml.sink if k in exits else xml.innode if k else xml.source)(
            f"n{k}", pressureMin=20, pressureMax=80, x=k % 200, y=k // 200
        )
        for k in range(count)
    )
    wishes = (xml.exit_(f"n{k}", FLOW / len(exits)) for k in exits)
    net = xml.write_network(folder, *nodes, *pipes)
    return net, xml.write_scenario(folder, xml.entry("n0", FLOW), *wishes)


def measure(count):
    """The verdict, CPU seconds and MB."""
    with TemporaryDirectory() as name:
        files, out = write_grid(Path(name), count), Path(name, "out")
        command = [sys.executable, "-m", "gasnlp", "validate", *files, "--out", out]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, used = os.wait4(process.pid, 0)
    verdict = VERDICTS.get(os.waitstatus_to_exitcode(status), "failed")
    return verdict, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def main(counts):
    measure(100)  # fills the caches of bytecode and templates
    rows = {count: measure(count) for count in counts}
    _, least_seconds, least_memory = rows[min(counts)]
    for count, (verdict, seconds, memory) in rows.items():
        ratios = f"{seconds / least_seconds:.1f} and {memory / least_memory:.1f} times"
        print(f"{count} nodes: {verdict} in {seconds:.1f} s and {memory:.0f} MB, {ratios}")


if __name__ == "__main__":
    main([int(count) for count in sys.argv[1:]] or [4000, 40_000])

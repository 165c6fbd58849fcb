"""What each heuristic costs and finds, summed over nominations of one network.

    python -m benchmarks.heuristics NETWORK NOMINATION [...] [--limit 60]

Each nomination is searched under the model `basic`, up to its first decisions or its proof.
"""

import argparse
import time
from dataclasses import asdict

import pandas as pd

import gasnlp
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.instance import make_instance
from gasnlp.search.feasibility.search import Search


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("network")
    parser.add_argument("nominations", nargs="+")
    parser.add_argument("--limit", type=float, default=60.0)
    given, rows = parser.parse_args(), []
    network = gasnlp.read_network(given.network)
    for file in given.nominations:
        search = Search(make_instance(network, gasnlp.read_nomination(file, network)), Selection())
        search.next(time.monotonic() + given.limit)
        rows += [{"heuristic": name, **asdict(own)} for name, own in search.statistics[0].items()]
    table = pd.DataFrame(rows, columns=["heuristic", "seconds", "trials", "improvements"])
    print(table.groupby("heuristic").sum().round(2))


if __name__ == "__main__":
    main()

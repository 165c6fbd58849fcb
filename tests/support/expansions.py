"""Small random networks with candidates, and their cheapest design by trying each with validate."""

from itertools import combinations

import numpy as np
import pandas as pd

import gasnlp

COST = "construction cost"


def random_expansion(seed, candidates=4):
    """A network and its days. Its pipes are about as narrow as the days' flows can bear."""
    random = np.random.default_rng(seed)
    count, hilly = int(random.integers(3, 6)), random.random() < 0.5
    names = [f"n{place}" for place in range(count)]
    nodes = pd.DataFrame(
        {
            "id": names,
            "type": ["entry", *["exit"] * (count - 1)],
            "gas": ["H-gas", *[None] * (count - 1)],
            "height [m]": random.uniform(0, 300, count).round() * hilly,
            "pressure min [barg]": [45, *random.choice([20, 30, 40], count - 1)],
            "pressure max [barg]": [60, *random.choice([54, 70, 70, None], count - 1)],
        }
    )

    def pipe(ends, diameter, length):
        size = {"length [km]": length, "diameter [mm]": diameter, "roughness [mm]": 0.02}
        return {"type": "pipe", "from": ends[0], "to": ends[1], **size}

    def any_ends():
        return random.choice(names, 2, replace=False).tolist()

    tree = [(names[random.integers(place)], names[place]) for place in range(1, count)]
    mesh = [any_ends() for _ in range(random.integers(2))]
    arcs = [pipe(ends, random.choice([250, 300]), random.integers(10, 40)) for ends in tree + mesh]
    existing = len(arcs)
    if random.random() < 0.15:  # gas may then reach a node by candidates alone
        arcs[count - 2] |= {COST: 10}
    while len(arcs) < existing + candidates:
        old, kind = arcs[random.integers(existing)], random.random()
        ends = [old["from"], old["to"]][:: random.choice([1, -1])]
        if kind < 0.25:
            new = [pipe(ends, random.choice([200, 300]), old["length [km]"])]
        elif kind < 0.45:
            choice = {"choice": f"size {len(arcs)}"}
            new = [pipe(ends, bore, old["length [km]"]) | choice for bore in (150, 350)]
        elif kind < 0.7:
            rating = {"pressure max [barg]": random.choice([48, 80])}
            new = [pipe(any_ends(), random.choice([200, 400]), random.integers(5, 50)) | rating]
        else:
            first, second = any_ends()
            station = {"type": "compressor station", "ratio max": 1.4, "power max [MW]": 0.5}
            other = [station, station, {"type": "control valve"}, {"type": "valve"}]
            new = [other[random.integers(4)] | {"from": first, "to": second}]
        arcs += [arc | {COST: int(random.integers(1, 30))} for arc in new]
    table = pd.DataFrame(arcs[: existing + candidates]).rename(index="a{}".format)
    network = gasnlp.Network.from_tables(nodes=nodes, arcs=table.rename_axis("id"))
    days = {}
    for day in range(random.integers(1, 3)):
        taken = (random.uniform(0.2, 1, count - 1) * random.uniform(300, 480) / count).round()
        flows = zip(names, [taken.sum(), *taken], strict=True)
        days[f"day {day}"] = {name: f"{flow:g} 1000 m3/h" for name, flow in flows}
    return network, days


def designs(network):
    """Each with its cost, the cheapest first."""
    arcs = network.candidates
    subsets = (subset for size in range(len(arcs) + 1) for subset in combinations(arcs, size))
    allowed = (x for x in subsets if not any(a.excludes(b) for a, b in combinations(x, 2)))
    return sorted((sum(a.construction_cost for a in x), [a.id for a in x]) for x in allowed)


def holds(network, days, design, folder, **options):
    (changes := folder / "design.toml").write_text(f"build = {design}")
    results = (
        gasnlp.validate(network, day, changes=changes, diagnose=False, **options)
        for day in days.values()
    )
    return all(result.verdict == "feasible" for result in results)


def least_cost(network, days, folder, **options):
    """None if no design holds."""
    costs = (
        cost for cost, design in designs(network) if holds(network, days, design, folder, **options)
    )
    return next(costs, None)

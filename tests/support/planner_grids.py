"""Small random networks as a planner would type them: several gases, hills, a regulator, a station.

Each is a tree with at most one looped pipe, so its flows and blends follow by hand from the day.
The limits are drawn so that about half of the days fail.
"""

import csv
from dataclasses import dataclass, field
from math import pi
from pathlib import Path
from random import Random

from gasnlp.codegen.records.gas import NAMED_GASES

UNITS = ("m3/h", "kg/s", "MW")


@dataclass
class Grid:
    """`tables` holds rows by their columns' titles, and may be edited before it is written."""

    tables: dict[str, list[dict]] = field(default_factory=dict)
    volumes: dict[str, float] = field(default_factory=dict)
    """m³/h at each entry and exit."""
    blends: dict[str, dict[str, float]] = field(default_factory=dict)
    """By entry and exit, the share of each named gas."""

    def nodes(self, kind):
        return [row["id"] for row in self.tables["nodes"] if row["type"] == kind]

    def amount(self, node, unit):
        quality = {"kg/s": "norm_density", "MW": "calorific_value"}.get(unit)
        if quality is None:
            return self.volumes[node]
        shares = self.blends[node].items()
        content = sum(share * getattr(NAMED_GASES[gas], quality) for gas, share in shares)
        return self.volumes[node] / 3600 * content

    def write(self, folder, unit="m3/h"):
        """A folder of tables with its nomination. `unit` is one for all, or one for each node."""
        units = dict.fromkeys(self.volumes, unit) if isinstance(unit, str) else unit
        day = [{"node": n, "flow": self.amount(n, u), "unit": u} for n, u in units.items()]
        Path(folder).mkdir(parents=True)
        for name, rows in {**self.tables, "nomination": day}.items():
            with Path(folder, f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(k for row in rows for k in row)))
                writer.writeheader()
                writer.writerows(rows)
        return Path(folder)


def planner_grid(seed):
    """field ─ hub ─ [station] ─ fork ─ works. plant joins at fork; town is behind a regulator."""
    random, grid = Random(seed), Grid()
    first = random.choice(["h-gas", "l-gas"])
    second = random.choice(["h-gas", "l-gas", "biomethane", "hydrogen"])
    farm, works, town = (round(random.uniform(4, 40)) * 1000.0 for _ in range(3))
    plant = round(random.uniform(0.05, 0.3) * (works + town))
    fed = farm + works + town - plant
    grid.volumes = {"field": fed, "plant": plant, "farm": farm, "works": works, "town": town}
    share = plant / (works + town)
    blend = {first: 1.0} if first == second else {first: 1 - share, second: share}
    pure = {first: 1.0}
    grid.blends = {"field": pure, "plant": {second: 1.0}, "farm": pure}
    grid.blends |= {"works": blend, "town": blend}
    top, hills = random.choice([25, 40, 65]), random.choice([0, 60, 400])

    def node(name, kind, least=1, most=top + 15, **more):
        row = {"id": name, "type": kind, "height [m]": round(random.uniform(0, hills))}
        row |= {"pressure min [barg]": round(least, 1), "pressure max [barg]": most, **more}
        grid.tables.setdefault("nodes", []).append(row)

    def pipe(inlet, outlet, volume, pressure=top, name=None):
        speed = random.uniform(4, 9)
        diameter = round(100 * (4 * volume / 3600 / pressure / speed / pi) ** 0.5) * 10
        row = {"id": name or f"{outlet}_line", "from": inlet, "to": outlet}
        length = random.uniform(4, 14) * diameter / 200
        row |= {"length [km]": round(length, 1), "diameter [mm]": diameter, "roughness [mm]": 0.05}
        grid.tables.setdefault("pipes", []).append(row)

    warmth = {"gas temperature [°C]": random.choice([5, 15, 40])}
    node("field", "entry", top - random.choice([0, 5]), top, gas=first, **warmth)
    node("plant", "entry", gas=second, **{"flow max [m3/h]": 2 * plant})
    node("hub", "junction")
    node("fork", "junction")
    node("gate", "junction", most=16)
    node("farm", "exit", top * random.uniform(0.4, 0.85))
    node("works", "exit", top * random.uniform(0.4, 0.85))
    node("town", "exit", random.uniform(4, 11), 16)
    pipe("field", "hub", fed)
    pipe("hub", "farm", farm)
    start = "hub"
    if random.random() < 0.5:
        node(start := "discharge", "junction")
        plate = {"ratio max": round(random.uniform(1.1, 1.4), 2), "efficiency": 0.8}
        plate["power max [kW]"] = round(fed / 100 * random.uniform(0.3, 1.5))
        grid.tables["compressor_stations"] = [
            {"id": "booster", "from": "hub", "to": start, **plate}
        ]
    pipe(start, "fork", fed - farm)
    if random.random() < 0.4:
        pipe(start, "fork", fed / 4, name="loop")
    pipe("plant", "fork", plant, name="plant_line")
    pipe("fork", "works", works)
    grid.tables["control_valves"] = [{"id": "regulator", "from": "fork", "to": "gate"}]
    pipe("gate", "town", town, 16)
    return grid

"""Properties of the default verdict, on random small networks."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.records.gas import NAMED_GASES, mixture
from gasnlp.simulator import Fluid, PipePhysics, Pipes, Stream, compress, pipe_outlet, throttle
from support.planner_grids import planner_grid

FEASIBLE = (2, 3, 5, 11, 13, 14)
SOIL, HEAT_TRANSFER = 284.15, 2.0


@pytest.mark.parametrize("seed", FEASIBLE[:3])
def test_a_looser_limit_or_none_keeps_a_day_feasible(tmp_path, seed):
    grid, random = planner_grid(seed), Random(seed)
    rows = [row for table in grid.tables.values() for row in table]
    limits = [(row, title) for row in rows for title in row if " min" in title or " max" in title]
    random.shuffle(limits)
    for step, part in enumerate(np.array_split(np.arange(len(limits)), 3)):
        for row, title in (limits[place] for place in part):
            looser = row[title] * (0.7 if " min" in title else 1.5)
            row[title] = random.choice([looser, ""])
        assert gasnlp.validate(grid.write(tmp_path / str(step))).verdict == "feasible"


@pytest.mark.parametrize("seed", FEASIBLE)
def test_a_feasible_day_meets_its_limits_in_the_simulator(tmp_path, seed):
    """To 2 % of the pressure that is lost on the way. Only the set points come from the result."""
    grid = planner_grid(seed)
    result = gasnlp.validate(grid.write(tmp_path / "grid"))
    assert result.verdict == "feasible"
    nodes, simulated = result.nodes.set_index("id"), Simulation(grid, result)
    for name in ("farm", "works", "town"):
        pressure, accuracy = simulated.gas[name].pressure[0], 0.02 * simulated.lost[name]
        assert pressure == approx(nodes["pressure_bar"][name], abs=accuracy)
        assert pressure >= nodes["pressure_min_bar"][name] - accuracy


class Simulation:
    """The gas is followed from the entries to the exits, one element after the other."""

    def __init__(self, grid, result):
        self.grid, self.gas, self.lost = grid, {}, {"field": 0.0, "gate": 0.0}
        self.nodes = {row["id"]: row for row in grid.tables["nodes"]}
        self.pipes = {row["id"]: row for row in grid.tables["pipes"]}
        self.flows = result.arcs.set_index("id")["flow_kg_s"]
        held = result.nodes.set_index("id")["pressure_bar"]
        warmth = self.nodes["field"]["gas temperature [°C]"] + 273.15
        self.gas["field"] = self.stream("field", held["field"], warmth)
        self.gas["plant"] = self.stream("plant", held["plant"], 283.15)
        self.gas["hub"] = self.along("hub_line", "field")
        self.gas["farm"] = self.along("farm_line", "field")
        if "discharge" in self.nodes:
            self.gas["discharge"] = self.gas["hub"]
            if result.decisions["booster"].state == "active":
                lifted = compress(self.gas["hub"], np.array([held["discharge"]]), np.array([0.8]))
                self.gas["discharge"] = lifted.outlet
            self.lost["discharge"] = self.lost["hub"]
        self.lost["plant"] = 0.0
        arriving = [self.along("plant_line", "plant")]
        arriving += [self.along(p, "field") for p in ("loop", "fork_line") if p in self.pipes]
        heat = [each.flow[0] * each.properties.heat_capacity[0] for each in arriving]
        mixed = np.average([each.temperature[0] for each in arriving], weights=heat)
        self.gas["fork"] = self.stream("works", arriving[-1].pressure[0], mixed)
        self.gas["works"] = self.along("works_line", "works")
        self.gas["gate"] = throttle(self.gas["fork"], np.array([held["gate"]]))
        self.gas["town"] = self.along("town_line", "town")

    def blend(self, node):
        shares = self.grid.blends[node]
        return mixture([NAMED_GASES[name] for name in shares], list(shares.values()))

    def stream(self, like, pressure, temperature):
        has_hydrogen = "hydrogen" in self.grid.blends["works"]
        fluid = Fluid.of([self.blend(like)], redlich_kwong=has_hydrogen)
        return Stream(fluid, *np.array([[pressure], [temperature], [1.0]]))

    def along(self, name, like):
        pipe = self.pipes[name]
        heights = [self.nodes[pipe[end]]["height [m]"] for end in ("from", "to")]
        data = {
            "length": 1000 * pipe["length [km]"],
            "diameter": pipe["diameter [mm]"] / 1000,
            "roughness": pipe["roughness [mm]"] / 1000,
            "climb": heights[1] - heights[0],
            "heat_transfer": HEAT_TRANSFER,
            "soil_temperature": SOIL,
        }
        inlet = replace(self.gas[pipe["from"]], flow=np.array([self.flows[name]]))
        physics = PipePhysics(viscosity=self.blend(like).viscosity)
        outlet = pipe_outlet(Pipes(**{k: np.array([x]) for k, x in data.items()}), inlet, physics)
        self.lost[pipe["to"]] = self.lost[pipe["from"]] + abs(inlet.pressure - outlet.pressure)[0]
        return outlet

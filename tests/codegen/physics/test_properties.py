"""What must hold on any network, with everything tracked, from files to result tables."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.records.gas import Gas
from gasnlp.simulator import Fluid
from support import networks as xml
from support.solved import ALL_TRACKED, GAS, LEAN_GAS, source

STATE = ["pressure_bar", "temperature_k", "molar_mass_kg_kmol", "calorific_value_mj_m3"]
TRACKED = dict(choice.split("=") for choice in ALL_TRACKED)
MODELS = {"approximated": {"aspects": TRACKED}, "full": {"sequence": "full"}}


@pytest.fixture(scope="module", params=["sequential", "direct"])
def validate(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)

    @cache
    def run(parts, nominated, model):
        files = xml.write_network(folder, *parts), xml.write_scenario(folder, *nominated)
        result = gasnlp.validate(*files, direct=request.param == "direct", **MODELS[model])
        assert result.verdict == "feasible", result.reason
        return result.nodes.set_index("id"), result.arcs.set_index("id"), result

    return lambda parts, nominated, model: run(tuple(parts), tuple(nominated), model)


class Mesh:
    """A seeded, hilly network with loops and three gases, whose operating point is unique."""

    def __init__(self, seed):
        dice = random.Random(seed)
        self.heights = {f"n{i}": dice.uniform(0, 300) for i in range(8)}
        self.gases = {f"n{i}": self.gas(dice) for i in range(3)}
        pairs = [(dice.randrange(i), i) for i in range(1, 8)]
        pairs += [dice.sample(range(8), 2) for _ in range(3)]
        self.pipes = {
            f"a{k}": (f"n{u}", f"n{v}", dice.uniform(3, 25)) for k, (u, v) in enumerate(pairs)
        }
        self.entries = {node: dice.randrange(60, 160) for node in self.gases}
        shares = np.array([dice.uniform(1, 3) for _ in range(5)])
        taken = sum(self.entries.values()) * shares / shares.sum()
        self.nominated = [xml.entry(*each) for each in self.entries.items()]
        self.nominated += [xml.exit_(f"n{i}", flow) for i, flow in enumerate(taken, start=3)]

    @staticmethod
    def gas(dice):
        ranges = zip(vars(GAS).values(), vars(LEAN_GAS).values(), strict=True)
        gas = Gas(*(dice.uniform(*ends) for ends in ranges))
        return replace(gas, norm_density=gas.molar_mass / 22)

    @property
    def parts(self):
        nodes = [
            source(node, 60 if node == "n0" else None, self.gases[node], height=height)
            if node in self.gases
            else (xml.sink if node.startswith("n") else xml.innode)(node, height=height)
            for node, height in self.heights.items()
        ]
        pipes = self.pipes.items()
        return nodes + [xml.pipe(a, u, v, length=km, diameter=400) for a, (u, v, km) in pipes]


CASES = [(0, "approximated"), (1, "approximated"), (2, "full")]


@pytest.mark.parametrize(("seed", "model"), CASES)
def test_reversing_pipes_negates_their_flow_and_changes_nothing_else(validate, seed, model):
    mesh = Mesh(seed)
    nodes, arcs, _ = validate(mesh.parts, mesh.nominated, model)
    turned = list(mesh.pipes)[::2]
    mesh.pipes |= {a: (v, u, km) for a, (u, v, km) in mesh.pipes.items() if a in turned}
    nodes_after, arcs_after, _ = validate(mesh.parts, mesh.nominated, model)
    signs = np.where(arcs.index.isin(turned), -1, 1)
    assert arcs_after.flow_kg_s.to_numpy() == approx(signs * arcs.flow_kg_s, abs=1e-4)
    assert nodes_after[STATE].to_numpy() == approx(nodes[STATE].to_numpy(), abs=1e-4)


@pytest.mark.parametrize(("seed", "model"), CASES)
def test_splitting_a_pipe_changes_little(validate, seed, model):
    mesh = Mesh(seed)
    nodes, arcs, _ = validate(mesh.parts, mesh.nominated, model)
    busiest = arcs.flow_kg_s.abs().idxmax()
    u, v, km = mesh.pipes[busiest]
    mesh.heights["cut"] = 0.7 * mesh.heights[u] + 0.3 * mesh.heights[v]
    mesh.pipes |= {busiest: (u, "cut", 0.3 * km), "rest": ("cut", v, 0.7 * km)}
    after, _, _ = validate(mesh.parts, mesh.nominated, model)
    change = after.loc[nodes.index, STATE] - nodes[STATE]
    assert change.abs().max(axis=None) < {"approximated": 0.02, "full": 0.001}[model]


@pytest.mark.parametrize(("seed", "model"), CASES)
def test_mass_moles_and_heat_power_are_conserved(validate, seed, model):
    mesh = Mesh(seed)
    nodes, arcs, _ = validate(mesh.parts, mesh.nominated, model)
    inflow, outflow = (
        arcs.flow_kg_s.groupby(arcs[end]).sum().reindex(nodes.index, fill_value=0)
        for end in ("to", "from")
    )
    assert (nodes.supply_kg_s + inflow - outflow).abs().max() < 1e-6

    exits = nodes[nodes["type"] == "sink"]
    taken = -exits.supply_kg_s / exits.molar_mass_kg_kmol
    fed = {node: flow / 3.6 / 22 for node, flow in mesh.entries.items()}
    power = sum(moles * mesh.gases[node].calorific_value for node, moles in fed.items())
    assert taken.sum() == approx(sum(fed.values()), rel=1e-6)
    assert taken @ exits.calorific_value_mj_m3 == approx(power, rel=1e-6)


@pytest.mark.parametrize(("seed", "model"), CASES)
def test_mixed_qualities_lie_between_those_that_flow_in(validate, seed, model):
    mesh = Mesh(seed)
    nodes, arcs, _ = validate(mesh.parts, mesh.nominated, model)
    forward = arcs.flow_kg_s > 0
    upstream, downstream = (
        arcs["from"].where(forward, arcs.to),
        arcs.to.where(forward, arcs["from"]),
    )
    assert downstream.duplicated().any()
    for column, quality in zip(STATE[2:], ("molar_mass", "calorific_value"), strict=True):
        for node, mixed in nodes[column].items():
            inflows = list(nodes[column][upstream[downstream == node]])
            inflows += [getattr(mesh.gases[node], quality)] if node in mesh.gases else []
            assert min(inflows) - 1e-4 <= mixed <= max(inflows) + 1e-4


def test_temperatures_mix_by_moles_and_heat_capacity(validate):
    parts = [source("s", 60), source("r", gas=LEAN_GAS), xml.sink("t")]
    parts += [xml.arc("shortPipe", "a", "s", "t"), xml.arc("shortPipe", "b", "t", "r")]
    nominated = [xml.entry("s", 300), xml.entry("r", 100), xml.exit_("t", 400)]
    nodes, _, _ = validate(parts, nominated, "full")
    temperatures = np.array([GAS.temperature, LEAN_GAS.temperature])
    gases = Fluid.of([GAS, LEAN_GAS])
    masses = np.array([300 * GAS.norm_density, 100 * LEAN_GAS.norm_density])
    weights = masses * gases.at(60.0, temperatures).heat_capacity
    assert nodes.temperature_k["t"] == approx(np.average(temperatures, weights=weights), abs=1e-4)
    assert nodes.calorific_value_mj_m3["t"] == approx((3 * 41 + 35) / 4)


def junction(*more):
    """Two gases meet at "j" and go on to "t"."""
    nodes = [source("s", 60), source("r", gas=LEAN_GAS), xml.innode("j"), xml.sink("t")]
    return [
        *nodes,
        xml.pipe("a", "s", "j"),
        xml.pipe("b", "r", "j"),
        xml.pipe("c", "j", "t"),
        *more,
    ]


FLOWING = [xml.entry("s", 200), xml.entry("r", 100), xml.exit_("t", 300)]
IDLE_PARTS = {
    "dead end": (
        xml.innode("x", height=200),
        xml.innode("y"),
        xml.pipe("idle", "j", "x"),
        xml.resistor("idle_2", "y", "x", pressureLoss=2),
    ),
    "dead loop": (xml.innode("x"), xml.pipe("idle", "j", "x"), xml.pipe("idle_2", "x", "j")),
    "exit at 0": (
        xml.sink("x", flowMax=0),
        xml.resistor("idle", "j", "x", dragFactor=5, diameter=300),
    ),
    "idle regulator": (
        xml.sink("x", flowMax=0, pressureMax=20),
        xml.control_valve("idle", "j", "x"),
    ),
    "closed-off part": (
        xml.innode("x", pressureMax=20),
        xml.sink("y", flowMax=0, height=50),
        xml.valve("idle", "j", "x"),
        xml.pipe("idle_2", "x", "y"),
    ),
}


def assert_sensible(nodes):
    """Gas behind an idle regulator may be as cold as a trickle through it would be."""
    assert nodes.pressure_bar.between(1, 80).all()
    assert nodes.temperature_k.between(255, LEAN_GAS.temperature + 0.01).all()
    assert nodes.molar_mass_kg_kmol.between(GAS.molar_mass - 1e-4, LEAN_GAS.molar_mass + 1e-4).all()
    assert nodes.calorific_value_mj_m3.between(35 - 1e-4, 41 + 1e-4).all()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", IDLE_PARTS)
def test_a_part_without_flow_does_not_disturb_the_rest(validate, name, model):
    alone, _, _ = validate(junction(), FLOWING, model)
    nodes, arcs, result = validate(junction(*IDLE_PARTS[name]), FLOWING, model)
    assert_sensible(nodes)
    assert arcs.flow_kg_s.filter(like="idle").abs().max() < 1e-4
    assert nodes.loc[alone.index, STATE].to_numpy() == approx(alone[STATE].to_numpy(), abs=5e-3)
    assert {deviation.element for deviation in result.deviations} <= set("abc")


@pytest.mark.parametrize("model", MODELS)
def test_an_all_zero_nomination_leaves_the_weight_of_the_gas(validate, model):
    nominated = [xml.entry("s", 0), xml.entry("r", 0), xml.exit_("t", 0)]
    nodes, arcs, result = validate(junction(*IDLE_PARTS["dead end"]), nominated, model)
    assert_sensible(nodes)
    assert arcs.flow_kg_s.abs().max() < 1e-4
    assert nodes.pressure_bar[["r", "j", "t"]].to_numpy() == approx(60, abs=1e-4)
    assert 60 - nodes.pressure_bar["x"] == approx(54 * 9.81 * 200 / 1e5, rel=0.05)
    assert result.deviations == ()


@pytest.mark.parametrize("direct", [False, True])
@pytest.mark.parametrize(
    ("sequence", "heat_transfer"), [("parameter-tracking", 2), ("full", 2), ("full", 0)]
)
def test_gas_in_an_idle_loop_weighs_no_more_than_gas_does(
    tmp_path, sequence, heat_transfer, direct
):
    """100 m of gas at 54 kg/m³ add 0.53 bar. Only an invented, far denser gas would add 2."""
    parts = [source("s", 60, height=100), xml.sink("t", height=100), xml.innode("j", height=100)]
    parts += [xml.innode("x", height=50), xml.innode("y", pressureMin=62)]
    for name, ends in zip("abcde", ("st", "sj", "jx", "xy", "yj"), strict=True):
        parts.append(xml.pipe(name, *ends, heatTransferCoefficient=heat_transfer))
    nominated = xml.entry("s", 100), xml.exit_("t", 100)
    files = xml.write_network(tmp_path, *parts), xml.write_scenario(tmp_path, *nominated)
    result = gasnlp.validate(*files, sequence=sequence, direct=direct, diagnose=False)
    assert result.verdict != "feasible"
    assert 0.7 < result.max_violation < 1.5
    assert_sensible(result.nodes)


@pytest.mark.parametrize("model", MODELS)
def test_an_exit_that_injects_feeds_the_mean_gas(validate, model):
    parts = junction(xml.sink("x", flowMin=-100), xml.pipe("back", "j", "x"))
    nodes, arcs, _ = validate(
        parts, [*FLOWING[:2], xml.exit_("x", -60), xml.exit_("t", 360)], model
    )
    assert_sensible(nodes)
    assert arcs.flow_kg_s["back"] == approx(-60 / 3.6 * (2 * 0.82 + 0.87) / 3, rel=1e-5)
    assert nodes.calorific_value_mj_m3[["x", "t"]].to_numpy() == approx(39, abs=1e-4)
    assert nodes.temperature_k["x"] == approx(293.15, abs=1e-3)

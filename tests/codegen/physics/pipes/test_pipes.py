"""Every choice for a pipe, against reference values, the simulator or a formula."""

from dataclasses import replace
from math import log, log10, pi, sqrt
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from gasnlp.codegen.algebra.evaluate import data, value_of
from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.physics.friction import FRICTION
from gasnlp.codegen.records.gas import NAMED_GASES
from gasnlp.codegen.records.instance import make_instance
from gasnlp.simulator import PipePhysics, Pipes, pipe_outlet
from gasnlp.solving.stages.stage import solve_stage
from support import networks as xml
from support.solved import GAS, KG_S, Solved, instance_of, solve_arc, source, stream

TRACKED = "temperature=tracked"
GRID = ("momentum=discretization", "energy=discretization", TRACKED)
DIAMETER, ROUGHNESS, AREA = 0.6, 1.2e-5, pi * 0.09


def rough(_, relative_roughness):
    return (2 * np.log10(relative_roughness / 3.71)) ** -2


def solved(*choices, halvings=4, ends="st", heat_transfer=2, **state):
    """50 km, along which the pressure falls by a fifth."""
    pipe = xml.pipe("a", *ends, length=50, heatTransferCoefficient=heat_transfer)
    return solve_arc(pipe, *choices, halvings={"a": halvings}, **{"t_in": 310, "p_in": 65} | state)


def simulated(laws=None, climb=0, heat_transfer=2, flow=500, **physics):
    given = {"length": 50e3, "diameter": DIAMETER, "roughness": ROUGHNESS, "climb": climb}
    given |= {"heat_transfer": heat_transfer, "soil_temperature": 284.15}
    pipes = Pipes(**{name: np.array([value]) for name, value in given.items()})
    outlet = pipe_outlet(pipes, stream(65, 310, flow, **laws or {}), PipePhysics(**physics))
    return outlet.pressure[0], outlet.temperature[0]


@pytest.mark.parametrize(
    ("choices", "pressure", "temperature", "in_bar", "in_kelvin"),
    [
        ((), 71.1770, None, 0.02, None),
        (GRID[:1], 71.1770, None, 0.001, None),
        ((TRACKED,), 71.0604, 297.112, 0.02, 0.05),
        (GRID, 71.0604, 297.112, 0.001, 0.005),
    ],
)
def test_the_reference_pipe(choices, pressure, temperature, in_bar, in_kelvin):
    pipe = xml.pipe("a", "s", "t", length=46, diameter=1185, roughness=0.006)
    state = {"p_in": 74.4, "t_in": 318.15, "flow": 750, "climb": 460}
    model = solve_arc(pipe, "friction=turbulent", *choices, halvings={"a": 3}, **state)
    assert model["friction", "a"] == approx(237.590, abs=5e-4)
    assert model["p", "t"] == approx(pressure, abs=in_bar)
    assert temperature is None or model["t", "t"] == approx(temperature, abs=in_kelvin)


def colebrook_factor(reynolds, relative_roughness):
    root = 8.0
    for _ in range(50):
        root = -2 * np.log10(relative_roughness / 3.71 + 2.51 * root / reynolds)
    return root**-2


def exact_friction(q, roughness=ROUGHNESS):
    return colebrook_factor(q * DIAMETER / (AREA * 1e-5), roughness / DIAMETER) * q**2


@pytest.mark.parametrize("flow", [3, 50, 500])
def test_colebrook_follows_the_implicit_law(flow):
    assert solved(flow=flow).friction("a") == approx(exact_friction(flow * KG_S), rel=1e-3)


ROUGHNESSES = np.r_[1e-9, np.geomspace(1e-7, 0.1, 25)][:, None]


def default_term(reynolds):
    """λ Re², over ROUGHNESSES."""
    wall = SimpleNamespace(viscous_flow=data(1.0), relative_roughness=data(ROUGHNESSES / 3.71))
    law = FRICTION.choices[FRICTION.default].formula
    return value_of(law(data(reynolds), data(np.abs(reynolds)), wall))


def test_the_default_friction_is_right_in_every_regime():
    laminar, turbulent = np.geomspace(1e-3, 2000, 200), np.geomspace(4000, 1e9, 200)
    assert np.abs(default_term(laminar) / (64 * laminar) - 1).max() < 0.01
    exact = colebrook_factor(turbulent, ROUGHNESSES) * turbulent**2
    assert np.abs(default_term(turbulent) / exact - 1).max() < 0.001


def test_the_default_friction_is_odd_and_rises_without_a_kink():
    reynolds = np.arange(-6000.0, 6001)
    term = default_term(reynolds)
    assert np.array_equal(term, -term[:, ::-1])
    slopes = np.diff(term)
    assert slopes.min() > 63.9
    assert np.abs(np.diff(slopes) / slopes[:, 1:]).max() < 0.02


def test_minor_losses_add_to_any_friction_law():
    parts = [source("s", 60), xml.sink("t"), xml.sink("u")]
    parts += [xml.pipe("plain", "s", "t"), xml.pipe("bent", "u", "s")]
    instance = instance_of(parts, [xml.entry("s", 600), xml.exit_("t", 300), xml.exit_("u", 300)])
    plain, bent = instance.network.arcs
    network = replace(instance.network, arcs=(plain, replace(bent, loss_coefficient=40)))
    model = Solved(solve_stage(replace(instance, network=network), {}))
    added = 40 * DIAMETER / 10e3 * (300 * KG_S) ** 2
    assert -model.friction("bent") == approx(model.friction("plain") + added)


def test_the_viscosity_follows_the_gas_into_each_pipe():
    """Laminar flow, where λ q |q| = 64 q A η/D."""
    parts = [source("s", 1.1), source("h"), xml.sink("t"), xml.pipe("a", "s", "t")]
    nominated = [xml.entry("s", 0.01), xml.entry("h", 0.01), xml.exit_("t", 0.02)]
    given = instance_of([*parts, xml.pipe("b", "h", "t")], nominated)
    gases = {"s": NAMED_GASES["methane"], "h": NAMED_GASES["hydrogen"]}
    nodes = tuple(replace(node, gas=gases.get(node.id)) for node in given.network.nodes)
    instance = make_instance(replace(given.network, nodes=nodes), given.nomination)
    tracked = Selection.of("molar-mass=tracked", "norm-density=tracked")
    model = Solved(solve_stage(instance, {}, Formulation(tracked)))
    for pipe, gas in zip("ab", gases.values(), strict=True):
        expected = 64 * model["q", pipe] * AREA * gas.viscosity / DIAMETER
        assert model.friction(pipe) == approx(expected, rel=1e-3)


def test_nikuradse_is_fully_rough():
    expected = (2 * log10(ROUGHNESS / (3.71 * DIAMETER))) ** -2 * (500 * KG_S) ** 2
    assert solved("friction=nikuradse")["friction", "a"] == approx(expected, rel=1e-6)


def test_smooth_friction_is_laminar_at_rest_and_meets_colebrook_at_large_flows():
    def friction(flow):
        pipe = xml.pipe("a", "s", "t", length=1, roughness=0.5)
        return solve_arc(pipe, "friction=smooth", flow=flow).friction("a")

    assert friction(1e-4) == approx(64 * 1e-5 * AREA / DIAMETER * 1e-4 * KG_S, rel=1e-2)
    assert friction(500) == approx(exact_friction(500 * KG_S, 5e-4), rel=1e-5)


def test_smooth_friction_between_its_limits():
    q, beta = 50 * KG_S, ROUGHNESS / (3.71 * DIAMETER)
    factor, delta = (2 * log10(beta)) ** -2, 2 * 2.51 * AREA * 1e-5 / DIAMETER / (beta * log(10))
    constant = (log(beta) + 1) * delta**2
    e = max(np.roots([0.5, 2 * delta - 64e-5 * AREA / (DIAMETER * factor), constant]))
    expected = factor * q * (sqrt(q**2 + e**2) + 2 * delta + (constant - e**2 / 2) / np.hypot(q, e))
    assert solved("friction=smooth", flow=50)["friction", "a"] == approx(expected, rel=1e-6)


def test_the_exact_solution():
    model = solved("momentum=exact", "compressibility=aga", "friction=nikuradse")
    pressure, _ = simulated({"formula": "aga"}, friction=rough, ram_pressure=False, energy=False)
    assert model["p", "t"] == approx(pressure, abs=1e-5)


def test_a_constant_mean_pressure_is_the_middle_of_the_bounds():
    model = solved("mean-pressure=constant")
    z = stream((1.01325 + 80) / 2, 310).properties.z[0]
    resistance = 50e3 * 8314.462618 / GAS.molar_mass * z * 310 / (AREA**2 * DIAMETER)
    assert model["p", "t"] == approx(sqrt(65e5**2 - resistance * model["friction", "a"]) / 1e5)


@pytest.mark.parametrize("ends", ["st", "ts"])
@pytest.mark.parametrize(
    ("choice", "laws", "physics"),
    [
        ("ram-pressure=neglected", {}, {"ram_pressure": False}),
        ("ram-pressure=included", {}, {}),
        ("compressibility=aga", {"formula": "aga"}, {"ram_pressure": False}),
        ("equation-of-state=redlich-kwong", {"redlich_kwong": True}, {"ram_pressure": False}),
    ],
)
def test_a_fine_grid_meets_the_simulator(choice, laws, physics, ends):
    model = solved(*GRID, "friction=nikuradse", choice, ends=ends, climb=300)
    expected = simulated(laws, climb=300, friction=rough, **physics)
    assert (model["p", "t"], model["t", "t"]) == approx(expected, abs=2e-4)


@pytest.mark.parametrize("ends", ["st", "ts"])
@pytest.mark.parametrize("heat_transfer", [0, 2])
@pytest.mark.parametrize("energy", ["approximation", "discretization"])
@pytest.mark.parametrize("momentum", ["approximation", "discretization"])
def test_momentum_and_energy_combine_freely(momentum, energy, heat_transfer, ends):
    pipe = {"climb": -200, "heat_transfer": heat_transfer, "flow": 300}
    choices = f"momentum={momentum}", f"energy={energy}"
    model = solved(TRACKED, *choices, halvings=1, ends=ends, **pipe)
    pressure, temperature = simulated(**pipe)
    assert model["p", "t"] == approx(pressure, abs=0.05)
    assert model["t", "t"] == approx(temperature, abs=0.1)


def test_halving_the_cells_quarters_the_error():
    reference = simulated(climb=300, friction=rough)
    choices = (*GRID, "friction=nikuradse", "ram-pressure=included")
    models = [solved(*choices, halvings=halvings, climb=300) for halvings in range(4)]
    errors = np.abs([(model["p", "t"], model["t", "t"]) for model in models] - np.array(reference))
    assert np.log2(errors[:-1] / errors[1:]) == approx(2, abs=0.1)


def test_slow_gas_leaves_at_the_soil_temperature_on_a_coarse_grid():
    model = solved(*GRID, halvings=0, flow=0.1, directions={"a": 1})
    assert model["t", "t"] == approx(284.15, abs=1e-3)

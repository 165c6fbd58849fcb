"""The simulator against reference values, closed forms and the laws of thermodynamics."""

import ast
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import gasnlp.simulator
from gasnlp.simulator import PipePhysics, Pipes, colebrook, compress, pipe_outlet, throttle
from support.solved import GAS, KG_S, stream

R_S = 8314.462618 / GAS.molar_mass
LAWS = [{"formula": "papay"}, {"formula": "aga"}, {"redlich_kwong": True}]


def pipes(count=1, **changes):
    data = {"length": 46e3, "diameter": 1.185, "roughness": 6e-6, "climb": 460.0}
    data |= {"heat_transfer": 2.0, "soil_temperature": 284.15} | changes
    return Pipes(**{name: np.full(count, value) for name, value in data.items()})


def test_it_imports_nothing_of_the_model():
    imported = {
        node.module
        for file in Path(gasnlp.simulator.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("gasnlp")
    }
    assert {name.rpartition(".")[0] for name in imported} == {
        "gasnlp.simulator",
        "gasnlp.codegen.records",
    }


def test_reference_values_of_the_gas():
    factors = [stream(60, **laws).properties.z[0] for laws in LAWS]
    assert factors == approx([0.849965, 0.849096, 0.857531], abs=5e-7)
    gas = stream(60).properties
    assert gas.heat_capacity * GAS.molar_mass / 1000 == approx(42.6995, abs=5e-5)
    assert gas.joule_thomson == approx(0.467215, abs=5e-7)
    assert 1 / (1 - gas.isentropic_slope * 60 / 288.15) == approx(1.35647, abs=5e-6)


@pytest.mark.parametrize("laws", LAWS)
def test_derivatives_of_the_volume(laws):
    logs = np.log(
        stream([80.01, 79.99, 80, 80], [300, 300, 300.01, 299.99], **laws).properties.volume
    )
    gas = stream(80, 300, **laws).properties
    assert gas.compressibility == approx((logs[1] - logs[0]) / 0.02)
    assert gas.expansivity == approx((logs[2] - logs[3]) / 0.02)


def enthalpy_and_entropy(state, laws):
    """In SI, up to constants, from the ideal heat capacity and z alone."""
    p, t = state.pressure[0], state.temperature[0]
    a, b, c = GAS.heat_capacity_a, GAS.heat_capacity_b, GAS.heat_capacity_c

    def gibbs_departure(t):
        return quad(lambda x: (stream(x, t, **laws).properties.z[0] - 1) / x, 0, p)[0]

    slope = (gibbs_departure(t + 0.01) - gibbs_departure(t - 0.01)) / 0.02
    per_kg = 1000 / GAS.molar_mass
    enthalpy = per_kg * (a * t + b * t**2 / 2 + c * t**3 / 3) - R_S * t**2 * slope
    entropy = per_kg * (a * np.log(t) + b * t + c * t**2 / 2)
    return enthalpy, entropy - R_S * (np.log(p) + gibbs_departure(t) + t * slope)


@pytest.mark.parametrize("laws", LAWS)
def test_throttling_keeps_the_enthalpy(laws):
    inlet = stream(70, **laws)
    outlet = throttle(inlet, np.array([10.0]))
    before, after = (enthalpy_and_entropy(state, laws)[0] for state in (inlet, outlet))
    assert after == approx(before, abs=0.01)


@pytest.mark.parametrize("laws", LAWS)
def test_compression_adds_its_power_as_enthalpy_and_no_entropy_if_lossless(laws):
    inlet = stream(45, **laws)
    enthalpy, entropy = enthalpy_and_entropy(inlet, laws)
    lossless, real = (compress(inlet, np.array([80.0]), np.array([x])) for x in (1, 0.75))
    expected = enthalpy + 1000 * real.head[0], entropy
    assert enthalpy_and_entropy(lossless.outlet, laws) == approx(expected)
    gain = enthalpy_and_entropy(real.outlet, laws)[0] - enthalpy
    assert real.power == approx(500 * KG_S * gain / 1e6)


def test_friction_solves_colebrooks_equation_and_is_laminar_below_2320():
    reynolds, roughness = np.meshgrid(np.geomspace(2320, 1e9, 12), np.geomspace(1e-8, 0.05, 8))
    root = colebrook(reynolds, roughness) ** -0.5
    assert root == approx(-2 * np.log10(roughness / 3.71 + 2.51 * root / reynolds), rel=1e-10)
    assert colebrook(np.array(2000.0), 1e-4) == approx(0.032)


@pytest.mark.parametrize(
    ("energy", "pressure", "temperature"), [(False, 71.1770, 318.15), (True, 71.0604, 297.112)]
)
def test_the_reference_pipe(energy, pressure, temperature):
    factor = 237.590 / (750 * KG_S) ** 2
    physics = PipePhysics(friction=lambda *_: factor, ram_pressure=False, energy=energy)
    outlet = pipe_outlet(pipes(), stream(74.4, 318.15, 750), physics)
    assert outlet.pressure == approx(pressure, abs=1e-4)
    assert outlet.temperature == approx(temperature, abs=5e-4)


def test_ram_pressure_meets_the_integrated_momentum_balance():
    """Isothermal and level: ∫ ρ dp − G² ln(ρ_in/ρ_out) = λ L G²/(2 D)."""
    physics = PipePhysics(friction=lambda *_: 0.01, energy=False)
    inlet = stream(30, flow=150)
    outlet = pipe_outlet(pipes(length=2500, diameter=0.3, climb=0), inlet, physics)
    flux = inlet.flow[0] / (np.pi * 0.15**2)
    integral = quad(lambda p: 1e5 / stream(p).properties.volume[0], outlet.pressure[0], 30)[0]
    ram = np.log(outlet.properties.volume / inlet.properties.volume)
    assert ram > 0.1
    assert integral / flux**2 - ram == approx(0.01 * 2500 / 0.6)


def test_creeping_and_choked_pipes_leave_the_others_alone():
    outlet = pipe_outlet(pipes(3), stream(74.4, 318.15, [750, 1e-3, 20_000]))
    alone = pipe_outlet(pipes(), stream(74.4, 318.15, 750))
    assert outlet.pressure[[0, 2]] == approx([alone.pressure[0], 0])
    assert outlet.temperature == approx([alone.temperature[0], 284.15, np.nan], nan_ok=True)

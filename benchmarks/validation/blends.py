"""Hydrogen blends with the default choices, against GERG-2008: properties and pressure drops."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf, log10, pi
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from benchmarks.validation.measures import table
from benchmarks.validation.real_gas import gerg, gerg_gas
from benchmarks.validation.rig import grid
from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.records.gas import H_GAS, Gas
from gasnlp.codegen.records.instance import Instance, make_instance
from gasnlp.codegen.records.network import Network, Node, Pipe
from gasnlp.codegen.records.nomination import NodeNomination, Nomination, Range
from gasnlp.simulator import Fluid
from gasnlp.solving.planning.defaults import with_defaults
from gasnlp.solving.planning.plan import make_plan
from gasnlp.solving.stages.stage import solve_stage

SHARES = (0.0, 0.05, 0.1, 0.2, 0.5, 0.8, 1.0)
TEMPERATURES = (265.0, 288.15, 330.0)


class Line(NamedTuple):
    """A level pipe. Lengths are in m, the inlet pressure in bar, and the velocity there in m/s."""

    pressure: float
    length: float
    diameter: float
    roughness: float
    velocity: float


LINES = {
    "20 mbarg, laminar": Line(1.03325, 100, 0.025, 1e-5, 0.5),
    "100 mbarg": Line(1.11325, 500, 0.1, 1e-4, 5),
    "4 barg": Line(5.01325, 5e3, 0.2, 1e-4, 10),
    "16 bar": Line(16, 20e3, 0.3, 5e-5, 10),
    "70 bar": Line(70, 100e3, 0.9, 1.2e-5, 8),
    "100 bar": Line(100, 100e3, 1.2, 1.2e-5, 8),
}


def blend(share: float, temperature: float) -> Gas:
    return replace(H_GAS, temperature=temperature).with_hydrogen(share)


def single_pipe(line: Line, gas: Gas, volume: float) -> Instance:
    held = {"pressure_min": line.pressure, "pressure_max": line.pressure}
    source = Node(id="s", kind="source", flow_max=inf, gas=gas, **held)
    sink = Node(id="t", kind="sink", flow_max=inf, pressure_min=1, pressure_max=line.pressure)
    shape = {name: getattr(line, name) for name in ("length", "diameter", "roughness")}
    pipe = Pipe(id="a", inlet="s", outlet="t", **shape)
    flows = {"s": Range(volume, volume), "t": Range(-volume, -volume)}
    wishes = {node: NodeNomination(flow=flow) for node, flow in flows.items()}
    network = Network(name="line", nodes=(source, sink), arcs=(pipe,))
    return make_instance(network, Nomination(name="blend", nodes=wishes))


def default_selection(instance: Instance) -> Selection:
    """At one temperature, as the reference is."""
    plan = make_plan({"aspects": {"temperature": "fixed"}})
    return with_defaults(plan, instance).sequence.target


def property_errors(share: float) -> tuple[str, pd.DataFrame]:
    """The default equation of state, and its errors from 1 to 100 bar and 265 to 330 K."""
    gas = blend(share, 288.15)
    chosen = default_selection(single_pipe(LINES["70 bar"], gas, 1.0)).in_use()
    states = grid(p=np.linspace(1, 100, 12), t=np.linspace(265, 330, 6))
    fluid = Fluid.of([gas], redlich_kwong="compressibility" not in chosen)
    model, true = fluid.at(states.p.to_numpy(), states.t.to_numpy()), gerg(states, share)
    errors = {
        "z [%]": 100 * (model.z / true.z - 1),
        "c_p [%]": 100 * (model.heat_capacity / true.heat_capacity - 1),
        "μ [K/bar]": model.joule_thomson - true.joule_thomson,
        "(κ−1)/κ, `real-gas` [%]": 100 * (model.isentropic_slope / true.isentropic_slope - 1),
    }
    return chosen.get("compressibility", chosen["equation-of-state"]), pd.DataFrame(errors).abs()


def drop_error(line: Line, share: float, temperature: float) -> float:
    """In percent, of the NLP's pressure drop for the same normal volume flow."""
    gas, area = blend(share, temperature), pi * line.diameter**2 / 4
    flow = line.velocity * area * _density(share, line.pressure, temperature)
    instance = single_pipe(line, gas, flow / _density(share, 1.01325, 273.15))
    stage = solve_stage(instance, {}, Formulation(default_selection(instance)))
    assert stage.feasible, (line, share, temperature)
    true = _integrated_drop(line, share, gas, flow / area)
    return 100 * abs((line.pressure - stage.pressures[1]) / true - 1)


def _density(share: float, pressure: float, temperature: float) -> float:
    gas = gerg_gas(share)
    gas.pressure, gas.temperature = 100 * pressure, temperature
    gas.calc_density(0)
    gas.calc_properties()
    return gas.d * gas.mm


def _integrated_drop(line: Line, share: float, gas: Gas, flux: float) -> float:
    """(1 − G² ρ'/ρ²) dp/dx = −λ G²/(2 D ρ). GERG has no viscosity, so it is the model's."""
    reynolds, wall = flux * line.diameter / gas.viscosity, line.roughness / (3.71 * line.diameter)
    root = brentq(lambda x: x + 2 * log10(wall + 2.51 * x / reynolds), 1, 30)
    factor = 64 / reynolds if reynolds < 2320 else root**-2

    def slope(_: float, drop: list[float]) -> float:
        pressure = line.pressure - drop[0]
        density, denser = (_density(share, p, gas.temperature) for p in (pressure, pressure + 1e-3))
        mach_squared = (flux / density) ** 2 * (denser - density) / 100
        return factor * flux**2 / (2e5 * line.diameter * density * (1 - mach_squared))

    return solve_ivp(slope, (0, line.length), [0.0], rtol=1e-7, atol=1e-12).y[0, -1]


def _cell(errors: Iterable[float], digits: int = 1) -> str:
    errors = np.array(list(errors))
    return f"{errors.mean():.{digits}f} ({errors.max():.{digits}f})"


def properties_table() -> str:
    rows = []
    for share in SHARES:
        choice, errors = property_errors(share)
        cells = [_cell(errors[name], 3 if "K/bar" in name else 1) for name in errors]
        rows.append([f"{100 * share:g} %", f"`{choice}`", *cells])
    return table(["Hydrogen", "Default", *errors], rows)


def drops_table() -> str:
    rows = [
        [name, *(_cell(drop_error(line, share, t) for t in TEMPERATURES) for share in SHARES)]
        for name, line in LINES.items()
    ]
    return table(["Inlet", *(f"{100 * share:g} %" for share in SHARES)], rows)

"""Small networks, solved as one NLP, and the gas for which we have reference values."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.gas import Gas
from gasnlp.simulator import Fluid, Stream
from gasnlp.solving.stages.stage import Stage, solve_stage
from support import networks as xml
from support.gas_models import busy_decisions, read_instance

GAS = Gas(
    temperature=288.15,
    molar_mass=18.0488790169,
    norm_density=0.82,
    calorific_value=41.0,
    critical_pressure=46.7020607,
    critical_temperature=202.4395142,
    heat_capacity_a=31.61010551,
    heat_capacity_b=-0.004284754861,
    heat_capacity_c=8.019089e-5,
)
LEAN_GAS = Gas(303.15, 19.5, 0.87, 35.0, 44.0, 188.0, 29.0, 0.002, 6e-5)
KG_S = GAS.norm_density / 3.6
"""Per 1000 m³/h."""
QUALITIES = ("molar-mass", "calorific-value", "pseudocritical", "heat-capacity")
ALL_TRACKED = tuple(f"{name}=tracked" for name in (*QUALITIES, "norm-density", "temperature"))


def source(id, pressure=None, gas=GAS, **values):
    """With a fixed pressure, if one is given."""
    properties = {
        "gasTemperature": gas.temperature,
        "molarMass": gas.molar_mass,
        "normDensity": gas.norm_density,
        "calorificValue": gas.calorific_value,
        "pseudocriticalPressure": gas.critical_pressure,
        "pseudocriticalTemperature": gas.critical_temperature,
        "coefficient-A-heatCapacity": gas.heat_capacity_a,
        "coefficient-B-heatCapacity": gas.heat_capacity_b,
        "coefficient-C-heatCapacity": gas.heat_capacity_c,
    }
    return xml.source(id, **properties | held_at(pressure) | values)


def held_at(pressure):
    return {} if pressure is None else {"pressureMin": pressure, "pressureMax": pressure}


def stream(pressure, temperature=GAS.temperature, flow=500.0, **laws):
    """Of GAS, for the simulator. The flow is in 1000 m³/h."""
    state = np.broadcast_arrays(*(np.atleast_1d(x) * 1.0 for x in (pressure, temperature, flow)))
    return Stream(Fluid.of([GAS] * len(state[0]), **laws), state[0], state[1], state[2] * KG_S)


@dataclass
class Solved:
    """`solved["p", "t"]` is a variable's level at a label."""

    stage: Stage

    def __getitem__(self, key):
        name, label = key
        over = self.stage.problem.context.variables[name].set
        return self.stage.levels(name)[over.labels.index(label)]

    def friction(self, pipe):
        """λ q |q| in kg²/s²."""
        return self["friction", pipe] * self.stage.instance.scales.flow**2

    @property
    def violations(self):
        return [violation.amount for violation in self.stage.violations]

    @property
    def violated(self):
        return {violation.element for violation in self.stage.violations}


def instance_of(parts, wishes, stations=()):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if stations:
            xml.write_stations(folder, *stations)
        return read_instance(xml.write_network(folder, *parts), xml.write_scenario(folder, *wishes))


def solve(parts, wishes, *choices, stations=(), closed=(), feasible=True, **formulation):
    """Every arc is open or active, in its first configuration, unless it is `closed`."""
    instance, selection = instance_of(parts, wishes, stations), Selection.of(*choices)
    selection.check(instance.network, selection.choices)
    decisions = busy_decisions(instance.network) | dict.fromkeys(closed, Setting(State.CLOSED))
    stage = solve_stage(instance, decisions, Formulation(selection, **formulation))
    assert stage.converged, stage.solution.message
    assert stage.feasible == feasible, stage.violations
    return Solved(stage)


def solve_arc(arc, *choices, p_in=60, t_in=288.15, flow=500, p_out=None, climb=0, **options):
    """One arc between the source "s" and the sink "t"."""
    ends = source("s", p_in, gasTemperature=t_in), xml.sink("t", height=climb, **held_at(p_out))
    return solve([*ends, arc], [xml.entry("s", flow), xml.exit_("t", flow)], *choices, **options)

"""Many unconnected elements in one NLP, each between a source and a sink of its own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import inf

import numpy as np
import pandas as pd

from gasnlp.codegen.physics import Formulation, Penalty, Point, Selection
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.network import Arc, CompressorStation, Network, Node
from gasnlp.codegen.records.nomination import NodeNomination, Nomination, Range
from gasnlp.simulator import Fluid, Stream
from gasnlp.solving.stages.stage import Stage, solve_stage

GAS = Gas(
    temperature=288.15,
    molar_mass=18.0488790169,
    norm_density=0.82,
    calorific_value=41.34,
    critical_pressure=46.7020607,
    critical_temperature=202.4395142,
    heat_capacity_a=31.61010551,
    heat_capacity_b=-0.004284754861,
    heat_capacity_c=8.019089e-5,
)
"""That of source_1 in GasLib-582."""

FORMULAS = {"aga": "AGA", "papay": "Papay"}
UNNAMED = {"id": "", "inlet": "", "outlet": ""}
"""The rig names and connects the arcs."""

_BATCH = 200


def grid(**values: Iterable[float]) -> pd.DataFrame:
    """A case per combination. The rig reads p_in, t_in and flow (1000 m³/h); p_out and climb."""
    return pd.DataFrame(product(*values.values()), columns=list(values), dtype=float)


def inlets(cases: pd.DataFrame, formula: str) -> Stream:
    return Stream(
        Fluid.of([GAS] * len(cases), formula),
        cases.p_in.to_numpy(),
        cases.t_in.to_numpy(),
        cases.flow.to_numpy() / 3.6 * GAS.norm_density,
    )


@dataclass(frozen=True)
class Rig:
    """One model variant. Temperature is always tracked."""

    choices: Sequence[str]
    halvings: int = 0

    def solve(self, cases: pd.DataFrame, arcs: Sequence[Arc]) -> pd.DataFrame:
        """Each case's p_out, t_out, head and power, or NaN if the NLP finds no operating point."""
        batches = [
            self._outlets(cases.iloc[first : first + _BATCH], arcs[first : first + _BATCH])
            for first in range(0, len(cases), _BATCH)
        ]
        return pd.concat(batches)

    def _outlets(self, cases: pd.DataFrame, arcs: Sequence[Arc]) -> pd.DataFrame:
        stage = self._stage(cases, arcs)
        sinks = slice(1, 2 * len(cases), 2)
        columns = {"p_out": stage.levels("p")[sinks], "t_out": stage.levels("t")[sinks]}
        if machines := list(stage.problem.context.circuit.compressors):
            columns["head"] = stage.levels("head")[machines]
            columns["power"] = stage.levels("shaft_power")[machines]
        outlets = pd.DataFrame(columns, index=cases.index)
        failed = {int(violation.element.split("_")[1]) for violation in stage.violations}
        outlets.loc[list(failed)] = np.nan
        return outlets

    def _stage(self, cases: pd.DataFrame, arcs: Sequence[Arc]) -> Stage:
        nodes, named, wishes, pressures = [], [], {}, {}
        for (number, case), arc in zip(cases.iterrows(), arcs, strict=True):
            source, sink = _ends(number, case)
            nodes += [source, sink]
            named.append(replace(arc, id=f"arc_{number}", inlet=source.id, outlet=sink.id))
            for node, flow in ((source, case.flow / 3.6), (sink, -case.flow / 3.6)):
                wishes[node.id] = NodeNomination(flow=Range(flow, flow))
                pressures[node.id] = case.p_in
        network = Network(name="rig", nodes=tuple(nodes), arcs=tuple(named))
        instance = make_instance(network, Nomination(name="grid", nodes=wishes))
        formulation = Formulation(
            Selection.of("temperature=tracked", *self.choices),
            halvings={arc.id: self.halvings for arc in named},
            directions={arc.id: 1 for arc in named},
        )
        if not isinstance(arcs[0], CompressorStation):  # which alone may fail, and needs slack
            formulation = replace(formulation, penalty=Penalty(norm="none"))
        decisions = {arc.id: Setting(State.ACTIVE, "alone") for arc in network.switchable}
        return solve_stage(instance, decisions, formulation, Point({"p": pressures}))


def _ends(number: object, case: pd.Series) -> tuple[Node, Node]:
    source = Node(
        id=f"source_{number}",
        kind="source",
        pressure_min=case.p_in,
        pressure_max=case.p_in,
        flow_max=inf,
        gas=replace(GAS, temperature=case.t_in),
    )
    sink = Node(
        id=f"sink_{number}",
        kind="sink",
        pressure_min=case.get("p_out", 0.1),
        pressure_max=case.get("p_out", inf),
        height=case.get("climb", 0.0),
        flow_max=inf,
    )
    return source, sink

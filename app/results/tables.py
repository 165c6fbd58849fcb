"""A solved stage as the four tables of a result, in their units."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.point.readout import RunningMachine
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.gas import wobbe_index
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Element
from gasnlp.codegen.records.violations import PRESSURE_CLASSES, Violation
from gasnlp.codegen.records.violations import ConstraintClass as Class
from gasnlp.solving.stages.stage import Stage

TEXT_COLUMNS = frozenset(
    {"id", "type", "from", "to", "state", "configuration", "station", "machine"}
    | {"class", "element", "constraint", "unit", "part", "description"}
)

NODE_CLASSES = frozenset(
    {*PRESSURE_CLASSES, Class.SUPPLY, Class.HEAT_POWER, Class.MIXING, Class.BALANCE}
)
"""A violation of these lies at the node, if a node and an arc share its id."""
VOLUME_ROWS = ("supply", "normal_flow")
"""How the constraints begin whose amounts are volumes, in kg/s of the mean gas."""

MARGINAL_PRICE = "marginal_price"
"""A column of the nodes at a least cost."""
_ELEMENT_TEXTS = ("id", "type", "from", "to", "state", "configuration")
_RESERVED = re.compile(
    rf"{'|'.join(_ELEMENT_TEXTS)}|layer|margin_bar|{MARGINAL_PRICE}"
    r"|(pressure|supply|flow) \[.*|[-=+@'\s].*",
    re.IGNORECASE | re.DOTALL,
)
"""Titles that we may add, and those that a spreadsheet takes for formulas."""

_MACHINE_COLUMNS = (
    *("station", "machine", "flow_kg_s", "pressure_in_bar", "pressure_out_bar", "speed_per_min"),
    *("head_kj_kg", "efficiency", "power_kw", "fuel_kg_s", "volume_m3_s"),
)


def labels_in(table: pd.DataFrame) -> pd.DataFrame:
    """The descriptive columns of a table of nodes or arcs, by id."""
    titles = table.select_dtypes(exclude="number").columns.difference([*_ELEMENT_TEXTS], sort=False)
    return table.set_index("id")[titles]


def _described(table: pd.DataFrame, elements: Sequence[Element]) -> pd.DataFrame:
    """With the elements' descriptive columns, as text, after ours."""
    for title in dict.fromkeys(title for element in elements for title in element.labels):
        name = title
        while name.lower() in table.columns.str.lower() or _RESERVED.fullmatch(name):
            name = f"label {name}"
        table[name] = [element.labels.get(title, "") for element in elements]
    return table


def node_table(instance: Instance, stage: Stage | None) -> pd.DataFrame:
    nodes, bounds = instance.network.nodes, instance.pressure

    def quality(which: qualities.Quality) -> Floats | float:
        return stage.at_nodes(which) if stage else np.nan

    table = pd.DataFrame(
        {
            "id": [node.id for node in nodes],
            "type": [node.kind for node in nodes],
            "pressure_bar": stage.pressures if stage else np.nan,
            "temperature_k": quality(qualities.TEMPERATURE),
            "supply_kg_s": stage.supplies if stage else np.nan,
            "molar_mass_kg_kmol": quality(qualities.MOLAR_MASS),
            "calorific_value_mj_m3": quality(qualities.CALORIFIC_VALUE),
            "pressure_min_bar": bounds.lower,
            "pressure_max_bar": np.where(np.isfinite(bounds.upper), bounds.upper, np.nan),
            "x": [node.position[0] if node.position else np.nan for node in nodes],
            "y": [node.position[1] if node.position else np.nan for node in nodes],
            "hydrogen_share": quality(qualities.HYDROGEN_SHARE) / qualities.HYDROGEN_SHARE.scale,
            "wobbe_index_mj_m3": wobbe_index(
                quality(qualities.CALORIFIC_VALUE), stage.norm_densities if stage else np.nan
            ),
            "normal_supply_m3_h": 3600 * stage.normal_supplies if stage else np.nan,
            "heat_power_mw": stage.heat_powers if stage else np.nan,
            "longitude": [node.wgs84[0] if node.wgs84 else np.nan for node in nodes],
            "latitude": [node.wgs84[1] if node.wgs84 else np.nan for node in nodes],
            "air_pressure_bar": instance.air_pressure,
        }
    )
    return _described(table, nodes)


def arc_table(instance: Instance, decisions: Decisions, stage: Stage | None) -> pd.DataFrame:
    arcs = instance.network.arcs
    settings = [decisions.get(arc.id) for arc in arcs]
    table = pd.DataFrame(
        {
            "id": [arc.id for arc in arcs],
            "type": [arc.kind for arc in arcs],
            "from": [arc.inlet for arc in arcs],
            "to": [arc.outlet for arc in arcs],
            "state": [str(setting.state) if setting else "" for setting in settings],
            "configuration": [(setting and setting.configuration) or "" for setting in settings],
            "flow_kg_s": stage.flows if stage else np.nan,
            "normal_flow_m3_h": 3600 * stage.normal_flows if stage else np.nan,
            "pressure_drop_bar": stage.pressure_drops if stage else np.nan,
            "speed_m_s": stage.speeds if stage else np.nan,
        }
    )
    return _described(table, arcs)


def machine_table(stage: Stage | None) -> pd.DataFrame:
    """The running machines."""
    return _frame(list(map(_machine_row, stage.machines if stage else ())), _MACHINE_COLUMNS)


def _machine_row(machine: RunningMachine) -> tuple[str | float, ...]:
    return (
        machine.station.id,
        machine.compressor.id if machine.compressor else "ideal",
        machine.flow,
        machine.inlet_pressure,
        machine.outlet_pressure,
        1000 * machine.shaft_speed,
        machine.head,
        machine.efficiency,
        1000 * machine.power,
        machine.fuel,
        machine.volume,
    )


def violation_table(violations: Iterable[Violation]) -> pd.DataFrame:
    return _frame(
        [
            (str(v.category), v.element, v.constraint, v.amount, v.unit, v.part, v.text)
            for v in violations
        ],
        ("class", "element", "constraint", "amount", "unit", "part", "description"),
    )


def _frame(rows: Sequence[tuple[str | float, ...]], columns: tuple[str, ...]) -> pd.DataFrame:
    """With the right column types even if it is empty."""
    types = {column: str if column in TEXT_COLUMNS else float for column in columns}
    return pd.DataFrame(rows, columns=list(columns)).astype(types)

"""A network and its nomination as a MatGas file, in SI units.

The text is read back and compared, so that nothing is lost without a word.
"""

import re
from math import inf, sqrt
from pathlib import Path

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.prices import with_price_units
from gasnlp.codegen.formats.findings import Findings, Losses
from gasnlp.codegen.formats.matgas import layout
from gasnlp.codegen.formats.matgas.network import draft_matgas
from gasnlp.codegen.formats.matgas.writing.arcs import arc_cells, is_tap, plain
from gasnlp.codegen.formats.matgas.writing.comparison import note_losses
from gasnlp.codegen.formats.matgas.writing.supplies import supply_cells
from gasnlp.codegen.formats.matgas.writing.text import Cells, cell, labels, table_lines
from gasnlp.codegen.records.candidates import joined
from gasnlp.codegen.records.instance import Instance, make_instance
from gasnlp.codegen.records.network import (
    REVERSE,
    CompressorStation,
    ControlValve,
    Network,
    Node,
    Resistor,
)
from gasnlp.codegen.records.nomination import Nomination, Range

_USUAL_Z, _USUAL_KAPPA = 0.9, 1.3
"""For a network whose own vary with the state of the gas."""


def matgas_bytes(network: Network, nomination: Nomination | None, losses: Losses) -> bytes:
    records = with_price_units(joined(network), nomination or Nomination(name="", nodes={}))
    writer = _Writer(make_instance(*records), losses)
    text = writer.text()
    for warning in writer.instance.warnings[len(network.warnings) + len(records[1].warnings) :]:
        losses.warn(warning)  # such as a rounding error, which has been spread
    reread = joined(draft_matgas(Path("the MatGas file"), Findings(), text))
    note_losses(writer.instance, writer.arcs, reread, writer.names, losses)
    return text.encode()


class _Writer:
    def __init__(self, instance: Instance, losses: Losses) -> None:
        self.instance, self._losses, network = instance, losses, instance.network
        self._tables: dict[str, list[tuple[str, Cells]]] = {table: [] for table in layout.COLUMNS}
        self._junction_of = {a.inlet: a.outlet for a in network.arcs if is_tap(a, network)}
        self.arcs = [plain(arc, instance) for arc in network.arcs if not is_tap(arc, network)]
        """As they are meant to come back."""
        self.names: dict[str, str] = {}
        """By arc, the id that it comes back with."""
        self._globals = self._constants()
        junctions = [node for node in network.nodes if node.id not in self._junction_of]
        self._numbers = self._numbered([node.id for node in junctions], "")
        self._numbers |= {name: self._numbers[at] for name, at in self._junction_of.items()}
        self._add_junctions(junctions)
        weighting = float(self._globals["economic_weighting"])
        for node in (node for node in network.nodes if node.kind != "innode"):
            table, cells = supply_cells(node, instance, weighting, losses)
            cells |= {"junction_id": self._numbers[node.id], **labels(node, table)}
            self._tables[table].append((node.id, cells))
        self._add_arcs()

    def text(self) -> str:
        name = re.sub(r"\W", "_", self.instance.network.name, flags=re.A)
        lines = [f"function mgc = {name}", ""]
        lines += (f"mgc.{key} = {cell(value)};" for key, value in self._globals.items())
        for table, named in self._tables.items():
            numbers = self._numbered([name for name, _ in named], f"{table}_")
            rows = [{"id": numbers[name]} | cells for name, cells in named]
            if table in layout.ARCS:
                self.names |= {name: f"{table}_{number}" for name, number in numbers.items()}
            if rows or table == "pipe":
                lines += table_lines(table, rows)
        return "\n".join([*lines, "", "end", ""])

    def _numbered(self, names: list[str], prefix: str) -> dict[str, int]:
        """Ids that are numbers already stay, behind their table's name or not."""
        found = (re.fullmatch(rf"(?:{prefix})?(0|[1-9][0-9]{{0,14}})", name) for name in names)
        owners = {int(match[1]): match[0] for match in found if match}
        numbers = {name: number for number, name in owners.items()}
        others = [name for name in names if name not in numbers]
        for number, name in enumerate(others, start=max(owners, default=0) + 1):
            numbers[name] = number
            if not name.isdecimal():  # or it is a lone supply, which goes by its junction
                cause = f"MatGas has only numbers as ids, so it becomes {number}"
                self._losses.warn(Problem(cause, element=name), "ids")
        return numbers

    def _constants(self) -> Cells:
        network, gas = self.instance.network, self.instance.mean_gas
        z = 1.0 if "compressibility=constant" in network.choices else _USUAL_Z
        z, molar_mass = network.compressibility_factor or z, gas.molar_mass / 1000
        work = z * layout.EXACT_GAS_CONSTANT * gas.temperature / molar_mass
        # The specific gravity enters only a compressor's power and a resistor's density.
        per_density = (
            layout.GAS_CONSTANT * gas.temperature / (layout.ATMOSPHERE * layout.AIR_MOLAR_MASS)
        )
        per_efficiency = layout.AIR_GAS_CONSTANT * gas.temperature / work
        stations = [arc for arc in self.arcs if isinstance(arc, CompressorStation)]
        gravities = [
            station.efficiency * per_efficiency for station in stations if station.efficiency
        ]
        gravities += (a.density * per_density for a in network.arcs_of(Resistor) if a.density)
        prices = (
            x.value / layout.W_PER_MW for station in stations if (x := station.electricity_price)
        )
        highest = max((x for x in self.instance.pressure.upper if x < inf), default=1.0)
        return {
            "gas_specific_gravity": next(iter(gravities), molar_mass / layout.AIR_MOLAR_MASS),
            "specific_heat_capacity_ratio": network.isentropic_exponent or _USUAL_KAPPA,
            "temperature": gas.temperature,
            "compressibility_factor": z,
            "units": "si",
            "gas_molar_mass": molar_mass,
            "R": layout.GAS_CONSTANT,
            "sound_speed": sqrt(work),
            "economic_weighting": next((1 - price for price in prices if 0 <= price < 1), 1.0),
            "is_per_unit": 0,
            "base_pressure": layout.PA_PER_BAR * highest,
            "base_length": 5000,
        }

    def _add_junctions(self, junctions: list[Node]) -> None:
        pressure, numbers = self.instance.pressure * layout.PA_PER_BAR, self._numbers
        limits = {numbers[node.id]: Range(0.0, inf) for node in junctions}
        for node, lower, upper in zip(self.instance.network.nodes, *pressure.ends, strict=True):
            known = limits[numbers[node.id]]
            limits[numbers[node.id]] = Range(max(known.lower, lower), min(known.upper, upper))
        has_heights = any(node.height for node in junctions)
        for node in junctions:
            (lower, upper), place = limits[numbers[node.id]], node.wgs84 or (0.0, 0.0)
            cells: Cells = {"p_min": lower, "p_max": upper, "p_nominal": lower, "status": 1}
            cells |= {"junction_type": int(lower == upper), "lon": place[0], "lat": place[1]}
            cells |= {"pipeline_name": "", "edi_id": node.id} | labels(node, "junction")
            if has_heights:
                cells["elevation"] = node.height / layout.HEIGHT_FACTOR
            self._tables["junction"].append((node.id, cells))

    def _add_arcs(self) -> None:
        ids = {arc.id: arc for arc in self.arcs}
        for arc in self.arcs:
            if arc.id.endswith(REVERSE) and (forward := ids.get(arc.id.removesuffix(REVERSE))):
                if (arc.outlet, -arc.mass_flow_max) != (forward.inlet, forward.mass_flow_min):
                    self._losses.add(arc.id, "ends or flow limits of its own")
                continue
            table, cells = arc_cells(arc, arc.id + REVERSE in ids)
            if arc.is_candidate and f"ne_{table}" not in layout.COLUMNS:
                continue
            if arc.is_candidate:
                table, cells["construction_cost"] = f"ne_{table}", arc.construction_cost or 0.0
            is_one_way = isinstance(arc, ControlValve) and not arc.has_bypass
            least = max(arc.mass_flow_min, 0.0) if is_one_way else arc.mass_flow_min
            cells |= {"flow_min": least, "flow_max": arc.mass_flow_max, "status": 1}
            cells |= {
                "fr_junction": self._numbers[arc.inlet],
                "to_junction": self._numbers[arc.outlet],
            }
            self._tables[table].append((arc.id, cells | labels(arc, table)))
        # No arc carries more than all injection_max, of which a fixed receipt's means nothing else.
        receipts = [cells for _, cells in self._tables["receipt"]]
        room = max(max(-arc.mass_flow_min, arc.mass_flow_max) for arc in self.arcs)
        room -= float(self.instance.supply.upper.clip(min=0).sum())
        for fixed in [cells for cells in receipts if not cells["is_dispatchable"] and room > 0][:1]:
            fixed["injection_max"] = float(fixed["injection_max"]) + room

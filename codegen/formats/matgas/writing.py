"""A network and its nomination as a MatGas file, in SI units.

The text is read back and compared, so that nothing is lost without a word.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import takewhile
from math import inf, isnan, log10, sqrt
from pathlib import Path

from gasnlp.codegen.formats.elements.prices import with_price_units
from gasnlp.codegen.formats.findings import Findings, Losses
from gasnlp.codegen.formats.matgas import layout
from gasnlp.codegen.formats.matgas.comparison import note_losses
from gasnlp.codegen.formats.matgas.network import draft_matgas
from gasnlp.codegen.records.amounts import Measure, kg_per_unit
from gasnlp.codegen.records.candidates import joined
from gasnlp.codegen.records.instance import Instance, make_instance
from gasnlp.codegen.records.network import (
    NO_FLOW_LIMITS,
    REVERSE,
    Arc,
    CompressorStation,
    ControlValve,
    DragLoss,
    Network,
    Node,
    Pipe,
    Resistor,
    ShortPipe,
    Valve,
)
from gasnlp.codegen.records.nomination import Nomination, Range

Cells = dict[str, float | str]

_USUAL_Z, _USUAL_KAPPA = 0.9, 1.3
"""For a network whose own vary with the state of the gas."""
_NO_LIMIT = 1e100
_PIPES_OWN = {"p_min": 0.0, "p_max": inf}
_STATIONS_OWN = {f"{end}_{key}": x for end in ("inlet", "outlet") for key, x in _PIPES_OWN.items()}


def matgas_bytes(network: Network, nomination: Nomination | None, losses: Losses) -> bytes:
    records = with_price_units(joined(network), nomination or Nomination(name="", nodes={}))
    writer = _Writer(make_instance(*records), losses)
    text = writer.text()
    reread = joined(draft_matgas(Path("the MatGas file"), Findings(), text))
    note_losses(writer.instance, writer.arcs, reread, writer.names, losses)
    return text.encode()


class _Writer:
    def __init__(self, instance: Instance, losses: Losses) -> None:
        self.instance, self._losses, network = instance, losses, instance.network
        self._tables: dict[str, list[tuple[str, Cells]]] = {table: [] for table in layout.COLUMNS}
        self._junction_of = {a.inlet: a.outlet for a in network.arcs if _is_tap(a, network)}
        self.arcs = [_plain(arc, instance) for arc in network.arcs if not _is_tap(arc, network)]
        """As they are meant to come back."""
        self.names: dict[str, str] = {}
        """By arc, the id that it comes back with."""
        self._globals = self._constants()
        junctions = [node for node in network.nodes if node.id not in self._junction_of]
        self._numbers = self._numbered([node.id for node in junctions], "")
        self._numbers |= {name: self._numbers[at] for name, at in self._junction_of.items()}
        self._add_junctions(junctions)
        for place, node in enumerate(network.nodes):
            if node.kind != "innode":
                self._add_supply(node, Range(*instance.supply.ends[:, place].tolist()))
        self._add_arcs()

    def text(self) -> str:
        name = re.sub(r"\W", "_", self.instance.network.name, flags=re.A)
        lines = [f"function mgc = {name}", ""]
        lines += (f"mgc.{key} = {_cell(value)};" for key, value in self._globals.items())
        for table, named in self._tables.items():
            numbers = self._numbered([name for name, _ in named], f"{table}_")
            rows = [{"id": numbers[name]} | cells for name, cells in named]
            if table in layout.ARCS:
                self.names |= {name: f"{table}_{number}" for name, number in numbers.items()}
            if rows or table == "pipe":
                lines += _table(table, rows)
        return "\n".join([*lines, "", "end", ""])

    def _numbered(self, names: list[str], prefix: str) -> dict[str, int]:
        """Ids that are numbers already stay, behind their table's name or not."""
        found = (re.fullmatch(rf"(?:{prefix})?(0|[1-9][0-9]{{0,14}})", name) for name in names)
        owners = {int(match[1]): match[0] for match in found if match}
        numbers = {name: number for number, name in owners.items()}
        others = [name for name in names if name not in numbers]
        for number, name in enumerate(others, start=max(owners, default=0) + 1):
            numbers[name] = number
            self._losses.add(name, "an id that is no number", is_harmless=True)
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
            "base_pressure": layout.PA_PER_BAR
            * max([1.0, *(x for x in self.instance.pressure.upper if x < inf)]),
            "base_length": 5000,
        }

    def _add_junctions(self, junctions: list[Node]) -> None:
        pressure, numbers = self.instance.pressure * layout.PA_PER_BAR, self._numbers
        limits = {numbers[node.id]: Range(0.0, inf) for node in junctions}
        for node, lower, upper in zip(self.instance.network.nodes, *pressure.ends, strict=True):
            known = limits[numbers[node.id]]
            limits[numbers[node.id]] = Range(max(known.lower, lower), min(known.upper, upper))
        for node in junctions:
            (lower, upper), place = limits[numbers[node.id]], node.wgs84 or (0.0, 0.0)
            cells: Cells = {"p_min": lower, "p_max": upper, "p_nominal": lower, "status": 1}
            cells |= {"junction_type": int(lower == upper), "lon": place[0], "lat": place[1]}
            cells |= {"pipeline_name": "", "edi_id": node.id} | _labels(node, "junction")
            if any(each.height for each in junctions):
                cells["elevation"] = node.height / layout.HEIGHT_FACTOR
            self._tables["junction"].append((node.id, cells))

    def _add_supply(self, node: Node, flow: Range) -> None:
        """One that has a price or counts as load is dispatchable, if only at one flow."""
        wish = self.instance.nomination.of_node(node.id)
        price, priority = (
            wish.price or node.price,
            node.priority if wish.priority is None else wish.priority,
        )
        per_kg = (
            price.value / kg_per_unit(Measure(price.measure), self.instance.mean_gas)
            if price
            else 0.0
        )
        per_kg /= float(self._globals["economic_weighting"])
        if isnan(per_kg + (priority or 0.0)):
            self._losses.add(node.id, "a price or priority that cannot be read", is_harmless=True)
            per_kg, priority = 0.0, None
        if node.kind == "source" and flow.lower >= 0:
            table, word = "receipt", "injection"
            cells: Cells = {"offer_price": per_kg}
        else:
            word, flow = "withdrawal", Range(0.0 - flow.upper, 0.0 - flow.lower)
            is_transfer = node.kind == "source" or priority == 0 or node.id.startswith("transfer_")
            table = "transfer" if is_transfer and not priority else "delivery"
            cells = {"bid_price": per_kg, "offer_price": 0.0 - per_kg if flow.lower < 0 else per_kg}
            if table == "delivery":
                cells = {
                    "bid_price": per_kg,
                    "priority": float(flow.lower < flow.upper) if priority is None else priority,
                }
        is_free = flow.lower < flow.upper or bool(price or priority)
        cells |= {f"{word}_min": flow.lower, f"{word}_max": flow.upper, "status": 1}
        cells |= {
            f"{word}_nominal": min(max(0.0, flow.lower), flow.upper),
            "is_dispatchable": int(is_free),
        }
        cells |= {"junction_id": self._numbers[node.id], layout.COLUMNS[table][-1]: ""}
        self._tables[table].append((node.id, cells | _labels(node, table)))

    def _add_arcs(self) -> None:
        ids = {arc.id for arc in self.arcs}
        for arc in self.arcs:
            if arc.id.endswith(REVERSE) and arc.id.removesuffix(REVERSE) in ids:
                continue
            table, cells = _arc_cells(arc, arc.id + REVERSE in ids)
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
            self._tables[table].append((arc.id, cells | _labels(arc, table)))
        # No arc carries more than all injection_max, of which a fixed receipt's means nothing else.
        receipts = [cells for _, cells in self._tables["receipt"]]
        room = max(max(-arc.mass_flow_min, arc.mass_flow_max) for arc in self.arcs)
        room -= self.instance.supply.upper.clip(min=0).sum()
        for fixed in [cells for cells in receipts if not cells["is_dispatchable"] and room > 0][:1]:
            fixed["injection_max"] = float(fixed["injection_max"]) + room


def _is_tap(arc: Arc, network: Network) -> bool:
    """A short pipe that only gives a supply or a pipe's end a node of its own."""
    is_free = all(arc.flow_limits(measure) == Range() for measure in Measure)
    is_last = f"{arc.outlet}.tap" not in network.arc_index and not arc.is_candidate
    return isinstance(arc, ShortPipe) and arc.id == f"{arc.inlet}.tap" and is_free and is_last


def _plain(arc: Arc, instance: Instance) -> Arc:
    """The same in MatGas's terms: with limits in kg/s, and a pipe's fittings in its friction."""
    lower, upper = -inf, inf
    for measure in Measure:
        if (limits := arc.flow_limits(measure)) != Range():
            per_unit = kg_per_unit(measure, instance.mean_gas)
            lower, upper = max(lower, limits.lower * per_unit), min(upper, limits.upper * per_unit)
    arc = replace(arc, **{**NO_FLOW_LIMITS, "mass_flow_min": lower, "mass_flow_max": upper})
    if isinstance(arc, CompressorStation):
        if ratio := arc.set_ratio:
            arc = replace(arc, set_ratio=None, ratio_min=ratio, ratio_max=ratio)
        return replace(arc, efficiency=arc.efficiency or instance.assumptions.ideal_efficiency)
    if isinstance(arc, Pipe) and arc.friction_factor:
        factor = arc.friction_factor + arc.loss_coefficient * arc.diameter / arc.length
        arc = replace(arc, friction_factor=factor, loss_coefficient=0.0)
    return replace(arc, pressure_max=inf) if isinstance(arc, Pipe) else arc  # the nodes have it


def _arc_cells(arc: Arc, is_two_way: bool) -> tuple[str, Cells]:
    """Of the nearest kind that MatGas has."""
    match arc:
        case Pipe():
            rough = 1 / (2 * log10(arc.roughness / (3.71 * arc.diameter))) ** 2
            sizes = {"diameter": arc.diameter, "length": arc.length}
            return "pipe", {**sizes, "friction_factor": arc.friction_factor or rough, **_PIPES_OWN}
        case CompressorStation():
            way = layout.BYPASS_BACKWARD if arc.has_bypass else layout.FORWARD_ONLY
            return "compressor", {
                "c_ratio_min": max(arc.ratio_min, 1.0),
                "c_ratio_max": arc.ratio_max,
                "power_max": arc.power_max * layout.W_PER_MW,
                "operating_cost": 0,
                "directionality": layout.EITHER_WAY if is_two_way else way,
                **_STATIONS_OWN,
            }
        case Resistor(loss=DragLoss(drag, diameter)):
            return "resistor", {"drag": drag, "diameter": diameter}
        case Resistor() | ShortPipe():
            return "short_pipe", {}
        case Valve():
            return "valve", {}
    factors = ("reduction_factor_min", 0.0), ("reduction_factor_max", 1.0)
    return "regulator", {key: getattr(arc, key, default) for key, default in factors}


def _labels(element: Node | Arc, table: str) -> Cells:
    return {
        key: text
        for key, text in element.labels.items()
        if key in layout.DESCRIPTIVE and key in layout.COLUMNS[table]
    }


def _table(table: str, rows: list[Cells]) -> Iterator[str]:
    """The columns that it has by position, and all others in a table `_data`."""
    stated = list(dict.fromkeys(column for row in rows for column in row))
    own = [*takewhile(lambda c: c in stated or not rows, layout.COLUMNS[table])]
    yield from _block(table, "%", own, rows)
    if others := [column for column in stated if column not in own]:
        yield from _block(f"{table}_data", "%column_names%", others, rows)


def _block(
    table: str, mark: str, columns: list[str], rows: Iterable[Mapping[str, float | str]]
) -> Iterator[str]:
    yield from ("", f"{mark} {' '.join(columns)}", f"mgc.{table} = [")
    yield from ("\t".join(_cell(row.get(column, "")) for column in columns) for row in rows)
    yield "];"


def _cell(value: float | str) -> str:
    """GasModels.jl knows no escapes, and takes any % for a comment."""
    if isinstance(value, str):
        return "'" + re.sub(r"['\"%;\[\]{}\\]|[^\S ]|[\x00-\x1f]", "_", value) + "'"
    return f"{min(max(value, -_NO_LIMIT), _NO_LIMIT):.15g}"

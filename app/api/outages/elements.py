"""The elements that can be out, and what an operating point needs each of them for."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gasnlp.batch.cases import Case
from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.formats import WhatIf
from gasnlp.codegen.formats.changes.states import FAILED
from gasnlp.codegen.formats.changes.supply import node_name
from gasnlp.codegen.records.network import REVERSE, CompressorStation, Network
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.jobs.result import Result
from gasnlp.results.result import Verdict
from gasnlp.storage.names import folder_names

DEFAULT_TYPES = ("station", "machine", "entry")

_TYPE_OF_KIND = {"compressorStation": "station", "controlValve": "control valve", "source": "entry"}
_TYPES = (*DEFAULT_TYPES, "pipe", "valve", "control valve", "resistor")
_NO_FLOW = 0.01
"""Of the tolerance on flows, so that the balances still hold without it."""
_SYNONYMS = {"compressor": "machine", "entries": "entry"}


@dataclass(frozen=True)
class Outage:
    element: str
    """An id; of a machine, STATION.COMPRESSOR."""
    type: str
    place: str
    """The id of the node or arc at which the map shows it."""
    name: str
    """As an option names the element."""

    @property
    def fix(self) -> str:
        return f"{self.name}={FAILED}"


def named_outages(network: Network, words: Sequence[str]) -> list[Outage]:
    """Each word is an id or a type. Raises an InputError with all that are neither."""
    possible, chosen, problems = list(_possible(network)), [], []
    for word in words:
        by_id = [o for o in possible if word in (o.element, o.element.removeprefix(f"{o.place}."))]
        if by_id:
            chosen += by_id
        elif kind := _type(word):
            chosen += [outage for outage in possible if outage.type == kind]
        else:
            hint = did_you_mean(word, [*_TYPES, *(outage.element for outage in possible)])
            cause = f"is no arc, machine or entry, and none of the types {', '.join(_TYPES)}{hint}"
            problems.append(Problem(cause, "--of", element=word))
    if problems:
        raise InputError(problems)
    if not chosen:
        raise InputError(f"{network.name} has no element of the types {', '.join(words)}")
    return list(dict.fromkeys(chosen))


def outage_cases(base: Case, outages: list[Outage]) -> dict[Outage, Case]:
    folders = folder_names([f"{o.type.replace(' ', '-')}-{o.element}" for o in outages])
    return {
        outage: replace(
            base, folder=folder, label=folder, what_if=base.what_if + WhatIf.of(fix=outage.fix)
        )
        for outage, folder in zip(outages, folders, strict=True)
    }


def unused_elements(point: Result, outages: Iterable[Outage]) -> set[Outage]:
    """Those that leave a feasible point as it is. A rule may demand a valve open, even if idle."""
    if point.verdict is not Verdict.FEASIBLE:
        return set()
    nodes, arcs, machines = point.nodes, point.arcs, point.machines
    arcs = arcs.assign(id=arcs["id"].str.removesuffix(REVERSE))
    machines = machines.assign(station=machines["station"].str.removesuffix(REVERSE))
    noise = _NO_FLOW * point.scales["flow_tolerance"]
    feeding = set(nodes["id"][nodes["supply_kg_s"].abs() > noise])
    has_no_flow = (arcs["state"] == "") & (arcs["flow_kg_s"].abs() <= noise)
    in_use = {
        "entry": feeding,
        "station": set(arcs["id"][arcs["state"] == "active"]),
        "machine": set(machines["station"] + "." + machines["machine"]),
    }
    carrying = set(arcs["id"][~has_no_flow & (arcs["state"] != "closed")])
    # An ideal machine stands for all those of its station.
    unnamed = set(machines["station"][machines["speed_per_min"].isna()])
    return {
        outage
        for outage in outages
        if outage.element not in in_use.get(outage.type, carrying) and outage.place not in unnamed
    }


def cut_off_exits(
    point: Result, network: Network, outages: Iterable[Outage]
) -> dict[Outage, list[str]]:
    """For each arc, the nodes that take gas at this point, and have no entry left without it."""
    nodes, arcs = point.nodes, point.arcs
    ids, supply = pd.Index(nodes["id"]), nodes["supply_kg_s"].to_numpy()
    inlets, outlets = (ids.get_indexer(pd.Index(arcs[end])) for end in ("from", "to"))
    noise = point.scales["flow_tolerance"]
    may_feed = (nodes["type"] == "source").to_numpy() | (supply > noise)

    def cut_off(arc: str) -> list[str]:
        left = (arcs["id"] != arc).to_numpy()
        parts = connected_parts(len(ids), inlets[left], outlets[left])
        return list(ids[(supply < -noise) & ~np.isin(parts, parts[may_feed])])

    bypassed = {station.id for station in network.arcs_of(CompressorStation) if station.has_bypass}
    cuts = (o for o in outages if o.type not in ("entry", "machine") and o.element not in bypassed)
    return {outage: cut_off(outage.element) for outage in cuts}


def _possible(network: Network) -> Iterator[Outage]:
    """A station's way backward fails with it."""
    reverses = {station.id + REVERSE for station in network.arcs_of(CompressorStation)}
    arcs = [arc for arc in network.arcs if arc.id not in reverses]
    for arc in arcs:
        yield Outage(arc.id, _TYPE_OF_KIND.get(arc.kind, arc.kind), arc.id, arc.id)
    for station in (arc for arc in arcs if isinstance(arc, CompressorStation)):
        for unit in station.machinery.compressors if station.machinery else ():
            name = f"{station.id}.{unit.id}"
            yield Outage(name, "machine", station.id, name)
    for node in network.nodes:
        if node.kind == "source":
            yield Outage(node.id, "entry", node.id, node_name(network, node.id))


def _type(word: str) -> str | None:
    """Whatever its case and spacing, in the plural too, and by GasLib's name."""

    def plain(text: str) -> str:
        return re.sub(r"[\s_-]|s$", "", text.lower())

    known = {name: name for name in _TYPES} | _TYPE_OF_KIND | _SYNONYMS
    return {plain(name): kind for name, kind in known.items()}.get(plain(word))

"""A pandapipes file as a network that holds its nomination."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.plausibility import check_network
from gasnlp.codegen.formats.files.reading import stem
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.pandapipes.branches import BRANCHES, Branches
from gasnlp.codegen.formats.pandapipes.document import Document
from gasnlp.codegen.formats.pandapipes.fluid import read_fluid
from gasnlp.codegen.formats.pandapipes.junctions import SUPPLIES, Junctions
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE
from gasnlp.codegen.records.network import Arc, Network, Pipe
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.codegen.records.written import Written

_READ = ("junction", "ext_grid", *SUPPLIES, *BRANCHES)
_FRICTION = {"nikuradse": "laminar-plus-rough", "swameejain": "swamee-jain", "colebrook": None}
"""Our names of pandapipes' laws. Colebrook's is the default."""
_MISWEIGHED = 2.0
"""m of a column of gas, by which one temperature for all may miss a pipe's own weight."""


def draft_pandapipes(path: Path, findings: Findings) -> Network:
    """As far as it can be read. If there are faults, only its ids and types can be trusted."""
    document = Document(path, findings)
    _refuse_other_elements(document)
    junctions = Junctions(document)
    branches = Branches(document, junctions)
    branches.read_pipes_and_valves()
    branches.read_controllers()
    friction, temperature = _friction(document), _mean_temperature(junctions, branches)
    with findings.collecting():
        gas, choices = read_fluid(document, temperature)
        if not branches.arcs or not any(junction.is_grid for junction in junctions):
            lacking = "external grid that sets a pressure" if branches.arcs else "pipe or sink"
            raise document.refusal(f"the network has no {lacking} in service")
    if findings.faults:
        findings.conclude()
    cause = (
        "pandapipes has no pressure limits, so gas need only arrive above 0 barg. Add yours in a "
        "nomination table, or by a change such as 'NODE:pressure min=20 mbarg'"
    )
    findings.warn(Problem(cause, document.file))
    lowest = Written("assumed pressure min", 0.0, "barg", document.file, atmosphere=ATMOSPHERE)
    if document.is_thermal:
        nodes = (x.node(replace(gas, temperature=x.temperature), lowest) for x in junctions)
        arcs = branches.arcs
    else:
        nodes = (junction.node(gas, lowest) for junction in junctions)
        arcs = _at_one_temperature(document, junctions, branches, temperature)
        choices += ("temperature=fixed", "momentum=approximation")
    supplied = (each for each in junctions if each.is_grid or each.supply is not None)
    network = Network(
        name=stem(path),
        nodes=tuple(nodes),
        arcs=tuple(arcs),
        rules=tuple(branches.rules),
        nomination=Nomination(
            name=stem(path),
            nodes={junction.id: junction.nomination(document.file) for junction in supplied},
            arcs=branches.conditions,
            file=document.file,
        ),
        is_base_case=True,
        atmosphere="barometric",
        choices=choices + friction,
        files=(document.file,),
    )
    check_network(network, findings)
    return network


def _refuse_other_elements(document: Document) -> None:
    for table in document.tables():
        if table in _READ or table.startswith(("res_", "_")) or table.endswith("geodata"):
            continue
        for row in document.rows(table):
            is_element = any(column.endswith("junction") for column in map(str, row.cells))
            if is_element and row.flag("in_service"):
                curve = " with its curve" if table == "pump" else ""
                row.fault(f"a {table}{curve} cannot be represented")
            elif table == "controller":
                row.warn("not run, as in pandapipes' pipeflow: the tables' values hold")


def _friction(document: Document) -> tuple[str, ...]:
    """By its name, or by an object such as `SwameeJain()`."""
    stated = str(document.options.cells.get("friction_model") or "colebrook")
    name = re.sub(r"[\W_]", "", stated.partition("(")[0]).lower()
    if name not in _FRICTION:
        document.options.fault(f"the friction_model {stated[:40]!r} cannot be represented")
    return (f"friction={law}",) if (law := _FRICTION.get(name)) else ()


def _mean_temperature(junctions: Junctions, branches: Branches) -> float:
    """Over the pipes' lengths."""
    pipes = [arc for arc in branches.arcs if isinstance(arc, Pipe)]
    if not pipes:
        return next((junction.temperature for junction in junctions), 283.15)
    values = [branches.temperatures[pipe.id] for pipe in pipes]
    return round(float(np.average(values, weights=[pipe.length for pipe in pipes])), 6)


def _at_one_temperature(
    document: Document, junctions: Junctions, branches: Branches, mean: float
) -> list[Arc]:
    """A pipe's loss is proportional to T (λ L/D + ζ), so L and ζ make up for its own T."""
    heights = {junction.id: junction.height for junction in junctions}
    arcs = list(branches.arcs)
    for place, pipe in enumerate(arcs):
        if not isinstance(pipe, Pipe):
            continue
        own = branches.temperatures[pipe.id]
        ratio = round(own / mean, 8)
        length, loss = pipe.length * ratio, pipe.loss_coefficient * ratio
        arcs[place] = replace(pipe, length=length, loss_coefficient=loss)
        if abs((ratio - 1) * (heights[pipe.outlet] - heights[pipe.inlet])) > _MISWEIGHED:
            cause = (
                f"gas held at {own:.1f} K on this slope cannot be represented beside the others' "
                f"{mean:.1f} K: give the junctions one tfluid_k, or set the mode 'bidirectional'"
            )
            document.findings.fault(Problem(cause, document.file, element=f"pipe {pipe.id}"))
    if arcs != branches.arcs:
        cause = (
            f"the junctions differ in temperature: the gas is shown at {mean:.1f} K, and each "
            "pipe's length is scaled so that it loses what it does at its own"
        )
        document.findings.warn(Problem(cause, document.file))
    return arcs

"""Joining a .net file with its .cs and .cdf files."""

from dataclasses import replace
from pathlib import Path

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.plausibility import check_network
from gasnlp.codegen.formats.files.locate import companion, single_file
from gasnlp.codegen.formats.files.reading import AnyPath, stem
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.gaslib.arcs import read_arcs
from gasnlp.codegen.formats.gaslib.document import collector_paused, document
from gasnlp.codegen.formats.gaslib.element import by_id
from gasnlp.codegen.formats.gaslib.nodes import read_nodes
from gasnlp.codegen.formats.gaslib.rules import read_rules
from gasnlp.codegen.formats.gaslib.stations import read_stations
from gasnlp.codegen.records.decisions import DecisionGroup
from gasnlp.codegen.records.network import (
    Arc,
    CompressorStation,
    Network,
    Node,
    with_demanded_bypasses,
)


@collector_paused()
def draft_network(
    path: AnyPath, cs: AnyPath | None, cdf: AnyPath | None, findings: Findings
) -> Network:
    """As far as it can be read. If there are faults, only its ids and types can be trusted."""
    net = single_file(Path(path), [".net"])
    nodes: list[Node] = []
    arcs: dict[str, Arc] = {}
    rules: tuple[DecisionGroup, ...] = ()
    with findings.collecting():
        nodes, arcs = _read_graph(net, findings)
    if not nodes:
        findings.conclude()  # without a network, the other files would only add noise

    cs_file = single_file(Path(cs), [".cs"]) if cs else companion(net, ".cs", findings)
    cdf_file = single_file(Path(cdf), [".cdf"]) if cdf else companion(net, ".cdf", findings)
    if cs_file:
        with findings.collecting():
            arcs |= _equipped_stations(cs_file, arcs, findings)
    if cdf_file:
        with findings.collecting(), document(cdf_file, "combinedDecisions", findings) as root:
            rules = read_rules(root, arcs)

    network = Network(
        name=stem(net),
        nodes=tuple(nodes),
        arcs=with_demanded_bypasses(arcs.values(), rules),
        rules=rules,
        files=tuple(str(file) for file in (net, cs_file, cdf_file) if file),
    )
    if not findings.faults:
        check_network(network, findings)
    return network


def _read_graph(net: Path, findings: Findings) -> tuple[list[Node], dict[str, Arc]]:
    with document(net, "network", findings) as root:
        root.skip("information")
        node_elements = by_id(root.grandchildren("nodes"))
        arc_elements = by_id(root.grandchildren("connections"))
        if not node_elements or not arc_elements:
            root.fault(f"the network has no {'connections' if node_elements else 'nodes'}")
            return [], {}
        nodes = read_nodes(node_elements)
        arcs = read_arcs(root, arc_elements.values(), node_elements)
    return nodes, {arc.id: arc for arc in arcs}


def _equipped_stations(cs: Path, arcs: dict[str, Arc], findings: Findings) -> dict[str, Arc]:
    stations = {name: arc for name, arc in arcs.items() if isinstance(arc, CompressorStation)}
    with document(cs, "compressorStations", findings) as root:
        machinery = read_stations(root, stations)
    for name in stations:
        if name not in machinery:
            cause = "the file lacks this station, whose machines are therefore ideal"
            findings.warn(Problem(cause, str(cs), element=f"compressorStation {name}"))
    return {name: replace(arc, machinery=machinery.get(name)) for name, arc in stations.items()}

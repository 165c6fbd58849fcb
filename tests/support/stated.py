"""Small networks as records, with no limit but those that a test states."""

from math import inf

from gasnlp.codegen.records.gas import NAMED_GASES
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.network import CompressorStation, Network, Node, Pipe
from gasnlp.codegen.records.nomination import NodeNomination, Nomination, Range

AIR = 1.01325


def node(id, low=AIR, high=inf, kind="innode", **fields):
    fields.setdefault("flow_max", 0.0 if kind == "innode" else inf)
    return Node(id=id, kind=kind, pressure_min=low, pressure_max=high, **fields)


def entry(id, low=AIR, high=inf, gas="h-gas", **fields):
    return node(id, low, high, "source", gas=NAMED_GASES[gas], **fields)


def exit_(id, low=AIR, high=inf, **fields):
    return node(id, low, high, "sink", **fields)


def pipe(inlet, outlet, km, mm, **fields):
    fields = {"id": f"{inlet}_{outlet}", "roughness": 5e-5, "heat_transfer": 2.0} | fields
    return Pipe(inlet=inlet, outlet=outlet, length=1000 * km, diameter=mm / 1000, **fields)


def station(inlet, outlet, **fields):
    return CompressorStation(inlet=inlet, outlet=outlet, **{"id": "station"} | fields)


def day(*elements, **flows):
    """The network and the nomination. Flows are m³/h into the network, or pairs for a range."""
    nodes = tuple(element for element in elements if isinstance(element, Node))
    arcs = tuple(element for element in elements if not isinstance(element, Node))
    kinds = {each.id: each.kind for each in nodes}
    wishes = {
        name: NodeNomination(kind=kinds[name], flow=Range(*(x / 3600 for x in _ends(flow))))
        for name, flow in flows.items()
    }
    return Network(name="test", nodes=nodes, arcs=arcs), Nomination(name="day", nodes=wishes)


def instance(*elements, **flows):
    return make_instance(*day(*elements, **flows))


def _ends(flow):
    return flow if isinstance(flow, tuple) else (flow, flow)

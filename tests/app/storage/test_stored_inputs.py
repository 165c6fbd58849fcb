"""The inputs that a run from objects or with what-ifs keeps. A renamed field needs a migration."""

from pathlib import Path

from gasnlp.codegen.formats import read_together

INPUTS = Path(__file__).parent / "stored" / "format-1" / "inputs"


def test_stored_inputs_open_whole():
    network, nomination = read_together(*sorted(INPUTS.iterdir()))
    arcs = {arc.id: arc for arc in network.arcs}
    assert (len(network.nodes), len(arcs), network.fixed) == (20, 21, {"ring_valve": "open"})
    assert arcs["city_line"].written["diameter"][1:4] == (350, "mm", "--change")
    assert len(arcs["moor_station"].machinery.configurations["serial"].stages) == 2
    assert nomination.nodes["export"].pressure.lower == 70 + 1.01325
    assert nomination.arcs["hill_station"].has_heat_exchanger

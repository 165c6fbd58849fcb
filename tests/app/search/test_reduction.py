import numpy as np

from gasnlp.codegen.records.topology import incidence
from gasnlp.search.reduction import reduce_network
from support.networks import arc, entry, exit_, group, innode, pipe, sink, source, tag, valve
from support.searching import instance_of


def test_short_pipes_vanish_and_a_ring_has_one_flow(tmp_path):
    parts = (
        *(source("s"), sink("t"), sink("u"), *map(innode, "abcd")),
        *(pipe("feeder", "s", "a"), arc("shortPipe", "short", "a", "b")),
        *(pipe("ring1", "b", "t"), pipe("ring2", "u", "t"), pipe("ring3", "c", "u")),
        *(valve("held_open", "c", "d"), valve("free", "a", "d"), valve("held_shut", "s", "u")),
    )
    held = [tag("valve", id="held_open", value=1), tag("valve", id="held_shut", value=0)]
    wishes = entry("s", 90), exit_("t", 60), exit_("u", 30)
    reduction = reduce_network(instance_of(tmp_path, parts, wishes, rules=[group("g", only=held)]))

    chains = dict(zip(reduction.link_index, reduction.chain.tolist(), strict=True))
    assert chains == {"feeder": 0, "held_shut": 0} | dict.fromkeys(
        ("ring1", "ring2", "ring3", "free"), 1
    )
    outflow = incidence(reduction.junctions, reduction.inlets, reduction.outlets)
    for ring_flow in (-7.0, 0.0, 12.0):
        flows = reduction.flows(np.array([0.0, ring_flow]))
        np.testing.assert_allclose(outflow @ flows, reduction.supply, atol=1e-12)
        np.testing.assert_allclose(reduction.chain_flows(flows), [0.0, ring_flow], atol=1e-12)

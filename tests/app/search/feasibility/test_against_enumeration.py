"""On random small networks, the search must agree with trying all decisions on the NLP."""

from itertools import product

import numpy as np
import pytest

from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.solving.stages.stage import solve_stage
from support.networks import (
    arc,
    control_valve,
    drive,
    entry,
    exit_,
    innode,
    machinery,
    pipe,
    resistor,
    sink,
    source,
    station,
    turbo,
    valve,
)
from support.searching import instance_of, search_once


def random_instance(folder, random):
    """A ring of six nodes with one chord. Its arcs are shuffled, and some point backward."""

    def height():
        return random.uniform(0, 300)

    nodes = [
        source("n0", pressureMin=45, pressureMax=55, height=height()),
        *(innode(f"n{i}", height=height()) for i in (1, 3, 5)),
        sink("n2", pressureMin=random.uniform(20, 60), height=height()),
        sink("n4", pressureMin=20, pressureMax=random.uniform(35, 80), height=height()),
    ]
    kinds = [
        lambda *ends: station("c", *ends, pressureLossIn=0.5),
        lambda *ends: control_valve("r", *ends, pressureLossOut=0.7, internalBypassRequired=0),
        lambda *ends: valve("v", *ends, pressureDifferentialMax=random.uniform(5, 40)),
        lambda *ends: pipe("p1", *ends, length=random.uniform(5, 90)),
        lambda *ends: pipe("p2", *ends, length=random.uniform(5, 90)),
        lambda *ends: resistor("loss", *ends, pressureLoss=1),
        lambda *ends: arc("shortPipe", "short", *ends, flowMin=-random.uniform(0, 600)),
    ]
    places = [(0, 1), (1, 2), (2, 3), (3, 4), (5, 4), (0, 5), (1, 3)]
    arcs = [
        kinds[kind](*(f"n{i}" for i in ends[:: random.choice([1, 1, 1, -1])]))
        for kind, ends in zip(random.permutation(len(kinds)), places, strict=True)
    ]
    first, second = random.uniform(50, 400, 2).round()
    wishes = entry("n0", first + second), exit_("n2", first), exit_("n4", second)
    stations = [machinery("c", [turbo("m", "d")], [drive("d")], alone=[["m"]])]
    return instance_of(folder, (*nodes, *arcs), wishes, stations=stations)


def all_decisions(network):
    def settings(switch):
        running = "alone" if switch.kind == "compressorStation" else None
        return [Setting(s, running if s is State.ACTIVE else None) for s in switch.states]

    for chosen in product(*map(settings, network.switchable)):
        yield dict(zip((switch.id for switch in network.switchable), chosen, strict=True))


@pytest.mark.parametrize("seed", range(10))
def test_the_search_decides_as_enumeration_does(tmp_path, seed):
    instance = random_instance(tmp_path, np.random.default_rng(seed))
    search, found = search_once(instance)
    assert (found is None) == (search.proof is not None)
    if found is None:
        assert not any(solve_stage(instance, d).feasible for d in all_decisions(instance.network))
    else:
        assert solve_stage(instance, found.decisions, start=found.point).feasible

"""The rows that only small, steep or fast networks have, as the three languages write them."""

from dataclasses import replace
from math import inf

import pytest
from pytest import approx

from gasnlp.codegen.physics import Formulation, Selection, build_model
from gasnlp.codegen.records.gas import NAMED_GASES
from gasnlp.codegen.records.instance import make_instance
from gasnlp.solving.stages.stage import solve_stage
from support import networks as xml
from support.gas_models import busy_decisions
from support.solved import instance_of, source
from support.text_proof import assert_text_equals_model


@pytest.fixture(scope="module")
def instance():
    """Two gases pass thin pipes and a booster, and climb a hill."""
    thin = {"length": 0.002, "diameter": 4}
    parts = [source("s", 1.4), source("h"), xml.sink("t", height=300)]
    parts += (xml.innode(name, pressureMax=2.5) for name in "mno")
    parts += [xml.pipe("fast", "s", "m", **thin), xml.pipe("bent", "h", "m", **thin)]
    parts += [xml.resistor("bore", "m", "n", dragFactor=0.1, diameter=4)]
    parts += [xml.station("booster", "n", "o"), xml.pipe("hill", "o", "t", length=1, diameter=50)]
    given = instance_of(
        parts, [xml.entry("s", 0.003), xml.entry("h", 0.002), xml.exit_("t", 0.005)]
    )
    changes = {
        "h": {"gas": NAMED_GASES["hydrogen"]},
        "bent": {"loss_coefficient": 2, "friction_factor": 0.03},
        "t": {"pressure_max": inf},
        "booster": {"set_ratio": 1.5, "ratio_min": 1.2, "ratio_max": 2, "power_max": 1e-3},
    }
    nodes, arcs = (
        tuple(replace(element, **changes.get(element.id, {})) for element in elements)
        for elements in (given.network.nodes, given.network.arcs)
    )
    return make_instance(replace(given.network, nodes=nodes, arcs=arcs), given.nomination)


@pytest.mark.parametrize("choices", [(), ("molar-mass=tracked", "fast:friction=smooth")])
def test_the_text_equals_the_model(instance, choices):
    formulation = Formulation(Selection.of(*choices))
    model = build_model(instance, busy_decisions(instance.network), formulation).model
    names = {equation.name for equation in model.equations}
    assert {"unchoked_outlet", "subsonic_bore_inlet", "steep_pipe_loss", "set_ratio"} <= names
    assert {"least_ratio", "largest_ratio", "station_power_max_limit"} <= names
    assert {"p_scale", "q_scale", "minor_factor", "darcy_factor"} <= {
        symbol.name for symbol in model.parameters
    }
    assert_text_equals_model(model)


def test_a_station_holds_its_set_ratio(instance):
    stage = solve_stage(instance, busy_decisions(instance.network))
    index = instance.network.node_index
    assert stage.feasible
    assert stage.pressures[index["o"]] == approx(1.5 * stage.pressures[index["n"]])

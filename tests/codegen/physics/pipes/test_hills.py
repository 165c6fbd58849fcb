"""Standing gas on a hill: it weighs what it should, and drives no flow."""

import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import gasnlp
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.runners import SolverSettings
from gasnlp.solving.stages.stage import solve_stage
from support import networks as xml
from support.solved import Solved, instance_of, source, stream


def loop_on_a_hill(heights, pressure=60, demand=0):
    """A dead-end loop from the exit t over nodes at these heights. The first takes `demand`."""
    names = [f"d{number}" for number in range(len(heights))]
    ring = ["t", *names, "t"]
    parts = [source("s", pressure), xml.sink("t", pressureMax=200), xml.pipe("main", "s", "t")]
    parts += (xml.sink(n, height=h, pressureMax=200) for n, h in zip(names, heights, strict=True))
    parts += (xml.pipe(f"x{i}", *ring[i : i + 2], diameter=500) for i in range(len(ring) - 1))
    return parts, [xml.entry("s", 100 + demand), xml.exit_("t", 100), xml.exit_("d0", demand)]


@pytest.mark.parametrize(
    ("heights", "pressure", "aspects"),
    [
        ((300, 600), 60, {}),
        ((90, 180, 1500, -200), 100, {}),
        ((40, 80), 60, {}),
        ((300, 600), 60, {"equation-of-state": "redlich-kwong"}),
        ((300, 600), 60, {"mean-pressure": "constant"}),
        ((300, 600), 60, {"momentum": "discretization"}),
        ((90, 180, 1500, -200), 100, {"momentum": "discretization"}),
    ],
)
def test_no_flow_circles_in_a_dead_end_loop(tmp_path, heights, pressure, aspects):
    """At one temperature. Gas that warms and cools on its way can go round by convection."""
    parts, nominated = loop_on_a_hill(heights, pressure)
    files = xml.write_network(tmp_path, *parts), xml.write_scenario(tmp_path, *nominated)
    result = gasnlp.validate(*files, aspects={"temperature": "fixed", **aspects})
    assert result.verdict == "feasible"
    assert list(result.arcs["flow_kg_s"][1:]) == approx([0] * (len(heights) + 1), abs=1e-6)


def precisely(parts, nominated):
    """A flow of 0.001 kg/s costs 1e-7 bar here, which Ipopt would otherwise accept."""
    settings = SolverSettings(tolerance=1e-9, options={"acceptable_iter": "0"})
    return Solved(solve_stage(instance_of(parts, nominated), {}, settings=settings))


def test_the_law_itself_drives_no_flow_and_gives_the_weight_of_the_gas():
    model = precisely(*loop_on_a_hill((300, 600)))
    assert model["q", "x1"] == approx(0, abs=2e-4)

    def gradient(_, p):
        return -9.80665e-5 / stream(p).properties.volume

    column = solve_ivp(gradient, (0, 600), [model["p", "t"]], rtol=1e-10, atol=1e-10)
    assert model["p", "d1"] == approx(column.y[0, -1], abs=1e-6)


def test_a_small_demand_on_the_hill_is_fed_from_both_sides():
    """Laminar flow splits inversely to the lengths, here 10 and 20 km."""
    model = precisely(*loop_on_a_hill((300, 600), demand=0.03))
    assert model["q", "x0"] / -model["q", "x2"] == approx(2, rel=0.1)


def test_no_flow_circles_through_two_regulators_that_face_each_other(tmp_path):
    lossless = {"pressureLossIn": 0, "pressureLossOut": 0, "flowMin": 0}
    parts = [xml.source("s"), xml.sink("t"), xml.control_valve("there", "s", "t", **lossless)]
    parts += [xml.control_valve("back", "t", "s", **lossless)]
    nominated = xml.entry("s", 100), xml.exit_("t", 100)
    files = xml.write_network(tmp_path, *parts), xml.write_scenario(tmp_path, *nominated)
    active = dict.fromkeys(("there", "back"), Setting(State.ACTIVE))
    result = gasnlp.validate(*files, decisions=active)
    assert result.verdict == "feasible"
    assert result.arcs["flow_kg_s"][1] == approx(0, abs=1e-6)

"""The largest deviations of a solved stage from the full physics."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from gasnlp.results.deviations import deviations, network_state
from gasnlp.simulator import largest_deviations
from gasnlp.solving.planning.sequence import read_sequence
from gasnlp.solving.stages.next_stage import following
from gasnlp.solving.stages.stage import solve_stage
from support import networks as xml
from support.gas_models import EXAMPLE_DECISIONS, example_instance
from support.solved import solve, solve_arc, source

FULL = read_sequence("full").target


@pytest.fixture(scope="module")
def full():
    basic = solve_stage(example_instance(), EXAMPLE_DECISIONS)
    halvings = {arc.id: 2 for arc in example_instance().network.arcs}
    formulation = replace(following(basic, FULL), halvings=halvings)
    stage = solve_stage(example_instance(), EXAMPLE_DECISIONS, formulation, basic.point)
    assert stage.feasible
    return stage


def test_the_full_model_is_close_to_the_full_physics(full):
    pressure, temperature = deviations(full)
    assert (pressure.quantity, pressure.unit, temperature.unit) == ("pressure", "bar", "K")
    assert pressure.amount < 0.002
    assert temperature.amount < 0.1


def test_an_isothermal_pipe_misses_what_the_soil_does():
    pipe = xml.pipe("a", "t", "s", length=46, diameter=1185, roughness=0.006)
    model = solve_arc(pipe, p_in=74.4, t_in=318.15, flow=750, climb=460)
    pressure, temperature = deviations(model.stage)
    assert pressure.amount == approx(model["p", "t"] - 71.0604, abs=1e-3)
    assert temperature.amount == approx(318.15 - 297.112, abs=0.01)


@pytest.mark.parametrize("kind", ["pipe", "resistor", "controlValve", "compressorStation"])
def test_a_planted_temperature_is_found(full, kind):
    state, arcs = network_state(full), example_instance().network.arcs
    place = next(place for place, arc in enumerate(arcs) if arc.kind == kind)
    planted = state.leaving_temperature + 3 * (np.arange(len(arcs)) == place)
    state = replace(state, leaving_temperature=planted)
    _, gap = largest_deviations(example_instance(), EXAMPLE_DECISIONS, state)
    assert (gap.element, gap.amount) == (arcs[place].id, approx(3, abs=0.1))


def test_machines_in_series_are_followed_stage_by_stage():
    machines = xml.piston("m", "d"), xml.piston("n", "e")
    stations = [xml.machinery("a", machines, map(xml.drive, "de"), both=[["m"], ["n"]])]
    choices = "temperature=tracked", "isentropic-exponent=real-gas", "temperature-rise=enthalpy"
    station = xml.station("a", "s", "t", pressureLossIn=2, pressureLossOut=1)
    model = solve_arc(station, *choices, stations=stations, p_in=50, p_out=75)
    (gap,) = deviations(model.stage)
    assert model["t", "t"] > 320
    assert (gap.quantity, gap.amount) == ("temperature", approx(0, abs=0.1))


@pytest.mark.parametrize(
    ("gas", "pipe"),
    [({}, {"heatTransferCoefficient": None}), ({"coefficient-A-heatCapacity": None}, {})],
)
def test_without_thermal_data_only_the_pressure_is_compared(gas, pipe):
    parts = [source("s", 60, **gas), xml.sink("t"), xml.pipe("a", "s", "t", **pipe)]
    (gap,) = deviations(solve(parts, [xml.entry("s", 500), xml.exit_("t", 500)]).stage)
    assert (gap.quantity, gap.amount) == ("pressure", approx(0, abs=0.005))


def test_a_pipe_that_cannot_carry_its_flow_is_the_worst():
    model = solve_arc(xml.pipe("a", "s", "t", diameter=150), p_out=40, feasible=False)
    (gap,) = deviations(model.stage)
    assert (gap.element, gap.amount) == ("a", approx(40))


def test_a_network_that_is_closed_throughout_has_no_deviation():
    parts = [source("s", 60), xml.sink("t"), xml.station("a", "s", "t")]
    wishes = [xml.entry("s", 0), xml.exit_("t", 0)]
    assert deviations(solve(parts, wishes, "temperature=tracked", closed=["a"]).stage) == ()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(12))
def test_a_wild_point_raises_nothing(full, seed):
    dice = np.random.default_rng(seed)

    def spoiled(levels):
        factors = dice.choice([np.nan, 0, -1, 1e-9, 0.3, 3, 1e9], len(levels))
        return np.where(dice.random(len(levels)) < 0.08, factors * levels, levels)

    levels = {name: spoiled(values) for name, values in full.solution.levels.items()}
    gaps = deviations(replace(full, solution=replace(full.solution, levels=levels)))
    assert [np.isfinite(gap.amount) for gap in gaps] == [True, True]

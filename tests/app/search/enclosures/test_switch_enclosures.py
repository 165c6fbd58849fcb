"""True states of switches, worked out here from the formulas, lie inside their modes."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.polynomial import Chebyshev
from numpy.polynomial.polynomial import polyval, polyval2d
from scipy.optimize import brentq

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.machines import PistonCompressor
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.enclosures.compressors import configurations
from gasnlp.search.enclosures.compressors.specific_power import specific_power
from gasnlp.search.enclosures.gas.potential import Potential
from gasnlp.search.enclosures.switches.boxes import Box, OperatingPoint
from gasnlp.search.enclosures.switches.branching import halves
from gasnlp.search.enclosures.switches.hulls import band_outline
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.probing import probe
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.search.relaxation.refinement import refine
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp
from support import networks as n
from support.containment import around, assert_in_milp, assert_within
from support.searching import instance_of

TOLERANCE, SMOOTHING, EXPONENT = 1e-4, 0.01, 0.296 / 1.296
DRAGS = {"dragFactorIn": 18, "diameterIn": 500, "dragFactorOut": 25, "diameterOut": 400}
FALLING_POWER = n.coefficients("power_fun", -3000, 2.6, -1.6e-4, *[0] * 6)
MACHINES = n.machinery(
    "x",
    [
        n.turbo("t1", "d1"),
        n.turbo("t2", "d2", speedMax=8000),
        n.piston("p", "d3", maximalTorque=200),
    ],
    [n.drive("d1", **FALLING_POWER), n.drive("d2"), n.drive("d3", "steamTurbine", powerMax=4500)],
    turbo=[["t1"]],
    piston=[["p"]],
    parallel=[["t1", "t2"]],
    serial=[["t1"], ["t2"]],
)


def domain_of(folder, switch, stations=(), top=160):
    parts = n.source("s", pressureMax=top), n.sink("t", pressureMax=top), switch
    wishes = n.entry("s", (0, 5000)), n.exit_("t", (0, 5000))
    instance = instance_of(folder, parts, wishes, stations=stations)
    return instance.network.arcs[0], ModelInstance(instance, Selection()).domain()


def modes_of(*arguments, **options):
    arc, domain = domain_of(*arguments, **options)
    return arc, domain.modes[0]


def work(pressure):
    """p/ρ in kJ/kg, by Papay's formula for the tests' gas."""
    p_r, t_r = pressure / 46, 288.15 / 200
    z = 1 - 3.52 * p_r * np.exp(-2.26 * t_r) + 0.274 * p_r**2 * np.exp(-1.878 * t_r)
    return z * 8.314462618 * 288.15 / 18


def drag_loss(loss, flow, first, second):
    size = np.hypot(flow, SMOOTHING)
    upstream = (first + second + flow / size * (first - second)) / 2
    density = 100 * upstream / work(upstream)
    return 8e-5 * loss.drag_factor * flow * size / (np.pi**2 * loss.diameter**4 * density)


def through_drags(arc, flow, suction, discharge):
    inlet = brentq(
        lambda p: p - suction - drag_loss(arc.inlet_loss, flow, p, suction), suction, 300
    )
    fall = drag_loss(arc.outlet_loss, flow, discharge, discharge)
    outlet = discharge - drag_loss(arc.outlet_loss, flow, discharge, discharge - fall)
    return OperatingPoint(flow, inlet, outlet)


def volumes_at(machine, head, density):
    """Those that the machine can move, on a fine grid that ends at its limits."""
    speed = np.linspace(machine.speed_min, machine.speed_max, 2001)
    if isinstance(machine, PistonCompressor):
        volume, efficiency = machine.operating_volume * speed * 1000 / 60, machine.efficiency
        works = (
            machine.operating_volume * density * head / (2 * np.pi * efficiency)
            <= machine.torque_max
        )
    else:
        c, b, a = polyval(speed, np.transpose(machine.head))
        volume = (-b - np.sqrt(np.maximum(b**2 - 4 * a * (c - head), 0))) / (2 * a)
        efficiency = polyval2d(volume, speed, machine.efficiency)
        works = np.isclose(polyval2d(volume, speed, machine.head), head) & (efficiency >= 0.1)
        works &= (polyval(volume, machine.choke_line) <= head) & (
            head <= polyval(volume, machine.surge_line)
        )
    available = polyval2d(288.15 + 0 * speed, speed, machine.drive.power_limit)
    return volume[works & (volume * density * head / (1000 * efficiency) <= available)]


def stage_flows(stage, suction, ratio):
    """The least and the most, or None."""
    head, density = work(suction) * (ratio**EXPONENT - 1) / EXPONENT, 100 * suction / work(suction)
    volumes = [volumes_at(machine, head, density) for machine in stage]
    if all(map(len, volumes)) and all(ratio <= getattr(m, "ratio_max", 9) for m in stage):
        return density * sum(map(min, volumes)), density * sum(map(max, volumes))
    return None


def station_states(arc, name, random):
    """At the edge of the operating range."""
    while True:
        levels, least, most = [random.uniform(8, 75)], 0, np.inf
        for stage in arc.machinery.configurations[name].stages:
            ratio = random.choice([random.uniform(1, 1.9), random.uniform(1, 1.9), 1.0, 1.8])
            flows = stage_flows(stage, levels[-1], ratio) or (1, 0)
            least, most = max(least, flows[0]), min(most, flows[1])
            levels.append(levels[-1] * ratio)
        if least <= most and levels[-1] < 150:
            yield through_drags(arc, random.choice([least, most]), levels[0], levels[-1])


def assert_kept(modes, setting, point, random):
    """By tightening in a box around it, by splitting near it, and by the hull of what is left."""
    size = random.choice([1e-3, 0.03, 0.5])
    ranges = around(np.array(point), random, size * np.maximum(np.abs(point), 0.05))
    box = Box(*map(Range, ranges.lower, ranges.upper))
    parts = [part for m in modes if m.setting == setting and (part := m.within(box))]
    for _ in range(3):
        holding = [
            m
            for m in parts
            if all(r.lower <= x <= r.upper for x, r in zip(point, m.box, strict=True))
        ]
        assert holding, point
        mode = holding[0]
        normals = np.vstack(
            [
                mode.normals,
                random.normal(size=(200, 3)) / np.maximum(np.ptp(mode.enclosure, axis=0), 1e-6),
            ]
        )
        place = np.r_[point.flow, mode.potential(np.array(point[1:]))]
        assert (normals @ (mode.enclosure - place).T).max(axis=1).min() >= -1e-7, point
        parts = halves(mode, point)


def off(random):
    return random.choice([-0.9, 0.9]) * TOLERANCE


def test_a_control_valve_keeps_its_limits_and_their_tolerances(tmp_path):
    limits = {"pressureDifferentialMin": 3, "pressureDifferentialMax": 40, "pressureOutMax": 160}
    arc, modes = modes_of(tmp_path, n.control_valve("x", "s", "t", **limits, **DRAGS))
    random = np.random.default_rng(1)
    for _ in range(150):
        flow, suction = random.choice([0, 0.004, 3, 150]), random.uniform(45, 150)
        point = through_drags(arc, flow, suction, suction - random.choice([3, 40]) - off(random))
        point = point._replace(inlet=point.inlet + off(random), outlet=point.outlet + off(random))
        assert_kept(modes, Setting(State.ACTIVE), point, random)


def test_a_set_pressure_and_the_limits_of_a_facility_keep_their_tolerances(tmp_path):
    limits = {"pressureDifferentialMin": None, "pressureDifferentialMax": None, "flowMax": 450}
    regulator = n.control_valve("x", "s", "t", pressureSet=30, pressureInMin=50, **limits)
    random, modes = np.random.default_rng(2), modes_of(tmp_path, regulator)[1]
    for _ in range(20):
        point = OperatingPoint(*(x + off(random) for x in (random.choice([0, 100]), 50, 30)))
        assert_kept(modes, Setting(State.ACTIVE), point, random)


@pytest.mark.parametrize("state", [State.OPEN, State.CLOSED])
def test_a_valve_keeps_its_limits_and_their_tolerances(tmp_path, state):
    modes = modes_of(tmp_path, n.valve("x", "s", "t", pressureDifferentialMax=25))[1]
    random, is_open = np.random.default_rng(3), state is State.OPEN
    for _ in range(100):
        inlet, fall = random.uniform(30, 130), 0 if is_open else random.choice([-25, 25])
        point = OperatingPoint(50.0 * is_open + off(random), inlet, inlet - fall + off(random))
        assert_kept(modes, Setting(state), point, random)


def test_a_fixed_loss_follows_tiny_and_reversed_flows(tmp_path):
    random, modes = (
        np.random.default_rng(4),
        modes_of(tmp_path, n.resistor("x", "s", "t", pressureLoss=4))[1],
    )
    for _ in range(100):
        flow, inlet = random.choice([-1, 1]) * 10 ** random.uniform(-4, 2), random.uniform(10, 100)
        fall = 4 * flow / np.hypot(flow, SMOOTHING) + off(random)
        assert_kept(modes, None, OperatingPoint(flow, inlet, inlet - fall), random)


@pytest.mark.parametrize("top", [20, 160])
def test_the_drags_of_a_facility_may_take_any_share_of_the_pressure(tmp_path, top):
    """Ahead of the outlet's drag, the pressure may lie far above every limit."""
    drags = {"dragFactorIn": 50, "diameterIn": 8, "dragFactorOut": 250, "diameterOut": 8}
    arc, modes = modes_of(tmp_path, n.station("x", "s", "t", **drags), top=top)
    losses, first, last = modes[0].losses, arc.inlet_loss, arc.outlet_loss
    random, highest = np.random.default_rng(5), 0
    for _ in range(60):
        flow = top / 160 * random.choice([0, 0.002, 0.02, 0.1, 0.3]) * random.uniform(0.5, 1)
        inlet, outlet = top * random.uniform(0.8, 1, 2)
        falls = (
            brentq(lambda x, q, p: x - drag_loss(first, q, p, p - x), 0, inlet, (flow, inlet)),
            brentq(lambda x, q, p: x - drag_loss(last, q, p + x, p), 0, 2 * top, (flow, outlet)),
        )
        point = np.array([flow, inlet, outlet])
        box = around(point, random, random.choice([0, 0.3]) * point, highest=top)
        found = Bounds.of(losses.over(*map(Range, box.lower, box.upper)))
        assert_within(np.array(falls) + off(random), found, "the loss at end", 0)
        highest = max(highest, outlet + falls[1])
    assert highest > losses.gas.potential.highest


def test_fixed_losses_and_a_set_ratio_keep_their_tolerances(tmp_path):
    station = n.station("x", "s", "t", pressureLossIn=1, pressureLossOut=2, pressureOutMax=160)
    modes, random = modes_of(tmp_path, station)[1], np.random.default_rng(6)
    for _ in range(10):
        inlet = random.uniform(30, 100)
        idle = OperatingPoint(-0.9 * TOLERANCE, inlet, inlet - 3 - 2.7 * TOLERANCE)
        assert_kept(modes, Setting(State.ACTIVE), idle, random)
        lifted = OperatingPoint(50.0, inlet, 1.3 * inlet + off(random))
        mode = replace(modes[0], ratio=Range(1.3, 1.3))
        assert mode.within(Box(*(Range(x, x) for x in lifted)))
        assert_kept([mode], Setting(State.ACTIVE), lifted, random)


def envelopes_of(folder, machines=MACHINES):
    modes = modes_of(folder, n.station("x", "s", "t"), [machines])[1]
    return {mode.setting.configuration: mode.envelope for mode in modes if mode.envelope}


def test_the_pressure_between_idle_stages_may_pass_both_ends_by_the_tolerance(tmp_path):
    ends = Bounds.of([(50, 50)])
    between = envelopes_of(tmp_path)["serial"].levels(ends, ends)[1]
    assert between.lower[0] < 50 - 0.9 * TOLERANCE < 50 + 0.9 * TOLERANCE < between.upper[-1]


def test_a_pistons_map_reaches_its_largest_ratio_at_the_lowest_pressure(tmp_path, monkeypatch):
    """At 0.01 bar, the tolerance is 0.01 of the ratio."""
    heads, make = {}, configurations.machine_map

    def recording(machine, *arguments):
        heads[type(machine)] = arguments[-1]
        return make(machine, *arguments)

    monkeypatch.setattr(configurations, "machine_map", recording)
    ratio = envelopes_of(tmp_path)["piston"].stages[0][0].machine.ratio_max + 0.9 * TOLERANCE / 0.01
    assert heads[PistonCompressor] >= work(0.01) * (ratio**EXPONENT - 1) / EXPONENT


def test_a_piston_at_its_torque_limit_may_need_the_lowest_suction_of_a_range(tmp_path):
    """Beyond a ratio of 3, the torque for a given discharge rises with the suction pressure."""
    piston = n.piston("p", "d", maximalTorque=200, maximalCompressionRatio=9)
    machines = n.machinery("x", [piston], [n.drive("d", "steamTurbine", powerMax=9e4)], c=[["p"]])
    envelope = envelopes_of(tmp_path, machines)["c"]
    [[machine]] = envelope.configuration.stages
    per_bar = machine.operating_volume * 100 * (8**EXPONENT - 1) / EXPONENT
    suction = 0.999 * machine.torque_max * 2 * np.pi * machine.efficiency / per_bar
    found = envelope.flows(Bounds.of([(suction, 1.6 * suction)]), Bounds.of([(8 * suction,) * 2]))
    assert_within(np.array(stage_flows([machine], suction, 8)), found, "the flow")


@pytest.mark.parametrize("waves", [0, 0.05])
def test_the_outline_of_a_band_contains_its_curved_edges(waves):
    pressures = np.linspace(0, 120, 65)
    potential = Potential(pressures, Chebyshev([1, 0, 0, 0, waves], [0, 120])(pressures), 100.0)
    falls = Range(3, 3), Range(-9, -9), Range(40, 40), Range(-9, 30)
    for fall, ends in product(falls, (Range(45, 70), Range(70, 95), Range(105, 111))):
        outline = band_outline(potential, Box(Range(0, 1), ends, Range(1, 120)), fall)
        inlets = np.linspace(*ends, 161)
        for own in fall:
            places = np.c_[potential(inlets), potential(inlets - own)]
            normals = np.c_[-potential.slope(inlets - own), potential.slope(inlets)]
            reach = outline[:, 1:] @ normals.T
            spans = Bounds(reach.min(axis=0), reach.max(axis=0))
            assert_within((places * normals).sum(axis=1), spans, "inlet", 1e-12)


def envelopes(folder):
    arc, modes = modes_of(folder, n.station("x", "s", "t"), [MACHINES])
    return arc, {m.setting.configuration: m for m in modes if m.envelope}


def twice(envelope):
    return replace(envelope, stages=envelope.stages * 2, between=(Range(0, np.inf),))


def at(*values):
    return Bounds(np.array(values), np.array(values))


def test_a_piston_may_pass_its_ratio_and_any_stage_may_lose_the_tolerance(tmp_path):
    arc, modes = envelopes(tmp_path)
    ((piston,),) = arc.machinery.configurations["piston"].stages
    flow = stage_flows([piston], 20.0, 1.8)[0]
    found = modes["piston"].envelope.flows(at(20.0), at(36 + 0.9 * TOLERANCE))
    assert_within(flow, found, "the flow", 0)

    mode = replace(modes["serial"], envelope=twice(modes["piston"].envelope))
    idle = OperatingPoint(flow, 20.0, 20 - 3.6 * TOLERANCE)
    assert mode.within(Box(*(Range(x, x) for x in idle)))


def test_a_piston_may_draw_at_the_lowest_pressure(tmp_path):
    flow = 0.6 * 360 / 60 * 100 * 0.01 / work(0.01)
    box = Box(*(Range(x, x) for x in (flow, 0.01, 0.015)))
    assert replace(envelopes(tmp_path)[1]["piston"], box=box).within(box)


def test_wide_cells_and_the_levels_between_stages_keep_a_state(tmp_path):
    (arc, modes), random = envelopes(tmp_path), np.random.default_rng(9)
    (first,) = arc.machinery.configurations["turbo"].stages
    for suction, ratio in random.uniform([20, 1.15], [70, 1.7], (40, 2)):
        if flows := stage_flows(first, suction, ratio):
            ends = Bounds.of([(suction, 1.5 * suction)]), at(ratio * suction)
            assert_within(np.array(flows), modes["turbo"].envelope.flows(*ends), "the flow")
    flow = 300 * 10 / work(10.0)  # 3 m³/s, through two pistons at their largest ratio
    closer = twice(modes["piston"].envelope).zoomed(at(10.0), at(32.4), Range(flow, flow))
    assert closer.between[0].lower <= 18 <= closer.between[0].upper < 19


def test_the_head_holds_for_every_exponent(tmp_path):
    modes, random = envelopes(tmp_path)[1], np.random.default_rng(7)
    compression = modes["turbo"].envelope.compression
    assert_within(EXPONENT + np.array([-9e-5, 9e-5]), compression.exponent, "the exponent", 0)
    vague = replace(compression, exponent=Bounds.between(0.1, 0.4))
    suction, ratio = random.uniform(10, 70, 200), random.uniform(1, 2, 200)
    ratio[:20] = 1 - TOLERANCE / suction[:20]
    for exponent in (0.1, 0.4):
        found = vague.head(*(around(p, random, 5) for p in (suction, ratio * suction)))
        assert_within(work(suction) * (ratio**exponent - 1) / exponent, found, "the head")


@pytest.mark.parametrize("name", ["turbo", "piston", "parallel", "serial"])
def test_no_configuration_needs_less_than_its_least_power(tmp_path, name):
    """Where its turbos run at their best efficiency, 0.85 at Q = 0.4 n."""
    envelope = envelopes(tmp_path)[1][name].envelope
    stages, levels = envelope.configuration.stages, [20.0]
    flow, power = (55.0 if name == "piston" else 2.4 * 2000 / work(20.0) * len(stages[0])), 0
    for stage in stages:
        volume = flow / len(stage) * work(levels[-1]) / (100 * levels[-1])
        head = 30 if name == "piston" else polyval2d(volume, volume / 0.4, stage[0].head)
        levels.append(levels[-1] * (1 + EXPONENT * head / work(levels[-1])) ** (1 / EXPONENT))
        power += head / (880 if name == "piston" else 850)
    for wider, flows in ((1, (1, 1)), (1.05, (1, 1)), (1, (0.6, 1)), (1, (1, 1.5))):
        ends = Bounds.of([(20 / wider, 20)]), Bounds.of([(levels[-1], levels[-1] * wider)])
        least = specific_power(envelope, *ends, Range(*flow * np.array(flows)))
        assert 0.75 * power < least <= power


def test_probing_keeps_what_any_setting_allows(tmp_path):
    """Open, the valve passes gas at one pressure. Closed, it leaves t's lower limit in force."""
    parts = n.source("s", pressureMin=50), n.sink("t", pressureMin=20), n.valve("x", "s", "t")
    wishes = n.entry("s", (0, 90)), n.exit_("t", (0, 90))
    for reverse in (list, reversed):
        domain = ModelInstance(instance_of(tmp_path, parts, wishes), Selection()).domain()
        domain.modes = {0: list(reverse(domain.modes[0]))}
        probe(domain, 0)
        assert_within(np.array([0, 20.0]), domain.flow[0], "the flow")
        assert_within(np.array([20, 80.0]), domain.pressure[1], "the pressure")


def test_the_rows_of_a_station_reach_as_far_as_its_enclosure(tmp_path):
    """The heuristic's hull of samples does not."""

    class Watched(RelaxedMilp):
        def _add_hull(self, link, chosen, normals, support):
            self.reach = normals, support
            return super()._add_hull(link, chosen, normals, support)

    domain = domain_of(tmp_path, n.station("x", "s", "t"), [MACHINES])[1]
    tighten_bounds(domain := domain.fixed_to({"x": Setting(State.ACTIVE, "turbo")}))
    normals, support = Watched(domain, Breakpoints(domain)).reach
    assert (normals @ domain.modes[0][0].enclosure.T <= support + 1e-9).all()


def test_the_milp_keeps_the_edge_of_a_range_as_it_is_refined(tmp_path):
    arc, domain = domain_of(tmp_path, n.station("x", "s", "t", **DRAGS), [MACHINES])
    turbo, stage = Setting(State.ACTIVE, "turbo"), arc.machinery.configurations["turbo"].stages[0]
    tighten_bounds(domain := domain.fixed_to({"x": turbo}))
    breakpoints, random = Breakpoints(domain), np.random.default_rng(8)
    for suction, ratio in zip(*random.uniform([15, 1.2], [30, 1.6], (8, 2)).T, strict=True):
        most = stage_flows(stage, suction, ratio)[1]
        flow, *ends = through_drags(arc, most, suction, ratio * suction)
        potential = domain.potential(np.array([*ends, 50.0]))
        beyond = domain.reduction.chain_flows(1.2 * flow * np.array([1, 1, -1]))
        finer = domain.copy()
        refine(finer, breakpoints, MilpSolution({}, {0: finer.modes[0][0]}, potential, beyond, 0))
        assert len(finer.modes[0]) > 1
        for each in (domain, finer):
            assert_in_milp(RelaxedMilp(each, breakpoints), [0], flow, [0, 1], potential[:2])


@pytest.mark.parametrize("name", ["turbo", "piston", "parallel", "serial"])
def test_a_configuration_keeps_the_edge_of_its_operating_range(tmp_path, name):
    station = n.station("x", "s", "t", pressureOutMax=160, **DRAGS)
    (arc, modes), random = modes_of(tmp_path, station, [MACHINES]), np.random.default_rng(0)
    states = station_states(arc, name, random)
    for _ in range(12 if name == "serial" else 30):
        assert_kept(modes, Setting(State.ACTIVE, name), next(states), random)


def test_splitting_closes_in_on_a_turbos_largest_flow(tmp_path):
    station = n.station("x", "s", "t", pressureOutMax=160, **DRAGS)
    arc, modes = modes_of(tmp_path, station, [MACHINES])
    flow = stage_flows(arc.machinery.configurations["turbo"].stages[0], 20.0, 1.55)[1]
    _, inlet, outlet = through_drags(arc, flow, 20.0, 31.0)
    box = Box(Range(1.001 * flow, 2 * flow), Range(10, inlet), Range(outlet, 100))
    parts = [m.within(box) for m in modes if m.setting.configuration == "turbo"]
    for _ in range(25):
        parts = [
            half for m in parts if m for half in halves(m, OperatingPoint(flow, inlet, outlet))
        ]
        assert len(parts) < 20
    assert parts == []

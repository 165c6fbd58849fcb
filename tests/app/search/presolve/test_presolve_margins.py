"""Points that miss the data's limits by less than the tolerance stay in the tightened domain."""

from dataclasses import replace

import numpy as np
import pytest

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.instance.parametric import ParametricSupply
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.enclosures.conduits.choking import largest_flows, least_pressures
from gasnlp.search.presolve.flow_bounds import FlowBounds
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.scope import outer_instance
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.reduction import reduce_network
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp
from support import networks as n
from support.containment import around, assert_in_milp, assert_within
from support.searching import instance_of

OFF, KG_S = 0.9e-4, 0.8 / 3.6
"""KG_S is the mass of 1000 m³/h."""
IDEAL = 8.314462618 * 288.15 / 18


def density(p):
    p_r, t_r = p / 46, 288.15 / 200
    z = 1 - 3.52 * p_r * np.exp(-2.26 * t_r) + 0.274 * p_r**2 * np.exp(-1.878 * t_r)
    return 100 * p / (z * IDEAL)


def tightened(folder, parts, wishes, **files):
    domain = ModelInstance(instance_of(folder, parts, wishes, **files), Selection()).domain()
    tighten_bounds(domain)
    return domain


def test_each_short_pipe_between_two_limits_has_its_tolerance(tmp_path):
    ends = n.source("s", pressureMax=50), n.sink("t", pressureMin=50 + 4 * OFF), n.innode("a")
    links = n.arc("shortPipe", "x", "s", "a"), n.arc("shortPipe", "y", "a", "t")
    domain = tightened(tmp_path, (*ends, *links), (n.entry("s", 90), n.exit_("t", 90)))
    assert_within(50 + np.array([1, 3]) * OFF, domain.pressure[0], "the pressure", 0)


def test_a_pressure_may_fall_to_the_models_own_floor(tmp_path):
    parts = n.source("s"), n.sink("t", pressureMin=0), n.valve("v", "s", "t")
    domain = tightened(tmp_path, parts, (n.entry("s", 0), n.exit_("t", 0)))
    assert domain.pressure.lower[1] <= 0.01 - OFF


@pytest.mark.parametrize("side", [-1, 1])
def test_limits_of_flow_and_supply_have_their_tolerance(tmp_path, side):
    parts = n.source("s"), n.sink("t"), n.pipe("p", "s", "t", flowMin=90, flowMax=180)
    flow = (90 if side < 0 else 180) * KG_S + side * OFF
    domain = tightened(tmp_path, parts, (n.entry("s", (90, 180)), n.exit_("t", (90, 180))))
    assert_within(flow, domain.flow[0], "the flow", 0)


def test_a_balance_may_be_rounded_and_a_flow_may_be_huge(tmp_path):
    parts = n.source("s"), n.sink("t"), n.arc("anyPressureArc", "p", "s", "t")
    instance = instance_of(tmp_path, parts, (n.entry("s", 90), n.exit_("t", 90)))
    rounded = instance.with_volumes(instance.volume + np.array([OFF / 0.8, 0]))
    tighten_bounds(domain := ModelInstance(rounded, Selection()).domain())
    assert_in_milp(RelaxedMilp(domain, Breakpoints(domain)), [0], 90 * KG_S, error=2 * OFF)

    arcs = [replace(instance.network.arcs[0], id=x, flow_min=-1e9, flow_max=1e9) for x in "ab"]
    network = replace(instance.network, arcs=tuple(arcs))
    for factor, flow in ((1, 5e4), (1e5, 4e6)):
        huge = replace(instance, network=network).with_volumes(instance.volume * factor)
        tighten_bounds(domain := ModelInstance(huge, Selection()).domain())
        assert_within(flow, domain.flow[:2], "the flow")


def test_a_closed_or_directed_arc_may_leak_by_the_tolerance(tmp_path):
    ends = n.source("s"), n.sink("t"), n.pipe("p", "s", "t")
    switches = (
        n.valve("directed", "s", "t"),
        n.valve("backward", "t", "s", flowMin=-5000),
        n.valve("shut", "s", "t", flowMin=500),
        n.control_valve("regulator", "t", "s", internalBypassRequired=0),
    )
    open_ = [n.tag("valve", id="directed", value=1, flowDirection=0)]
    turned = [n.tag("valve", id="directed", value=1, flowDirection=1)]
    free = [n.tag("valve", id="backward", value=1, flowDirection=1)]
    rules = [n.group("g", one=open_, other=turned)]
    rules.append(n.group("h", only=free))
    domain = tightened(
        tmp_path, (*ends, *switches), (n.entry("s", 90), n.exit_("t", 90)), rules=rules
    )
    total = 90 * KG_S
    for leak in (-OFF, OFF):
        assert_within(leak, domain.flow[1:5], "the leak", 0)
    relaxed = RelaxedMilp(domain, Breakpoints(domain))
    relaxed.milp.add(relaxed.milp.rows("open", 1, 1, 1), relaxed._options[0][0], 1)
    assert_in_milp(relaxed, [1, 2], np.array([-OFF, -total - OFF]))


def flow_bounds(instance, parametric=None):
    bounds = FlowBounds(reduce_network(instance, parametric))
    bounds.apply_flow_limits()
    return bounds


def test_any_of_three_parallel_arcs_may_carry_all_that_it_can(tmp_path):
    """One of them must be active, and may still leak backward."""
    arcs = [n.pipe(f"p{most}", "s", "t", flowMin=0, flowMax=most) for most in (90, 900)]
    parts = n.source("s"), n.sink("t"), *arcs, n.control_valve("x", "s", "t", flowMax=180)
    rule = n.group("g", only=[n.tag("controlValve", id="x", value=1, mode="active")])
    wishes = n.entry("s", 180), n.exit_("t", 180)
    bounds = flow_bounds(instance_of(tmp_path, parts, wishes, rules=[rule]))
    assert_within(np.array([[0, 40, -OFF], [20, 0, 40]]), bounds.flow, "the flow", 0)
    touching = Bounds(bounds.flow.upper + 1e-12, bounds.flow.upper + 1)
    bounds.limit_flows(np.array([0]), touching[:1], "a rounding error")
    assert bounds.flow.lower[0] == pytest.approx(20, abs=2e-4)


def test_bounds_that_cross_by_a_rounding_error_only_touch(tmp_path):
    parts = n.source("s"), n.innode("a"), n.sink("t"), n.pipe("p", "s", "a"), n.valve("v", "a", "t")
    domain = tightened(tmp_path, parts, (n.entry("s", 90), n.exit_("t", 90)))
    [mode], flow = domain.modes[1], domain.flow.upper[1] + 1e-12
    domain.modes = {1: [mode.moved_to(mode.box._replace(flow=Range(flow, flow)))]}
    lower, upper = domain.pressure.ends
    lower[0], upper[0] = 60 + 1e-12, 60
    domain.pressure = Bounds(lower, upper)
    tighten_bounds(domain)
    assert_within(60, domain.pressure[0], "the pressure", 1e-9)


def test_the_lines_of_the_two_steps_from_a_breakpoint_may_start_apart(tmp_path):
    """Here each is a chord of F, or its tangent at the step's far end."""
    parts = n.source("s"), n.sink("t"), n.pipe("p", "t", "s", length=30, diameter=500)
    domain = tightened(tmp_path, parts, (n.entry("s", (50, 300)), n.exit_("t", (50, 300))))
    friction, link, flow = domain.conduits.friction, np.array([0]), np.array([-110 * KG_S])

    def lines(start, step, links):
        end = friction(start + step, links)
        tangent = end - (end - friction(start + 0.999 * step, links)) * 1000
        return friction(start, links) | tangent, end

    drop = domain.law.terms(Bounds(flow, flow), link).drop(friction(flow, link)).middle[0]
    friction.lines, top = lines, domain.potential(70.0)
    for flows in (domain.chain_flow.lower, domain.chain_flow.upper):
        relaxed = RelaxedMilp(domain, Breakpoints(domain, flows))
        assert_in_milp(relaxed, link, flow, [0, 1], [top, top + drop])


def test_the_smallest_share_of_an_extra_flow_counts(tmp_path):
    parts = n.source("s"), n.sink("t"), n.sink("u"), n.pipe("p", "s", "t"), n.pipe("q", "s", "u")
    instance = instance_of(tmp_path, parts, (n.entry("s", 90), n.exit_("t", 90), n.exit_("u", 0)))
    bounds = flow_bounds(instance, ParametricSupply(np.array([1, -0.9999, -0.0001]), Range(0, 100)))
    assert_within(np.array([119.99, 0.01, 100]), bounds.flow, "the flow")


@pytest.mark.parametrize("limit", ["speed", "volume"])
def test_gas_may_move_at_its_limit_of_speed_or_volume(tmp_path, limit):
    """In a thin line at 2 bar and a wide one at 70, where the tolerances outweigh the tables."""
    random = np.random.default_rng(0)
    for top, diameter, speed in ((2.0, 0.05, 0.2), (70.0, 5.0, 0.02), (70.0, 0.6, 10.0)):
        ends = n.source("s", pressureMax=top), n.sink("t", pressureMax=top)
        wishes = n.entry("s", (0, 900)), n.exit_("t", 90)
        instance = instance_of(tmp_path, (*ends, n.pipe("p", "s", "t")), wishes)
        area = np.pi * diameter**2 / 4
        own = {"speed_limit": speed}
        if limit == "volume":
            own = {"operating_flow_min": -speed * area, "operating_flow_max": 0.0}
        pipe = replace(instance.network.arcs[0], diameter=diameter, **own)
        instance = replace(instance, network=replace(instance.network, arcs=(pipe,)))
        domain = ModelInstance(instance, Selection()).domain()
        limits = domain.volume_limits
        volume = speed * area + OFF * (1 + (area if limit == "speed" else 1))
        for _ in range(15):
            p = random.uniform(0.3, 1, 2) * top
            flow, box = volume * density(p), around(p, random, top, 0.1, top)
            assert (limits.largest_flow(box.upper) >= flow).all()
            assert (limits.least_pressure(flow, box) <= p).all()
            intercept, slope = limits.tangents(np.arange(2), box.middle, box)
            assert (intercept + slope * domain.potential(p) >= flow).all()


def test_both_ends_of_a_conduit_may_be_at_the_limit_of_choking(tmp_path):
    """s = |q|/A sqrt(R T/M), and s sqrt(1 + 2 ln(p_u/s)) in a pipe without ram pressure."""
    drag = n.resistor("r", "s", "t", dragFactor=1, diameter=600)
    parts = n.source("s"), n.sink("t"), n.pipe("p", "s", "t"), drag
    instance = instance_of(tmp_path, parts, (n.entry("s", 90), n.exit_("t", 90)))
    sonic = 400 / (np.pi * 0.09) * np.sqrt(1000 * IDEAL) / 1e5
    with_ram = ("momentum=discretization", "ram-pressure=included")
    for choices, factor in (((), np.sqrt(1 + 2 * np.log(40 / sonic))), (with_ram, 1)):
        conduits = ModelInstance(instance, Selection.of(*choices)).domain().conduits
        flow, pressure = Bounds.of([(400, 900)] * 2), Bounds.of([(40, 80), (1, 80)])
        needed = least_pressures(conduits, flow, pressure)[1]
        assert_within(sonic * np.array([factor, 1]) - needed, Bounds(OFF, 2 * OFF), "limit", 0)
        most = largest_flows(conduits, Bounds.of([(40, 80), (1, sonic - OFF)]))
        assert_within(most, Bounds(400, 400.01), "the largest flow", 0)
    conduits = ModelInstance(instance, Selection.of("temperature=tracked")).domain().conduits
    assert largest_flows(conduits, Bounds.of([(40, 80), (1, sonic)]))[1] > 400 * (288 / 260) ** 0.5
    assert least_pressures(conduits, flow, pressure)[1, 1] < sonic * np.sqrt(260 / 288.15)


def test_the_drag_of_a_tiny_flow_is_smoothed_as_in_the_model(tmp_path):
    parts = n.source("s"), n.sink("t"), n.resistor("r", "s", "t", dragFactor=1, diameter=600)
    domain = tightened(tmp_path, parts, (n.entry("s", 90), n.exit_("t", 90)))
    found = domain.conduits.friction(np.array([0.005]), np.array([0]))
    assert_within(0.005 * np.hypot(0.005, 0.01), found, "q |q|", 1e-15)


def test_no_tangent_is_trusted_where_the_density_is_convex(tmp_path):
    """As AGA's is, far beyond its range."""
    parts = n.source("s", pressureMax=275), n.sink("t", pressureMax=275), n.pipe("p", "s", "t")
    instance = instance_of(tmp_path, parts, (n.entry("s", 90), n.exit_("t", 90)))
    pipe = replace(instance.network.arcs[0], operating_flow_min=-1, operating_flow_max=1)
    instance = replace(instance, network=replace(instance.network, arcs=(pipe,)))
    domain, p = ModelInstance(instance, Selection.of("compressibility=aga")).domain(), 275.0
    box = Bounds.of([(230, p)] * 2)
    intercept, slope = domain.volume_limits.tangents(np.arange(2), box.lower, box)
    flow = 100 * p / ((1 + (0.257 - 0.533 * 200 / 288.15) * p / 46) * IDEAL)
    assert (intercept + slope * domain.potential(np.array(p)) >= flow).all()


def test_supplies_cover_the_fuel_of_a_drive_at_its_peak(tmp_path):
    """3000 + 2.6 n − 0.00016 n² peaks at 13 562.5 kW, which burn 1000 + 2.5 P kW."""
    power = n.coefficients("power_fun", 3000, 2.6, -1.6e-4, *[0] * 6)
    unit = n.machinery("x", [n.turbo("c", "d")], [n.drive("d", **power)], c=[["c"]])
    parts = n.source("s"), n.innode("a"), n.sink("t"), n.pipe("p", "s", "a")
    wishes = n.entry("s", 360), n.exit_("t", 360)
    instance = instance_of(tmp_path, (*parts, n.station("x", "a", "t")), wishes, stations=[unit])
    volume = outer_instance(instance, Selection.of("fuel-gas=withdrawn"), {}).volume
    for fuel in (0, (1 + 2.5 * 13.5625) / (41 * instance.assumptions.heating_value_ratio)):
        assert_within(np.array([100 + fuel, -fuel, -100]), volume, "the supply")


def test_a_heat_power_covers_the_volume_of_any_gas_that_delivers_it(tmp_path):
    ends = n.source("s", calorificValue=30), n.source("h", calorificValue=45), n.sink("t")
    parts = *ends, n.pipe("p", "s", "t"), n.pipe("q", "h", "t")
    wishes = n.entry("s", (0, 900)), n.entry("h", power=(0, 900)), n.exit_("t", power=900)
    instance = instance_of(tmp_path, parts, wishes)
    volume = outer_instance(instance, Selection.of("calorific-value=tracked"), {}).volume
    assert_within(np.array([[30, 0, -30], [0, 20, -20]]), volume, "the supply")


def test_soft_limits_widen_the_domain_or_rule_a_proof_out(tmp_path):
    parts = n.source("s"), n.sink("t"), n.pipe("p", "s", "t")
    instance = instance_of(tmp_path, parts, (n.entry("s", 90), n.exit_("t", 90)))
    assert ModelInstance(instance, Selection(), {"pressure": 5}).domain().pressure.upper.min() >= 85
    assert not ModelInstance(instance, Selection(), {"pressure": 201}).is_provable
    assert not ModelInstance(instance, Selection(), {"flow": 1}).is_provable

"""Mixtures, temperatures and p/ρ, worked out here, lie within the bounds on each link's gas."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.gas import cubic
from gasnlp.codegen.records.gas import NAMED_GASES
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.network import (
    CompressorStation,
    ControlValve,
    Network,
    Node,
    Pipe,
    ShortPipe,
)
from gasnlp.codegen.records.nomination import NodeNomination, Nomination, Range
from gasnlp.search.enclosures.gas.ranges import Mixtures, _equations_of_state, gas_range
from gasnlp.search.enclosures.gas.temperatures import _BANDS, _CELLS, Temperatures
from gasnlp.search.presolve.flow_bounds import FlowBounds
from gasnlp.search.presolve.mixtures import mixtures
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.reduction import reduce_network
from support.containment import around, assert_within
from support.real_gases import aga, cubic_roots, papay, redlich_kwong

R, TOP, COUNT = 8.314462618, 100.0, 400
H_GAS, HYDROGEN = NAMED_GASES["h-gas"], NAMED_GASES["hydrogen"]
TRACKED = ("molar-mass=tracked", "pseudocritical=tracked")


def pipe(name, heat_transfer=0.0):
    """From the node that is its first letter to the one that is its second."""
    shape = {"length": 1e3, "diameter": 0.5, "roughness": 1e-5, "heat_transfer": heat_transfer}
    return Pipe(id=name, inlet=name[0], outlet=name[1], **shape)


def instance_with(arcs, gases, flows, heights=None, **nominated):
    """`gases` and `flows`, in m³/s, are by node."""
    nodes = [
        Node(
            id=name,
            kind="source" if name in gases else "sink" if name in flows else "innode",
            pressure_min=1,
            pressure_max=TOP,
            flow_max=1e4,
            gas=gases.get(name),
            height=(heights or {}).get(name, 0.0),
        )
        for name in dict.fromkeys(end for arc in arcs for end in (arc.inlet, arc.outlet))
    ]
    wishes = {name: NodeNomination(flow=Range(*flow)) for name, flow in flows.items()}
    network = Network(name="n", nodes=tuple(nodes), arcs=tuple(arcs))
    return make_instance(network, Nomination(name="n", nodes=wishes, **nominated))


def single(arc, gas=H_GAS, **options):
    return instance_with([arc], {"s": gas}, {"s": (0, 50), "t": (-50, 0)}, **options)


@pytest.mark.parametrize("steps", [cubic._NEWTON_STEPS, 1])
@pytest.mark.parametrize("overshoot", [cubic._OVERSHOOT, 0.2])
def test_every_gas_root_of_the_cubic_is_enclosed(monkeypatch, steps, overshoot):
    """However poor the estimate that the bounds are sought around."""
    monkeypatch.setattr(cubic, "_NEWTON_STEPS", steps)
    monkeypatch.setattr(cubic, "_OVERSHOOT", overshoot)
    random = np.random.default_rng(0)
    p_r, t_r = 10 ** random.uniform([[-1.5], [-0.2]], [[1], [0.6]], (2, 8000))
    p_r[::2], t_r[::2] = random.uniform([[0.5], [0.9]], [[2], [1.15]], (2, 4000))  # nearly critical
    found = cubic.enclose_z(None, around(p_r, random, p_r / 2), around(t_r, random, t_r / 3))
    for z in cubic_roots(p_r, t_r).T:
        assert_within(z[z > 1 / 3], found[z > 1 / 3], "root", 1e-5)


@pytest.mark.parametrize(
    ("choices", "formulas", "spread", "top"),
    [
        ((), [papay], 0, 2.0),
        ((), [papay], 0.004, TOP),
        (("pipe:compressibility=aga",), [papay, aga], 0, TOP),
        (("equation-of-state=redlich-kwong", "norm-density=tracked"), [redlich_kwong], 0.1, TOP),
    ],
)
def test_the_tables_contain_the_gas_at_every_pressure(choices, formulas, spread, top):
    """z may be off by the tolerance. Inside a facility, the pressure may pass every limit."""
    random = np.random.default_rng(1)
    arcs = [pipe("sa"), ControlValve(id="x", inlet="a", outlet="t")]
    instance = instance_with(arcs, {"s": H_GAS}, {"s": (0, 50), "t": (-50, 0)})
    instance = replace(instance, technical_pressure=Bounds.of([(1, top)] * 3))
    kinds = 1 + spread * random.uniform(-1, 1, (2, 6))[:, np.arange(COUNT) % 6]
    p_c, t_c = kinds * [[H_GAS.critical_pressure], [H_GAS.critical_temperature]]
    mass = random.uniform(2, 20, COUNT)
    far = (1 + 2 * spread) ** np.resize([-1.0, 1.0], COUNT)
    known = around(mass, random, 1.0), *(Bounds.between(x, x * far) for x in (p_c, t_c))
    selection = Selection.of(*TRACKED, *choices)
    per_flow = mass / H_GAS.molar_mass if "norm-density=tracked" in choices else 1 + 0 * mass
    density = Bounds.between(*[per_flow * H_GAS.norm_density] * 2)
    mixtures = Mixtures(known[0], density, *known[1:], known[0], ())
    gas = gas_range(instance, selection, mixtures)
    assert_within(per_flow, gas.mass, "mass", 1e-12)
    for formula in formulas * 3:
        p = random.uniform(0.01, 1.2 * top + 1, COUNT)
        z = formula(p / p_c, H_GAS.temperature / t_c) + random.choice([-9e-5, 9e-5], COUNT)
        ideal, box = R * H_GAS.temperature / mass, around(p, random, top, 0.005)
        misfit = z * R * H_GAS.temperature / H_GAS.molar_mass * gas.potential.weight(p)
        assert_within(ideal, gas.ideal_p_over_rho(box), "R T/M")
        assert_within(z * ideal, gas.p_over_rho(box), "p/rho")
        assert_within(misfit / gas.reference, gas.misfit(box), "misfit")
        assert_within(100 * p / (z * ideal), gas.density(box), "density")
        assert_within(100 * p / (z * ideal * per_flow), gas.flow_per_volume(box), "flow")


def test_the_density_is_bounded_where_a_formula_lets_it_fall():
    """Papay's does so for a heavy gas, beyond 200 bar."""
    heavy = replace(H_GAS, molar_mass=22.0, critical_pressure=30.0, critical_temperature=230.0)
    instance = replace(single(pipe("st"), heavy), technical_pressure=Bounds.of([(1, 270)] * 2))
    p = np.linspace(200, 320, 50)
    density = 100 * p * heavy.molar_mass / (papay(p / 30, 283.15 / 230) * R * 283.15)
    assert density[-1] < density[0]
    gas = ModelInstance(instance, Selection()).domain().gas[0]
    assert_within(density, gas.density(Bounds.between(200.0, 320.0)), "density")


def caloric(gas, formula, p, t):
    """μ = R T² z_T/(p c_p) and c_p = c_p⁰ − R ∫ T (2 z_T + T z_TT) dp/p, by differences."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    at = np.r_[p, p * (nodes + 1) / 2][:, None] / gas.critical_pressure
    z = formula(at, (t + np.array([-0.1, 0, 0.1])) / gas.critical_temperature)
    z_t, z_tt = (z[:, 2] - z[:, 0]) / 0.2, (z[:, 2] - 2 * z[:, 1] + z[:, 0]) / 0.01
    heat = gas.heat_capacity_a + gas.heat_capacity_b * t + gas.heat_capacity_c * t**2
    heat -= R * t * (weights / (nodes + 1)) @ (2 * z_t + t * z_tt)[1:]
    return R * t**2 * z_t[0] / (p * heat), heat


def temperatures_of(instance, *choices):
    gas = ModelInstance(instance, Selection.of("temperature=tracked", *choices)).domain().gas
    return lambda p: gas[0].temperature(Bounds.between(p, p))


@pytest.mark.parametrize(
    ("gas", "choices", "formula"),
    [
        (H_GAS, (), papay),
        (H_GAS, ("compressibility=aga",), aga),
        (replace(H_GAS, molar_mass=2.0, critical_temperature=50.0), (), redlich_kwong),
    ],
)
def test_the_temperature_of_expanding_gas_is_bounded(gas, choices, formula):
    """In many steps, and in one with μ at the mean state, as a pipe takes it. Light gas warms."""
    choices += ("equation-of-state=redlich-kwong",) * (formula is redlich_kwong)
    bounds = temperatures_of(single(pipe("st"), gas), *choices)
    for steps in (1, 12):
        t, edges = gas.temperature, np.linspace(TOP, 1, steps + 1)
        for high, low in pairwise(edges):
            start, mean = t, 2 / 3 * (high + low - high * low / (high + low))
            for _ in range(5):
                t = start - (high - low) * caloric(gas, formula, mean, (start + t) / 2)[0]
            assert_within(t, bounds(low), "the temperature")
    assert (t > gas.temperature) == (formula is redlich_kwong)


@pytest.mark.parametrize("mu", [0.5, 0.0, -0.05])
def test_the_temperatures_follow_an_exact_coefficient(mu):
    """With μ (T₀/T)², T³ is linear in p. Here no width of the gas's tables hides a term."""
    start = H_GAS.temperature

    class Exact(Temperatures):
        def _coefficients(self, bands, levels):
            own = mu * (start / levels[:-1, None]) ** 2 + 0 * bands.lower
            return Bounds.between(own, 0.0), 30 + 0 * own

    edges = np.linspace(0, TOP, 5)
    cells, selection = Bounds(edges[:-1], edges[1:]), Selection.of("temperature=tracked")
    found = Exact(single(pipe("st")), selection, []).at(cells, TOP)
    for origin in (0, TOP):
        for p in (cells.lower, cells.upper):
            t = np.cbrt(start**3 + 3 * mu * start**2 * (p - origin))
            assert_within(t + np.array([[-0.5], [0.5]]), found, "the temperature")


def test_the_coefficient_leaves_room_for_a_pipes_one_step():
    """It takes μ at the middle, up to 5 % above the mean. Here the cells have no width."""
    selection = Selection.of("temperature=tracked")
    laws = _equations_of_state(instance := single(pipe("st")), selection)
    bands, levels = Bounds(*np.full((2, _BANDS), 50.0)), np.full(_CELLS + 1, 280.0)
    mu, _ = Temperatures(instance, selection, laws)._coefficients(bands, levels)
    assert 1.05 < mu.upper[0, 0] / caloric(H_GAS, papay, 50, 280)[0] < 1.2


def test_a_small_entry_cools_by_its_own_coefficient():
    flows = {"s": (1, 1), "h": (99, 99), "t": (-100, -100)}
    light = replace(H_GAS, molar_mass=22.0, critical_temperature=120.0)
    instance = instance_with([pipe("st"), pipe("ht")], {"s": H_GAS, "h": light}, flows)
    cooled = H_GAS.temperature - 50 * caloric(H_GAS, papay, 75, H_GAS.temperature)[0]
    assert_within(cooled, temperatures_of(instance, *TRACKED)(50.0), "the temperature")


def test_the_temperature_of_gas_on_a_slope_is_bounded():
    """ΔT = −g Δz/c_p. Gas warms further where its weight compresses it."""
    level, hill = (temperatures_of(single(pipe("st"), heights={"t": z})) for z in (0, 3000))
    for off in (-0.5, 0.5):
        assert_within(H_GAS.temperature + off, level(TOP), "the rows' tolerances")
    change = 9.80665e-3 * 3000 * H_GAS.molar_mass / caloric(H_GAS, papay, 2, 283.15)[1]
    assert_within(H_GAS.temperature + change, hill(2.0), "downhill")
    change = 9.80665e-3 * 3000 * H_GAS.molar_mass / caloric(H_GAS, papay, TOP, 283.15)[1]
    assert_within(H_GAS.temperature - change, hill(TOP), "uphill")
    assert_within(H_GAS.temperature + 0.3 * 40, level(TOP), "compressed by its weight")


@pytest.mark.parametrize("temperature", [255.0, 380.0])
def test_soil_heat_exchangers_and_other_entries_set_the_temperature(temperature):
    heater = ControlValve(
        id="x", inlet="s", outlet="t", has_heat_exchanger=True, set_temperature=temperature
    )
    gases = {"s": H_GAS, "h": replace(H_GAS, temperature=temperature)}
    for instance in (
        single(pipe("st", heat_transfer=2.0), soil_temperature=temperature),
        single(heater),
        instance_with([pipe("ht"), pipe("st")], gases, {"s": (9, 9), "h": (1, 1), "t": (-10, -10)}),
    ):
        assert_within(temperature, temperatures_of(instance)(TOP), "the temperature")


def test_gas_behind_a_compressor_may_be_hot():
    arcs = [pipe("sa"), CompressorStation(id="x", inlet="a", outlet="b"), pipe("bc"), pipe("ct")]
    instance = instance_with(arcs, {"s": H_GAS}, {"s": (9, 9), "t": (-9, -9)})
    tighten_bounds(domain := ModelInstance(instance, Selection.of("temperature=tracked")).domain())
    tighten_gas(domain)
    hottest = domain.gas.temperature(Bounds.between(50.0, 50.0)).upper
    assert (hottest > 500).tolist() == [False, True, True, True]


def mixtures_of(instance, *choices):
    flows = FlowBounds(reduce_network(instance))
    flows.apply_flow_limits()
    found = mixtures(flows, Selection.of(*TRACKED, *choices))
    return lambda name, arc: getattr(found, name)[flows.reduction.link_index[arc]]


@pytest.mark.parametrize("counts_moles", [True, False])
@pytest.mark.parametrize("size", [0.01, 1])
def test_every_blend_that_free_entries_allow_is_covered(counts_moles, size):
    """Hydrogen joins twice, the second time through a pipe that is drawn against its flow."""
    gases = {"s": H_GAS, "h": HYDROGEN, "k": HYDROGEN, "l": NAMED_GASES["l-gas"]}
    flows = {"s": (40, 60), "h": (0, 30 * size), "k": (5 * size, 50 * size), "l": (1, 20)}
    arcs = map(pipe, ("sa", "ha", "la", "ab", "bk", "tb"))
    instance = instance_with(list(arcs), gases, flows | {"t": (-500, 0)})
    found = mixtures_of(instance, *["norm-density=tracked"] * counts_moles)
    corners = np.array(np.meshgrid(*flows.values())).reshape(4, -1)
    masses = np.array([gas.molar_mass for gas in gases.values()])
    for arc, reaching in (("ab", [1, 1, 0, 1]), ("tb", [1, 1, 1, 1]), ("bk", [0, 0, 1, 0])):
        moles = corners * np.c_[reaching] / (1 if counts_moles else masses[:, None])
        blend = masses @ moles / moles.sum(axis=0)
        for trace in (-0.01, 0.01):
            traced = np.clip(blend + trace, masses.min(), masses.max())
            assert_within(traced, found("molar_mass", arc), arc)
        assert found("molar_mass", arc).width < 2 * np.ptp(blend) + 0.1
    assert_within(np.array([8.7e-6, 1.13e-5]), found("viscosity", "tb"), "viscosity", 1e-12)


def test_the_richest_blend_is_found_among_many_entries_of_unlike_size():
    amounts, masses = [1, 1e4, 1e3, 1e2, 10, 3, 1], [21.0, 22, 24, 27, 31, 36, 42]
    gases = {k: replace(H_GAS, molar_mass=m) for k, m in zip("abcdefg", masses, strict=True)}
    gases["h"] = replace(H_GAS, molar_mass=43)
    flows = {k: (0, amount) for k, amount in zip("abcdefg", amounts, strict=True)}
    flows |= {"a": (1, 1), "h": (0, 0.01), "t": (-1e4, 0)}
    instance = instance_with([*(pipe(f"{k}m") for k in gases), pipe("mt")], gases, flows)
    found = mixtures_of(instance, "norm-density=tracked")("molar_mass", "mt")
    assert_within((21 + 3 * 36 + 42) / 5, found, "the blend")


def test_a_blend_has_its_cross_term_and_a_small_flow_its_share():
    """0.05 m³/s are 400 times the tolerance."""
    arcs, gases = map(pipe, ("sa", "ka", "ha", "at", "lu")), dict.fromkeys("skl", H_GAS)
    flows = {"s": (0.5, 0.5), "k": (0.45, 0.45), "h": (0.05, 0.05), "t": (-1, -1)}
    flows |= {"l": (90, 90), "u": (-90, -90)}
    instance = instance_with(list(arcs), gases | {"h": HYDROGEN}, flows)
    found = mixtures_of(instance, "norm-density=tracked")("critical_temperature", "at")
    kay = 0.95 * H_GAS.critical_temperature + 0.05 * HYDROGEN.critical_temperature
    assert_within(kay + 25 * 0.05 * 0.95, found, "the pseudocritical temperature")


def test_nodes_that_share_a_pressure_need_not_share_their_gas():
    arcs = [ShortPipe(id="x", inlet="s", outlet="h"), pipe("st"), pipe("hu")]
    flows = {"s": (9, 9), "h": (9, 9), "t": (-9, -9), "u": (-9, -9)}
    found = mixtures_of(instance_with(arcs, {"s": H_GAS, "h": HYDROGEN}, flows))
    assert_within(HYDROGEN.molar_mass, found("molar_mass", "hu"), "the gas")


def test_a_small_flow_brings_its_gas_and_standing_gas_on_a_slope_can_be_any():
    """0.01 m³/s are fifty times the tolerance."""
    arcs, gases = map(pipe, ("st", "ha", "at", "au", "sd")), {"s": H_GAS, "h": HYDROGEN}
    flows = {"s": (90, 90), "h": (0.01, 0.01), "t": (-91, -89), "u": (-0.02, 0)}
    instance = instance_with(list(arcs), gases, flows, heights={"d": 50.0})
    found = mixtures_of(instance, "norm-density=tracked")
    for arc in ("ha", "au", "sd"):
        assert_within(HYDROGEN.molar_mass, found("molar_mass", arc), arc)
    assert_within(H_GAS.molar_mass, found("molar_mass", "at"), "the gas that flows back")


def random_mesh(random):
    """Its instance, and exact blends for random flows that may also circle. Arrays are by arc."""
    size = random.integers(3, 8)
    pairs = [(random.integers(k), k) for k in range(1, size)]
    pairs += [random.choice(size, 2, replace=False) for _ in range(random.integers(4))]
    inlets, outlets = random.permuted(pairs, axis=1).T
    outflow = np.eye(size)[:, inlets] - np.eye(size)[:, outlets]
    supply = random.uniform(1, 30, size) * np.r_[1, 1, -1, random.integers(-1, 2, size - 3)]
    supply = random.permutation(
        np.where(supply < 0, supply * supply.clip(0).sum() / -supply.clip(max=0).sum(), supply)
    )
    wanted = random.normal(0, 20, len(pairs))
    flow = wanted + np.linalg.pinv(outflow) @ (supply - outflow @ wanted)
    source, target = np.where(flow > 0, [inlets, outlets], [outlets, inlets])
    brought, fed, masses = np.zeros((size, size)), supply.clip(0), random.uniform(2, 30, size)
    np.add.at(brought, (target, source), abs(flow))
    blend = np.linalg.solve(np.diag(brought.sum(axis=1) + fed + 1e-9) - brought, fed * masses)

    names = "abcdefg"
    arcs = [
        replace(pipe(names[u] + names[v]), id=str(k))
        if random.random() < 0.7
        else ShortPipe(id=str(k), inlet=names[u], outlet=names[v])
        for k, (u, v) in enumerate(zip(inlets, outlets, strict=True))
    ]
    gases = {names[k]: replace(H_GAS, molar_mass=masses[k]) for k in np.flatnonzero(fed)}
    known = around(supply, random, abs(supply) * random.choice([0, 0.9]))
    wishes = {names[k]: known[k].ends for k in np.flatnonzero(supply)}
    return instance_with(arcs, gases, wishes), flow, blend[source]


def test_the_exact_blends_of_random_meshes_are_covered_however_well_their_flows_are_known():
    random = np.random.default_rng(0)
    for _ in range(150):
        instance, flow, blend = random_mesh(random)
        flows = FlowBounds(reduction := reduce_network(instance))
        flows.apply_flow_limits()
        arcs = [int(arc.id) for arc in reduction.arcs]
        true = flow[arcs] * instance.mean_gas.norm_density / reduction.flow_unit
        known = around(true, random, random.choice([1e-3, 30, 3000])).widened(1e-6)
        flows.limit_flows(np.arange(len(arcs)), known, "the test")
        flows.balance()
        found = mixtures(flows, Selection.of(*TRACKED, "norm-density=tracked")).molar_mass
        flowing = abs(true) > 0.1
        if flowing.any():
            assert_within(blend[arcs][flowing], found[flowing], "the blend in link")


def test_a_link_that_brings_gas_draws_none_away():
    """Two nodes share a pressure, and one has a pipe that brings up to 10 % or takes up to 90 %."""
    arcs = [
        pipe("sa"),
        pipe("ha"),
        pipe("hu"),
        ShortPipe(id="x", inlet="a", outlet="b"),
        pipe("bt"),
    ]
    flows = {"s": (90, 90), "h": (0, 10), "u": (-81, 0), "t": (-100, -9)}
    instance = instance_with(arcs, {"s": H_GAS, "h": HYDROGEN}, flows)
    lightest = mixtures_of(instance, "norm-density=tracked")("molar_mass", "bt").lower
    assert lightest == pytest.approx(0.9 * H_GAS.molar_mass + 0.1 * HYDROGEN.molar_mass, abs=0.03)


def test_a_mass_limit_inside_a_junction_is_not_converted_with_its_blend():
    """2 m³/s of hydrogen are 0.18 kg/s. Of the blend, they would be 1.3 kg/s."""
    spur = ShortPipe(id="x", inlet="h", outlet="s", mass_flow_min=-1.0, mass_flow_max=1.0)
    flows = {"s": (8, 8), "h": (2, 2), "t": (-10, -10)}
    instance = instance_with([spur, pipe("st")], {"s": H_GAS, "h": HYDROGEN}, flows)
    model = ModelInstance(instance, Selection.of(*TRACKED, "norm-density=tracked"))
    assert model.reduction.instance.network.arcs[0].flow_max > 2


def test_the_volume_of_a_mass_leaves_room_for_a_trace_in_its_blend():
    density = 0.8 * H_GAS.norm_density + 0.2 * HYDROGEN.norm_density
    flows = {"s": (8, 8), "h": (2, 2), "t": (-10, -10)}
    given = instance_with([pipe("st"), pipe("ht")], {"s": H_GAS, "h": HYDROGEN}, flows)
    wishes = {**given.nomination.nodes, "t": NodeNomination(mass_flow=Range(*[-10 * density] * 2))}
    instance = make_instance(given.network, replace(given.nomination, nodes=wishes))
    model = ModelInstance(instance, Selection.of(*TRACKED, "norm-density=tracked"))
    volume = model.reduction.instance.volume[instance.network.node_index["t"]]
    assert_within(-10 * density / (density + np.array([-3e-4, 3e-4])), volume, "the volume")
    assert volume.width < 0.05


def test_a_fixed_demand_may_get_all_that_a_free_entry_has():
    flows = {"s": (40, 70), "h": (0, 30), "t": (-70, -70)}
    instance = instance_with([*map(pipe, ("sa", "ha", "at"))], {"s": H_GAS, "h": HYDROGEN}, flows)
    blend = np.array([[4, 3], [7, 0]]) @ [H_GAS.molar_mass, HYDROGEN.molar_mass] / 7
    assert_within(blend, mixtures_of(instance, "norm-density=tracked")("molar_mass", "at"), "gas")


@pytest.mark.parametrize("spur", [pipe("ha"), ShortPipe(id="x", inlet="h", outlet="a")])
def test_standing_gas_on_a_slope_may_be_that_of_the_node_at_either_end(spur):
    """Also where that node shares its pressure with one that holds a blend."""
    idle = replace(pipe("uh"), flow_min=0.0, flow_max=0.0)
    gases = {"s": H_GAS, "k": H_GAS, "h": HYDROGEN}
    flows = {"s": (9, 9), "h": (9, 9), "t": (-18, -18), "k": (9, 9), "u": (-9, -9)}
    arcs = [spur, idle, *map(pipe, ("sa", "at", "ku"))]
    found = mixtures_of(instance_with(arcs, gases, flows, heights={"u": 50.0}))("molar_mass", "uh")
    assert_within(np.array([H_GAS.molar_mass, HYDROGEN.molar_mass]), found, "the gas")


def test_a_link_that_may_bring_gas_may_also_draw_it_away():
    arcs = [*map(pipe, ("sa", "ka", "ku", "hb", "bt")), ShortPipe(id="x", inlet="a", outlet="b")]
    flows = {"s": (90, 90), "k": (0, 10), "u": (-80, 0), "h": (10, 10), "t": (-110, -20)}
    instance = instance_with(arcs, {"s": H_GAS, "k": H_GAS, "h": HYDROGEN}, flows)
    found = mixtures_of(instance, "norm-density=tracked")("molar_mass", "bt")
    assert_within((H_GAS.molar_mass + HYDROGEN.molar_mass) / 2, found, "the blend")


def test_standing_gas_on_a_slope_between_two_trickles_need_not_be_theirs():
    flows = {"s": (0.1, 0.1), "t": (-0.1, -0.1), "k": (0.1, 0.1), "v": (-0.1, -0.1)}
    flows |= {"h": (900, 900), "u": (-900, -900)}
    arcs = [*map(pipe, ("st", "kv", "hu")), replace(pipe("tv"), flow_min=0.0, flow_max=0.0)]
    gases = {"s": H_GAS, "k": H_GAS, "h": HYDROGEN}
    instance = instance_with(arcs, gases, flows, heights={"t": 50.0})
    assert_within(instance.mean_gas.molar_mass, mixtures_of(instance)("molar_mass", "tv"), "gas")

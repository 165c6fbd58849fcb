"""True states of pipes and drag resistors, from the NLP, lie inside their enclosures."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.records.gas import NAMED_GASES
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.network import DragLoss, Network, Node, Pipe, Resistor
from gasnlp.codegen.records.nomination import NodeNomination, Nomination, Range
from gasnlp.search.enclosures.conduits.choking import least_pressures
from gasnlp.search.enclosures.conduits.law import Law
from gasnlp.search.enclosures.conduits.parameters import Conduits
from gasnlp.search.enclosures.gas.ranges import gas_range
from gasnlp.search.presolve.mixtures import mixtures
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp
from gasnlp.solving.stages.stage import solve_stage
from support.containment import around, assert_in_milp, assert_within, link_flows

COUNT = 60
GRID, WARM = "momentum=discretization", "temperature=tracked"
BLENDS = ("molar-mass=tracked", "pseudocritical=tracked", "equation-of-state=redlich-kwong")
MODELS = [
    (),
    ("friction=smooth", "compressibility=aga"),
    ("friction=nikuradse", "equation-of-state=redlich-kwong"),
    ("friction=turbulent", "mean-pressure=constant"),
    ("pipe:mean-pressure=constant", "resistor:compressibility=aga"),
    ("momentum=exact", "compressibility=aga"),
    (GRID,),
    (GRID, "ram-pressure=included"),
    BLENDS,
    (*BLENDS, "norm-density=tracked"),
    (WARM,),
    (WARM, GRID, "energy=discretization", "ram-pressure=included"),
]
CASES = [*((model, 90.0) for model in MODELS), ((), 1.1), ((GRID,), 1.1), (MODELS[9], 1.1)]
every_case = pytest.mark.parametrize(("choices", "highest"), CASES, ids=str)


def line(number, random, choices, highest):
    """An entry at a fixed pressure, a conduit in either direction, and an exit."""
    is_low, gas = highest < 2, NAMED_GASES["h-gas"]
    if "molar-mass=tracked" in choices:
        gas = gas.with_hydrogen(random.choice([0, 0.3, 1]))
    pressure = random.uniform(0.95, 1) * highest if is_low else random.uniform(8, 0.85 * highest)
    diameter = random.uniform(0.02, 0.1) if is_low else random.uniform(0.1, 1.0)
    length = diameter * 10 ** random.uniform(2.5, 4.8)
    rise = 0.0 if "momentum=exact" in choices else random.choice([0, 30, 95, 400, 1500])
    ends = dict(
        zip(random.permutation(["inlet", "outlet"]), (f"s{number}", f"t{number}"), strict=True)
    )
    if number % 4:
        local = random.choice([0, 0, 30])
        shape = {
            "length": length,
            "diameter": diameter,
            "roughness": 10 ** random.uniform(-5.5, -3.5),
        }
        arc = Pipe(
            id=f"a{number}",
            **ends,
            **shape,
            heat_transfer=2.0 * (number % 3),
            loss_coefficient=local,
        )
        drag = 0.03 * length / diameter + local
    else:
        drag = random.uniform(5, 200)
        arc = Resistor(id=f"a{number}", **ends, loss=DragLoss(drag, diameter))
    work = 8314 * gas.temperature / gas.molar_mass
    whole = pressure * 1e5 * np.pi * diameter**2 / 4 / np.sqrt((drag + 6) * work)
    share = random.choice([1e-5, 1e-3, 0.02, 0.2, 0.5, 0.7, 0.8]) * (0.2 if is_low else 1)
    volume = share * whole / gas.norm_density
    limits = {"pressure_max": highest, "flow_max": 1e5}
    nodes = (
        Node(id=f"s{number}", kind="source", pressure_min=0.1, gas=gas, **limits),
        Node(id=f"t{number}", kind="sink", pressure_min=0.1, **limits),
    )
    nodes = (
        nodes[0],
        replace(nodes[1], height=rise * random.choice([-1, 1]) * (0.1 if is_low else 1)),
    )
    if "molar-mass=tracked" in choices and "norm-density=tracked" not in choices:
        volume *= gas.norm_density / NAMED_GASES["h-gas"].norm_density
    wishes = {
        nodes[0].id: NodeNomination(flow=Range(volume, volume), pressure=Range(pressure, pressure)),
        nodes[1].id: NodeNomination(flow=Range(-volume, -volume)),
    }
    return nodes, arc, wishes


@cache
def true_states(choices, highest):
    """The domain, the conduits whose rows hold, and all flows and pressures."""
    random = np.random.default_rng(len(choices))
    nodes, arcs, wishes = zip(
        *(line(k, random, choices, highest) for k in range(COUNT)), strict=True
    )
    network = Network(name="lines", nodes=sum(nodes, ()), arcs=arcs)
    nomination = Nomination(name="lines", nodes={k: v for each in wishes for k, v in each.items()})
    instance, selection = make_instance(network, nomination), Selection.of(*choices)
    plain = solve_stage(instance, {}, Formulation(selection.untracked()))
    stage = solve_stage(instance, {}, Formulation(selection), plain.point)
    domain = ModelInstance(instance, selection).domain()
    failed = {violation.element[1:] for violation in stage.violations}
    holds = np.flatnonzero([arc.id[1:] not in failed for arc in domain.reduction.arcs])
    assert len(holds) > 0.7 * COUNT
    pressure = np.full(domain.reduction.junctions, highest)
    pressure[domain.reduction.junction] = stage.pressures
    return domain, selection, holds, link_flows(stage, domain.reduction), pressure


def with_vaguer_gas(domain, selection, random):
    domain = domain.copy()
    domain.apply_flow_limits()
    known = mixtures(domain, selection)
    vague = {
        name: bounds * around(np.ones(COUNT), random, 0.3)
        for name, bounds in vars(known).items()
        if name in ("molar_mass", "viscosity")
    }
    instance = domain.reduction.instance
    gas = gas_range(instance, selection, replace(known, **vague))
    return Conduits(domain.reduction, selection, gas, instance)


@every_case
def test_the_law_holds_in_every_box_around_a_true_state(choices, highest):
    domain, selection, links, flow, pressure = true_states(choices, highest)
    random, flow = np.random.default_rng(0), flow[links]
    vague = with_vaguer_gas(domain, selection, random)
    is_exit = np.arange(len(pressure)) % 2 == 1
    for round_ in range(24):
        conduits = vague if round_ % 4 == 3 else domain.conduits
        # A row may be off by the tolerance, which moves an exit by at least half as much.
        shifted = pressure + is_exit * 0.45 * conduits.tolerance * random.choice([-1, 1])
        widest = (0, 0.01, 0.1, 1)[round_ // 6] * highest
        law = Law(conduits, around(shifted, random, widest, 0.05, highest))
        terms = law.terms(around(flow, random, abs(flow) * (round_ % 3)), links)
        difference = law.difference(domain.potential(shifted))[links]
        assert_within(difference, terms.drop(conduits.friction(flow, links)), "conduit")


def at_its_speed_limit(arc, flow, pressure, gas):
    """By Papay's formula, at the lower of its pressures."""
    p_r, t_r = pressure / gas.critical_pressure, gas.temperature / gas.critical_temperature
    z = 1 - 3.52 * p_r * np.exp(-2.26 * t_r) + 0.274 * p_r**2 * np.exp(-1.878 * t_r)
    volume = abs(flow) * z * 8.314462618 * gas.temperature / (100 * pressure * gas.molar_mass)
    return replace(arc, speed_limit=volume / (np.pi * arc.diameter**2 / 4))


@pytest.mark.parametrize("choices", [(), (WARM,)], ids=str)
def test_tightening_and_the_milp_keep_true_states_within_any_limits(choices):
    known, selection, links, flow, pressure = true_states(choices, 90.0)
    instance, random = known.reduction.instance, np.random.default_rng(2)
    holds, nodes = np.isin(np.arange(2 * COUNT) // 2, links), np.r_[2 * links, 2 * links + 1]
    arcs, lowest = list(instance.network.arcs), pressure[: 2 * COUNT].reshape(-1, 2).min(axis=1)
    for k in links[(links % 4 == 1) & (not choices)]:
        arcs[k] = at_its_speed_limit(arcs[k], flow[k], lowest[k], instance.mean_gas)
    for widest in (1e-3, 0.1, 2, 2):
        volume, anything = instance.volume.lower, Bounds.of([(-1e3, 1e3)])
        limited = replace(
            instance.with_volumes(
                around(volume, random, widest * abs(volume)).where(holds, anything)
            ),
            network=replace(instance.network, arcs=tuple(arcs)),
            technical_pressure=around(pressure[:-1], random, 30 * widest, 0.1, 90).where(
                holds, Bounds.between(0.1, 90.0)
            ),
        )
        tighten_bounds(domain := ModelInstance(limited, selection).domain())
        assert_within(flow[links], domain.flow[links], "the flow of link")
        assert_within(pressure[nodes], domain.pressure[nodes], "the node")
        chains = domain.chain_flow
        for shares in (0, 1, random.random(len(chains.lower))):
            breakpoints = Breakpoints(domain, chains.lower + shares * chains.width)
            potential = domain.potential(pressure[nodes])
            assert_in_milp(RelaxedMilp(domain, breakpoints), links, flow[links], nodes, potential)


def test_the_milp_keeps_small_flows_beside_a_breakpoint_at_rest():
    """Their ranges span many decades."""
    known, selection, links, flow, pressure = true_states((), 90.0)
    instance, nodes = known.reduction.instance, np.r_[2 * links, 2 * links + 1]
    volume = Bounds.between(0.0, 1e4 * instance.volume.lower) & Bounds.between(-1e4, 1e4)
    domain = ModelInstance(instance.with_volumes(volume), selection).domain()
    domain.apply_flow_limits()
    breakpoints = Breakpoints(domain, domain.reduction.chain_flows(0 * domain.flow.lower))
    potential = domain.potential(pressure[nodes])
    assert_in_milp(RelaxedMilp(domain, breakpoints), links, flow[links], nodes, potential)


@every_case
def test_no_true_state_counts_as_choked(choices, highest):
    domain, _, links, flow, pressure = true_states(choices, highest)
    conduits = domain.conduits
    needed = least_pressures(conduits, Bounds(flow, flow), Bounds(pressure, pressure))
    assert (pressure[[conduits.inlets, conduits.outlets]] >= needed)[:, links].all()


@pytest.mark.parametrize(("choices", "most"), [((), 0.003), ((GRID,), 0.06)], ids=str)
def test_the_law_is_tight_at_a_true_state(choices, most):
    domain, _, links, flow, pressure = true_states(choices, 90.0)
    law, flow = Law(domain.conduits, Bounds(pressure, pressure)), flow[links]
    drop = law.terms(Bounds(flow, flow), links).drop(domain.conduits.friction(flow, links))
    large = abs(drop.middle) > 1
    assert np.median((drop.width / abs(drop.middle))[large]) < most


@pytest.mark.parametrize(("choices", "highest"), [CASES[k] for k in (0, 1, 2, 3, 12)], ids=str)
def test_the_friction_term_lies_between_its_lines(choices, highest):
    domain, selection, _, flow, _ = true_states(choices, highest)
    random, links = np.random.default_rng(1), np.arange(COUNT)
    shares = np.r_[np.geomspace(1e-4, 0.1, 60), np.linspace(0.1, 1, 120)][:, None]
    for conduits in (domain.conduits, with_vaguer_gas(domain, selection, random)):
        for _ in range(12):
            start = flow * random.choice([0, 0.1, 1, 30], COUNT)
            step = abs(flow).clip(min=1e-3) * 10 ** random.uniform(-2, 3, COUNT)
            step *= random.choice([-1, 1], COUNT)
            first, last = conduits.friction.lines(start, step, links)
            values = conduits.friction(start + shares * step, links)
            assert (np.diff(values.lower, axis=0) * np.sign(step) >= 0).all()
            lines = first * (1 - shares) + last * shares
            for each in (values.lower, values.upper):
                assert_within(each, lines.widened(1e-9 * abs(each)), "step", 0)


@pytest.mark.parametrize(("choices", "highest"), [CASES[k] for k in (0, 1, 12)], ids=str)
def test_the_inverse_of_the_friction_term_errs_upward_and_little(choices, highest):
    domain, _, _, flow, _ = true_states(choices, highest)
    friction, links = domain.conduits.friction, np.arange(COUNT)
    largest = friction.largest_flow(friction(flow, links).lower, links)
    assert (largest >= flow).all()
    assert np.median(abs(largest / flow - 1)) < 2e-3

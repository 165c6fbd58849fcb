"""The three languages against the gas model, over networks, aspects and penalties."""

import random
import re
from dataclasses import replace

import numpy as np
import pytest

from gasnlp.codegen.algebra.point import point_of
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import list_nominations
from gasnlp.codegen.physics import ASPECTS, Choice, Formulation, Penalty, Selection, build_model
from gasnlp.codegen.physics.goals import goal_named, name_of
from gasnlp.codegen.records.violations import ConstraintClass
from support import networks as xml
from support.gas_models import busy_decisions, example_instance, read_instance
from support.text_proof import assert_text_equals_model

SAMPLE_SIZE = 16


def busy_model(instance, formulation=None):
    return build_model(instance, busy_decisions(instance.network), formulation).model


def test_the_example():
    assert_text_equals_model(busy_model(example_instance()))


@pytest.mark.parametrize("name", ["GasLib-24", "GasLib-40", "GasLib-582", "GasLib-Integration"])
def test_gaslib(gaslib, name):
    instance = read_instance(gaslib / name, list_nominations(gaslib / name)[0])
    assert_text_equals_model(busy_model(instance))


def test_hostile_ids(tmp_path):
    nodes = ["N1", "n1", '1 Müller\'s "yard"', "%gams.wdir%", "$call", "set", "x" * 160]
    arcs = ["P1", "p1", "eps", "* a;b", "n1", "y" * 160]
    net = xml.write_network(
        tmp_path,
        xml.source(nodes[0]),
        *(xml.sink(node) for node in nodes[1:]),
        *(xml.pipe(*ids) for ids in zip(arcs[:-1], nodes, nodes[1:], strict=False)),
        xml.control_valve(arcs[-1], *nodes[-2:]),
    )
    scn = xml.write_scenario(
        tmp_path, xml.entry(nodes[0], 60), *(xml.exit_(node, 10) for node in nodes[1:])
    )
    grid = Formulation(Selection.of("momentum=discretization", "temperature=tracked"))
    assert_text_equals_model(busy_model(read_instance(net, scn), grid))


@pytest.mark.parametrize(
    "arcs",
    [[xml.pipe("a", "s", "t")], [xml.valve("a", "s", "t")], [xml.station("a", "s", "t")]],
    ids=["pipe", "valve", "station"],
)
@pytest.mark.parametrize("temperature", ["fixed", "tracked"])
def test_networks_that_lack_most_elements(tmp_path, arcs, temperature):
    net = xml.write_network(tmp_path, xml.source("s"), xml.sink("t"), *arcs)
    scn = xml.write_scenario(tmp_path, xml.entry("s", 100), xml.exit_("t", 100))
    formulation = Formulation(Selection.of(f"temperature={temperature}"))
    assert_text_equals_model(busy_model(read_instance(net, scn), formulation))


def random_selection(dice, network):
    """Choices for the network, for types and for single elements, as far as they fit together."""
    offered = []
    for aspect in ASPECTS.values():
        elements = [x for x in (*network.nodes, *network.arcs) if x.kind in aspect.scope]
        some = dice.sample(elements, min(2, len(elements)))
        for target in None, *(x.kind for x in some[:1]), *(x.id for x in some):
            if target is None or dice.random() < 0.5:
                offered.append(Choice(aspect.name, dice.choice(list(aspect.choices)), target))
    selection = Selection()
    for choice in offered:
        try:
            (selection | Selection((choice,))).check(network)
        except InputError:
            continue
        selection |= Selection((choice,))
    return selection


def random_formulation(seed, network):
    dice, classes = random.Random(seed), sorted(ConstraintClass)
    penalty = Penalty(
        norm=("l1", "linf", "none")[seed % 3],
        weights={name: dice.choice([1.0, 2.5]) for name in dice.sample(classes, 7)},
        soft=dict.fromkeys(dice.sample(classes, dice.choice([0, 3])), 0.5),
    )
    return Formulation(
        random_selection(dice, network),
        penalty,
        goal=goal_named(dice.choice(["violation", "power", "fuel"])),
        directions={arc.id: dice.choice([1, -1, 0]) for arc in network.arcs if dice.random() < 0.4},
        exchangers={arc.id: dice.random() < 0.5 for arc in network.switchable if seed % 2},
        proximal=seed % 2 == 0,
    )


@pytest.fixture(scope="module")
def sample():
    """Instances with formulations. The example has no level pipe, and no stated friction."""
    instance = example_instance()
    pairs = [(instance, random_formulation(seed, instance.network)) for seed in range(SAMPLE_SIZE)]
    nodes = tuple(replace(node, height=0.0) for node in instance.network.nodes)
    stated = {"village_line": {"friction_factor": 0.02}}
    arcs = tuple(replace(arc, **stated.get(arc.id, {})) for arc in instance.network.arcs)
    level = replace(instance, network=replace(instance.network, nodes=nodes, arcs=arcs))
    exact = Selection.of("compressibility=aga", "city_line:momentum=exact", "molar-mass=tracked")
    return [*pairs, (level, Formulation(exact))]


def test_the_sample_covers_every_choice_and_penalty(sample):
    in_use = {
        choice
        for instance, formulation in sample
        for element in instance.network.arcs
        for choice in formulation.selection.in_use(element).items()
    }
    assert in_use == {(name, choice) for name in ASPECTS for choice in ASPECTS[name].choices}
    formulations = [formulation for _, formulation in sample]
    penalties = [formulation.penalty for formulation in formulations]
    local = {c.aspect for f in formulations for c in f.selection.choices if c.target}
    assert local == {name for name, aspect in ASPECTS.items() if aspect.scope}
    assert {name_of(f.goal) for f in formulations} == {"violation", "power", "fuel"}
    assert {(p.norm, bool(p.soft)) for p in penalties} == {
        (norm, soft) for norm in ("l1", "linf", "none") for soft in (False, True)
    }
    assert all(any(p.relaxes(name) for p in penalties) for name in ConstraintClass)


@pytest.mark.parametrize("number", range(SAMPLE_SIZE + 1))
def test_a_sample_of_formulations(sample, number):
    instance, formulation = sample[number]
    decisions = busy_decisions(instance.network, random.Random(number))
    model = build_model(instance, decisions, formulation).model
    for name, text in assert_text_equals_model(model, points=1).items():
        long = [line for line in text.splitlines() if len(line) > 100]
        assert [line for line in long if not re.search(r"\]['\"][;,]?$", line)] == [], name


def test_a_warm_start():
    instance, dice = example_instance(), np.random.default_rng(0)
    first = busy_model(instance)
    sizes = {x.name: len(x.start) for x in first.variables}
    sizes |= {equation.name: len(equation.domain.key.set) for equation in first.equations}
    marginals = {name: dice.normal(size=size) for name, size in sizes.items()}
    start = point_of(first, {x.name: x.start for x in first.variables}, marginals)
    model = build_model(instance, busy_decisions(instance.network), start=start).model
    assert model.start_marginals.keys() == marginals.keys()
    assert_text_equals_model(model, points=1)

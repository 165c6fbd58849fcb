"""Selections of aspects: all global ones, local ones, and those that cannot be."""

from itertools import product

import pytest
from pytest import approx

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.physics import Formulation, Selection, build_model
from gasnlp.codegen.render import render
from gasnlp.solving.stages.next_stage import following
from gasnlp.solving.stages.stage import solve_stage
from support import networks as xml
from support.gas_models import EXAMPLE_DECISIONS, example_instance
from support.solved import QUALITIES, instance_of, solve, solve_arc, source

VARIABLES = dict(
    zip(
        ("temperature", *QUALITIES),
        ("t", "molar_mass", "calorific_value", "p_crit", "heat_a"),
        strict=True,
    )
)


@pytest.fixture(scope="module")
def basic():
    return solve_stage(example_instance(), EXAMPLE_DECISIONS)


@pytest.mark.parametrize("choices", list(product(["fixed", "tracked"], repeat=5)), ids="-".join)
def test_every_global_selection_solves_on_the_example(basic, choices):
    chosen = dict(zip(VARIABLES, choices, strict=True))
    selection = Selection.of(*map("=".join, chosen.items()))
    formulation = following(basic, selection)
    stage = solve_stage(example_instance(), EXAMPLE_DECISIONS, formulation, basic.point)
    assert stage.converged
    assert stage.feasible
    for aspect, variable in VARIABLES.items():
        values = set(stage.point.levels.get(variable, {}).values())
        assert len(values) > 2 if chosen[aspect] == "tracked" else not values


def star(count):
    parts = [source("s", 60), *(xml.sink(f"t{i}") for i in range(count))]
    parts += [xml.pipe(f"a{i}", "s", f"t{i}", length=30) for i in range(count)]
    return parts, [xml.entry("s", 500 * count), *(xml.exit_(f"t{i}", 500) for i in range(count))]


@pytest.mark.parametrize(
    "choice",
    [
        "compressibility=aga",
        "equation-of-state=redlich-kwong",
        "friction=nikuradse",
        "mean-pressure=constant",
        "momentum=discretization",
        "energy=discretization",
    ],
)
def test_a_local_choice_changes_its_own_pipe_alone(choice):
    tracked, pipe = "temperature=tracked", xml.pipe("a", "s", "t", length=30)
    local = solve(*star(2), tracked, f"a1:{choice}")
    usual, chosen = solve_arc(pipe, tracked), solve_arc(pipe, tracked, choice)
    assert abs(usual["t", "t"] - chosen["t", "t"]) > 1e-4
    for name in "pt":
        expected = usual[name, "t"], chosen[name, "t"]
        assert (local[name, "t0"], local[name, "t1"]) == approx(expected, abs=1e-5)


def test_an_element_overrides_its_type_and_the_type_the_network():
    pipes = instance_of(*star(2)).network.arcs
    selection = Selection.of("a1:friction=colebrook", "pipe:friction=smooth", "friction=nikuradse")
    assert [selection.choice("friction", pipe) for pipe in pipes] == ["smooth", "colebrook"]


def test_pipes_that_share_a_selection_share_one_equation():
    def model(count):
        choices = [f"a{i}:compressibility=aga" for i in range(0, count, 2)]
        choices += [f"a{i}:friction=smooth" for i in range(0, count, 3)]
        return build_model(instance_of(*star(count)), {}, Formulation(Selection.of(*choices))).model

    small, large = model(4), model(9)
    sizes = {equation.name: len(equation.domain) for equation in large.equations}
    assert list(sizes) == [equation.name for equation in small.equations]
    assert sorted(size for name, size in sizes.items() if name.endswith(("aga", "papay"))) == [4, 5]
    definitions = [render(each, "gams")["model.gms"].count("..\n") for each in (small, large)]
    assert definitions[0] == definitions[1] > 0


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ("friction=darcy", ["friction=darcy", "colebrook, turbulent, smooth, nikuradse"]),
        ("fiction=smooth", ["fiction", "no such aspect", "friction"]),
        ("friction", ["ASPECT=CHOICE"]),
        ("city_line:temperature=tracked", ["temperature is global"]),
        ("city_lime:friction=smooth", ["city_lime", "did you mean 'city_line'"]),
        ("moor_station:friction=smooth", ["friction applies to pipe only"]),
        ("norm-density=tracked", ["needs molar-mass=tracked, not fixed", "fixed, tracked"]),
        ("momentum=exact", ["needs compressibility=aga, not papay", "discretization"]),
        ("momentum=exact compressibility=aga", ["is not level", "approximation, discretization"]),
        ("momentum=exact temperature=tracked", ["needs temperature=fixed, not tracked"]),
        ("ram-pressure=included", ["ram-pressure", "only inside momentum=discretization"]),
        ("energy=discretization", ["only inside temperature=tracked"]),
        ("momentum=discretization mean-pressure=constant", ["inside momentum=approximation"]),
    ],
)
def test_an_invalid_selection_names_the_conflict(choices, words):
    with pytest.raises(InputError) as caught:
        selection = Selection.of(*choices.split())
        selection.check(example_instance().network, selection.choices)
    assert [word for word in words if word not in str(caught.value)] == []


def test_detailed_machines_need_their_data():
    with pytest.raises(InputError, match=r"a has no \.cs data.*detailed, ideal"):
        solve_arc(xml.station("a", "s", "t"), "machines=detailed")

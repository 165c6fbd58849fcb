"""Hydrogen and other gases, as a user meets them: defaults, limits, and what the reason says."""

from dataclasses import replace
from math import log10, pi

import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import gasnlp
from gasnlp.codegen.physics import Formulation, Selection, build_model
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.records.gas import H_GAS, HYDROGEN, L_GAS, METHANE, NAMED_GASES, Gas
from gasnlp.solving.planning.defaults import with_defaults
from gasnlp.solving.planning.plan import make_plan
from support import networks as xml
from support.solved import instance_of, solve, source
from support.text_proof import assert_text_equals_model

CO2 = Gas(288.15, 44.01, 1.977, 0.0, 73.77, 304.13, 22.2, 0.06, -3.5e-5)
CUBIC = {"equation-of-state": "redlich-kwong"}
TRACKED = ("molar-mass=tracked", "norm-density=tracked", "calorific-value=tracked")


def line(gas, pressure=80, flow=150, **values):
    parts = source("s", pressure, gas, **values), xml.sink("t", pressureMax=200)
    pipe = xml.pipe("p", "s", "t", length=50, diameter=300)
    return [*parts, pipe], [xml.entry("s", flow), xml.exit_("t", flow)]


def blending(second=HYDROGEN, fed=60, **limits):
    """Natural gas from s and a second gas from h meet at t."""
    parts = [source("s", 60, H_GAS), source("h", None, second, pressureMax=70)]
    parts += [xml.sink("t", **limits), xml.pipe("st", "s", "t", diameter=500)]
    parts += [xml.pipe("ht", "h", "t", length=50, diameter=200)]
    return parts, [xml.entry("s", 240), xml.entry("h", fed), xml.exit_("t", 240 + fed)]


@pytest.fixture
def validate(tmp_path):
    def run(parts, wishes, **options):
        files = xml.write_network(tmp_path, *parts), xml.write_scenario(tmp_path, *wishes)
        return gasnlp.validate(*files, diagnose=False, **options)

    return run


def pressures(result):
    return result.nodes.set_index("id")["pressure_bar"]


def hydrogen_line(start, volume, length, diameter):
    """The pressure after `length`, with z = 1 + 0.1766 p/T and Colebrook's law, at 283.15 K."""
    flux = volume / 3.6 * 0.08988 / (pi * diameter**2 / 4)
    reynolds, wall = flux * diameter / 8.75e-6, 1.2e-5 / (3.71 * diameter)
    factor = brentq(lambda x: x + 2 * log10(wall + 2.51 * x / reynolds), 1, 30) ** -2

    def slope(_, p):
        density = 1e5 * p * 2.016e-3 / ((1 + 0.1766 * p / 283.15) * 8.314463 * 283.15)
        return -factor * flux**2 / (2e5 * diameter * density)

    return solve_ivp(slope, (0, length), [start], rtol=1e-8).y[0, -1]


def test_gases_that_differ_are_tracked_unasked(validate):
    result = validate(*blending())
    assert result.verdict == "feasible"
    p = pressures(result)
    assert p["h"] - p["t"] == approx(hydrogen_line(p["t"], 60, -50e3, 0.2) - p["t"], rel=0.01)
    assert result.aspects["molar-mass"] == "tracked"
    assert "mean gas" not in result.reason
    assert "range" not in result.reason


@pytest.mark.parametrize(("share", "verdict"), [(0.8, "infeasible"), (1.2, "feasible")])
def test_a_pipe_that_only_hydrogen_can_reach_is_judged_with_hydrogen(validate, share, verdict):
    """The entry h is free, but s leaves it at least 60 000 m³/h to feed."""
    least = 70 - share * (70 - hydrogen_line(70, 60, 50e3, 0.2))
    parts, _ = blending(pressureMin=least)
    parts[0] = source("s", None, H_GAS)
    wishes = [xml.entry("s", (0, 240)), xml.entry("h", (0, 4000)), xml.exit_("t", 300)]
    assert validate(parts, wishes).verdict == verdict


@pytest.mark.parametrize("insisting", [{"sequence": "basic"}, {"aspects": {"molar-mass": "fixed"}}])
def test_under_one_mean_gas_the_reason_says_that_the_gases_differ(validate, insisting):
    result = validate(*blending(), **insisting)
    assert result.aspects["molar-mass"] == "fixed"
    assert "the entries' gases differ, from 2.016 to 18.12 kg/kmol" in result.reason


def test_pure_hydrogen_gets_the_cubic_and_is_rated_with_it(validate):
    true = hydrogen_line(80, 150, 50e3, 0.3)
    best, papay = validate(*line(HYDROGEN)), validate(*line(HYDROGEN), sequence="basic")
    assert best.aspects.items() >= CUBIC.items()
    assert 80 - pressures(best)["t"] == approx(80 - true, rel=0.005)
    assert "range" not in best.reason
    assert "beyond the range of compressibility=papay" in papay.reason
    assert papay.deviations[0].amount == approx(pressures(papay)["t"] - true, rel=0.15)
    assert best.deviations[0].amount < papay.deviations[0].amount / 5


def test_a_formula_that_is_not_in_use_is_not_blamed(validate):
    choices = CUBIC | {"temperature": "tracked", "compressibility": "aga"}
    result = validate(*line(HYDROGEN), aspects=choices)
    assert result.verdict == "feasible"
    assert [warning.split(":")[0] for warning in result.warnings] == [
        "compressibility=aga has no effect"
    ]


@pytest.mark.parametrize("choices", [{}, CUBIC])
def test_dense_carbon_dioxide_is_said_to_be_out_of_range(validate, choices):
    result = validate(*line(CO2, 150, 100), aspects=choices | {"temperature": "fixed"})
    assert "the reduced temperature of 0.947" in result.reason
    assert result.reason.startswith("No formula here") == (not choices)
    assert ("redlich-kwong" in result.reason) == bool(choices)


@pytest.mark.parametrize(
    ("case", "options", "added"),
    [
        (blending(L_GAS), {}, ["molar-mass", "norm-density", "pseudocritical", "calorific-value"]),
        (blending(fed=0), {}, []),
        (line(H_GAS, 140), {}, []),
        (line(H_GAS, 180), {}, ["equation-of-state"]),
        (line(H_GAS.with_hydrogen(0.2)), {}, ["equation-of-state"]),
        (line(HYDROGEN), {"aspects": {"friction": "smooth"}}, ["equation-of-state"]),
        (line(HYDROGEN), {"aspects": {"pipe:compressibility": "aga"}}, []),
        (line(HYDROGEN), {"sequence": "basic"}, []),
        (line(HYDROGEN), {"sequence": "parameter-tracking"}, ["equation-of-state"]),
        (
            blending(replace(CO2, critical_temperature=200)),
            {"aspects": {"calorific-value": "fixed"}},
            ["molar-mass", "norm-density", "pseudocritical"],
        ),
    ],
)
def test_the_data_add_only_what_they_call_for(case, options, added):
    plan = make_plan(options | {"aspects": {"temperature": "fixed", **options.get("aspects", {})}})
    before, after = plan.sequence, with_defaults(plan, instance_of(*case)).sequence
    assert [c.aspect for c in after.target.choices if c not in before.target.choices] == added
    assert bool(after.notes) == ("equation-of-state" in added)


def test_a_blend_is_tracked_whole_from_the_second_stage_on():
    plan = with_defaults(make_plan({"sequence": "parameter-tracking"}), instance_of(*blending()))
    assert [step.name for step in plan.sequence.steps] == ["basic", "blend"]


def test_a_blend_starts_with_its_real_masses_and_keeps_them():
    first = solve(*blending(), *TRACKED).stage
    again = build_model(first.instance, {}, first.formulation, first.point)
    for model in first.problem, again:
        assert model.context.q.start == approx([240 / 3.6 * 0.8108, 60 / 3.6 * 0.08988], rel=0.005)


def test_the_rendered_text_is_the_model_of_a_blend():
    parts, wishes = blending(hydrogenShareMax=(30, "%"), wobbeIndexMin=(45, "MJ_per_m_cube"))
    instance = instance_of(parts, wishes)
    target = with_defaults(make_plan({"sequence": "full"}), instance).sequence.target
    assert_text_equals_model(build_model(instance, {}, Formulation(target)).model)


def test_hydrogen_in_a_station_gets_its_own_exponent():
    parts = source("s", 30, HYDROGEN), xml.sink("t", pressureMin=60), xml.station("a", "s", "t")
    case = parts, [xml.entry("s", 100), xml.exit_("t", 100)]
    chosen = with_defaults(make_plan({}), instance_of(*case)).sequence.target.choices
    model = solve(*case, *map(str, chosen))
    assert 1 / (1 - model["exponent", "a.ideal"]) == approx(1.41, abs=0.01)


def test_hydrogen_mixes_by_moles_and_viscosity_by_mass():
    stage = solve(*blending(), *TRACKED).stage
    assert stage.at_nodes(qualities.HYDROGEN_SHARE) == approx([0, 100, 20], abs=0.01)
    by_mass = 60 * 2.016 / (60 * 2.016 + 240 * 18.122)
    assert stage.at_nodes(qualities.VISCOSITY) == approx([10, 8.7, 10 - 1.3 * by_mass], abs=1e-3)


def test_natural_gases_add_no_quality_to_the_model():
    names = {x.name for x in solve(*blending(L_GAS, 10), *TRACKED).stage.model.variables}
    assert "molar_mass" in names
    assert not names & {"hydrogen", "viscosity", "cross_term"}


BLEND_VALUE = 0.8 * 41.31 + 0.2 * 12.745
BLEND_WOBBE = BLEND_VALUE / ((0.8 * 0.8108 + 0.2 * 0.08988) / 1.2931) ** 0.5


@pytest.mark.parametrize(
    ("tag", "unit", "met", "missed"),
    [
        ("hydrogenShareMax", "%", 20.1, 19.9),
        ("calorificValueMin", "MJ_per_m_cube", BLEND_VALUE - 0.05, BLEND_VALUE + 0.05),
        ("wobbeIndexMin", "MJ_per_m_cube", BLEND_WOBBE - 0.05, BLEND_WOBBE + 0.05),
    ],
)
def test_a_node_limits_its_blend(validate, tag, unit, met, missed):
    assert validate(*blending(**{tag: (met, unit)})).verdict == "feasible"
    result = validate(*blending(**{tag: (missed, unit)}))
    assert result.verdict != "feasible"
    assert result.violations[["class", "element"]].to_numpy().tolist() == [["quality", "t"]]


def test_a_limit_holds_back_a_free_entry(validate):
    parts, _ = blending(hydrogenShareMax=(10, "%"))
    wishes = xml.entry("s", (0, 270)), xml.entry("h", (0, 200)), xml.exit_("t", 300)
    result = validate(parts, wishes)
    assert result.verdict == "feasible"
    assert result.nodes["supply_kg_s"][1] == approx(30 / 3.6 * 0.08988, rel=0.01)


def test_a_limit_that_no_blend_meets_is_a_contradiction(validate):
    result = validate(*blending(calorificValueMin=(42, "MJ_per_m_cube")))
    assert result.verdict == "infeasible"
    assert "calorific value at t must be at least 42" in result.reason


def test_a_model_that_cannot_see_a_limit_is_refused(validate):
    with pytest.raises(gasnlp.InputError, match="hydrogen share needs molar-mass"):
        validate(*blending(hydrogenShareMax=(10, "%")), aspects={"molar-mass": "fixed"})


@pytest.mark.parametrize("name", NAMED_GASES)
def test_a_named_gas_is_one_gas_and_blends_back_and_forth(name):
    gas = NAMED_GASES[name]
    assert instance_of(*line(gas)).warnings == ()
    if gas is not HYDROGEN:
        assert vars(gas.with_hydrogen(0.3).with_hydrogen(0)) == approx(vars(gas))


@pytest.mark.parametrize("gas", [H_GAS, L_GAS, METHANE])
@pytest.mark.parametrize("share", [0, 0.2, 0.5, 1])
def test_the_share_of_a_blend_shows_in_its_other_properties(gas, share):
    as_in_gaslib = replace(gas.with_hydrogen(share), hydrogen_share=0.0)
    assert as_in_gaslib.apparent_hydrogen_share == approx(share, abs=0.03)


@pytest.mark.parametrize(
    ("edited", "words"),
    [
        ({"normDensity": 0.0899}, "norm density of 0.0899 kg/m³ does not fit its molar mass"),
        ({"normDensity": 1.3}, "does not fit its molar mass"),
        ({"normDensity": 0.0899, "molarMass": 2.016}, "temperature of 201.4 K does not fit"),
    ],
)
def test_properties_that_belong_to_no_one_gas_are_warned_of(edited, words):
    (warning,) = instance_of(*line(H_GAS, **edited)).warnings
    assert words in warning.cause
    assert (warning.element, warning.line is None) == ("s", False)


def test_stored_sequences_may_still_go_from_constant_to_linear(tmp_path):
    def check(*choices):
        stages = (f'[[stages]]\naspects.isentropic-exponent = "{c}"\n' for c in choices)
        (tmp_path / "own.toml").write_text("".join(stages))
        parts = source("s", 30), xml.sink("t"), xml.station("a", "s", "t")
        network = instance_of(parts, []).network
        make_plan({"sequence": tmp_path / "own.toml"}).sequence.check(network, Selection())

    check("constant", "linear")
    check("linear", "constant", "real-gas")
    with pytest.raises(gasnlp.InputError, match="falls from real-gas to linear"):
        check("real-gas", "linear")

"""Merging a network with a nomination: bounds, rounding and contradictions."""

import pytest

import gasnlp
from gasnlp.codegen.formats import read_network, read_nomination
from gasnlp.codegen.records.instance import make_instance
from support import networks as n

KG_S = 0.8 * 1000 / 3600


def files(folder, *nominated, first=None, pipe=None):
    net = n.write_network(
        folder,
        n.source("a", **first or {}),
        n.source("b", molarMass=21, gasTemperature=300),
        n.sink("t", pressureMin=30),
        n.pipe("at", "a", "t", **pipe or {}),
        n.pipe("bt", "b", "t"),
    )
    return net, n.write_scenario(folder, *nominated)


def instance(*arguments, **options):
    net, scn = files(*arguments, **options)
    network = read_network(net)
    return make_instance(network, read_nomination(scn, network))


@pytest.mark.parametrize("free", [(100, 300), (0, 250), (0, 5000)])
def test_the_mean_gas_is_weighted_by_what_the_entries_must_feed(tmp_path, free):
    made = instance(tmp_path, n.entry("a", free), n.entry("b", 100), n.exit_("t", 350))
    assert made.mean_gas.molar_mass == pytest.approx((250 * 18 + 100 * 21) / 350)


def test_room_beyond_the_need_gives_an_entry_no_more_weight(tmp_path):
    made = instance(tmp_path, n.entry("a", (0, 400)), n.entry("b", (0, 5000)), n.exit_("t", 350))
    assert made.mean_gas.molar_mass == pytest.approx(19.5)


def test_an_exit_nominated_by_heat_power_draws_on_the_free_entry(tmp_path):
    nominated = n.entry("a", (0, 5000)), n.entry("b", 360), n.exit_("t", power=4100 + 3 * 3600)
    made = instance(tmp_path, *nominated, first={"calorificValue": 36})
    assert made.mean_gas.molar_mass == pytest.approx((3 * 18 + 21) / 4)


def test_rounding_is_spread_over_the_entries_pro_rata(tmp_path):
    made = instance(tmp_path, n.entry("a", 300), n.entry("b", 100), n.exit_("t", 400.4))
    assert made.supply.lower / KG_S == pytest.approx([300.3, 100.1, -400.4])
    assert "rounding" in str(made.warnings[0])
    assert not made.contradictions


def test_an_entry_at_its_limit_takes_no_share_of_the_rounding(tmp_path):
    nominated = n.entry("a", 300), n.entry("b", 100), n.exit_("t", 400.4)
    made = instance(tmp_path, *nominated, first={"flowMax": 300})
    assert made.supply.upper / KG_S == pytest.approx([300, 100.4, -400.4])


def test_the_tightest_pressure_bound_counts(tmp_path):
    nominated = n.entry("a", 1, pressure=(40, 75)), n.exit_("t", 1, contractPressureMin=35)
    made = instance(tmp_path, *nominated, pipe={"pressureMax": 70})
    assert list(made.pressure.lower) == pytest.approx([40, 1.01325, 35])
    assert list(made.pressure.upper) == pytest.approx([70, 80, 70])


@pytest.mark.parametrize(
    ("taken", "words"),
    [
        (n.exit_("t", 400.5), "exits exceed entries by 0.5 × 1000 m³/h"),
        (
            n.exit_("t", 400, pressure=(None, 29.99)),
            "pressureMin of 30 bar and the pressure of 29.99",
        ),
        (n.exit_("t", 6000), "flowMax of 5000 × 1000 m³/h and the flow of 6000"),
    ],
)
def test_contradictory_data_are_infeasible_with_their_reason(tmp_path, taken, words):
    net, scn = files(tmp_path, n.entry("a", 300), n.entry("b", 100), taken)
    result = gasnlp.validate(net, scn, tmp_path / "out")
    assert result.verdict == "infeasible"
    assert words in result.reason
    assert list(gasnlp.load_result(tmp_path / "out").nodes["id"]) == ["a", "b", "t"]


def test_bounds_that_cross_within_the_tolerance_do_not_contradict(tmp_path):
    taken = n.exit_("t", 400, pressure=(None, 29.99995))
    net, scn = files(tmp_path, n.entry("a", 300), n.entry("b", 100), taken)
    assert gasnlp.validate(net, scn).verdict == "feasible"


def test_each_connected_part_must_balance_on_its_own(tmp_path):
    parts = n.source("a"), n.sink("x"), n.pipe("ax", "a", "x")
    net = n.write_network(tmp_path, *parts, n.source("b"), n.sink("y"), n.pipe("by", "b", "y"))
    nominated = n.entry("a", 10), n.exit_("x", 20), n.entry("b", 20), n.exit_("y", 10)
    result = gasnlp.validate(net, n.write_scenario(tmp_path, *nominated))
    assert result.verdict == "infeasible"
    assert len(result.violations) == 2


def test_a_soft_limit_that_bridges_a_flow_limit_is_used_on_both_sides_and_named(tmp_path):
    nominated = n.entry("a", 100 + 1.5 / KG_S), n.entry("b", 0), n.exit_("t", (0, 200))
    over_limit = files(tmp_path, *nominated, first={"flowMax": 100})
    assert gasnlp.validate(*over_limit, soft={"supply": 0.7}).verdict == "infeasible"
    result = gasnlp.validate(*over_limit, soft={"supply": 1})
    assert result.verdict == "feasible"
    assert "soft limits: supply at a" in result.reason
    assert 0.5 - 1e-4 <= result.nodes["supply_kg_s"][0] - 100 * KG_S <= 1 + 1e-4


def test_rounding_does_not_hide_a_flow_beyond_its_limit(tmp_path):
    nominated = n.entry("a", 300), n.entry("b", 100), n.exit_("t", 400.4)
    made = instance(tmp_path, *nominated, first={"flowMax": 290})
    assert made.supply.lower / KG_S == pytest.approx([300, 100.4, -400.4])
    assert made.supply.upper / KG_S == pytest.approx([290, 100.4, -400.4])


@pytest.mark.parametrize("soft", [{"heat-power": 6}, {"balance": 0.1}])
def test_a_soft_limit_bridges_an_imbalance_of_heat_power(tmp_path, soft):
    nominated = n.entry("a", power=1000), n.entry("b", 0), n.exit_("t", power=1010)
    assert gasnlp.validate(*files(tmp_path, *nominated)).verdict == "infeasible"
    assert gasnlp.validate(*files(tmp_path, *nominated), soft=soft).verdict == "feasible"


def test_a_heat_power_that_its_flow_cannot_carry_is_a_contradiction(tmp_path):
    nominated = n.entry("a", 360, power=4000), n.entry("b", 0), n.exit_("t", 360)
    result = gasnlp.validate(*files(tmp_path, *nominated))
    assert result.verdict == "infeasible"
    assert "power of 4000 MW miss each other by 100 MW" in result.reason


@pytest.mark.parametrize(
    "nominated",
    [
        (n.entry("a", 360, power=3600), n.entry("b", 100), n.exit_("t", 460)),
        (n.entry("a", power=3600), n.entry("b", 100), n.exit_("t", 460)),
    ],
)
def test_heat_powers_of_two_gases_balance_with_their_own_calorific_values(tmp_path, nominated):
    two_gases = files(tmp_path, *nominated, first={"calorificValue": 36})
    assert gasnlp.validate(*two_gases).verdict == "feasible"
    tracked = gasnlp.validate(*two_gases, sequence="parameter-tracking")
    assert (tracked.verdict, tracked.warnings) == ("feasible", ())


def test_a_calorific_value_of_0_matters_only_where_it_is_needed(tmp_path):
    nominated = n.entry("a", 100), n.entry("b", 0), n.exit_("t", 100)
    inert = files(tmp_path, *nominated, first={"calorificValue": 0})
    assert gasnlp.validate(*inert).verdict == "feasible"
    with pytest.raises(gasnlp.InputError, match="calorificValue above 0"):
        gasnlp.validate(*inert, objective="fuel")


@pytest.mark.parametrize("function", [gasnlp.validate, gasnlp.inspect])
def test_the_faults_of_network_and_nomination_come_together(tmp_path, function):
    with pytest.raises(gasnlp.InputError) as caught:
        function(*files(tmp_path, n.entry("aa", 1), n.exit_("t", "NaN"), pipe={"length": -1}))
    assert [problem.file[-4:] for problem in caught.value.problems] == [".net", ".scn", ".scn"]


def test_an_implausible_heat_capacity_is_warned_of(tmp_path):
    made = instance(tmp_path, first={"coefficient-A-heatCapacity": 3.1})
    assert "unusual molar heat capacity of 8.87" in str(made.warnings[0])

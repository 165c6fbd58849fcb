import pickle
from dataclasses import replace
from math import inf

import pytest

import gasnlp
from gasnlp import write_example
from gasnlp.codegen.formats import WhatIf, change_option, read_together
from gasnlp.codegen.formats.elements.editing import value_at
from gasnlp.codegen.formats.elements.kinds import kind_of
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.instance import make_instance
from support import networks as xml
from support.inputs import problems, refusal

PER_HOUR = 1000 / 3600


@pytest.fixture(scope="module")
def winter(tmp_path_factory):
    net, _, _, scn, *_ = write_example(tmp_path_factory.mktemp("example"))
    return read_together(net, scn)


def changed(records, changes=None, **more):
    return WhatIf.of(changes, **more).apply(*records)


def arc(network, name):
    return network.arcs[network.arc_index[name]]


def limits(records, name):
    instance = make_instance(*records)
    place = instance.network.node_index[name]
    return instance.pressure.lower[place], instance.pressure.upper[place]


def flows(nomination):
    return {name: wish.flow.lower / PER_HOUR for name, wish in nomination.nodes.items()}


@pytest.mark.parametrize(
    "change",
    [
        {"city_line:diameter": "350 mm"},
        {"city_line": {"Diameter": "0.35m"}},
        "city_line:diameter [cm]=35",
        [" city_line : diameter = 0,35 m"],
    ],
)
def test_a_change_gives_a_copy_that_says_who_wrote_the_value(winter, change):
    network, _ = changed(winter, change)
    assert arc(network, "city_line").diameter == pytest.approx(0.35)
    assert arc(network, "city_line").written["diameter"].file == "--change"
    assert arc(winter[0], "city_line").diameter != pytest.approx(0.35)
    assert [a.id for a in network.arcs if a not in winter[0].arcs] == ["city_line"]


def test_the_option_for_any_value_sets_that_value(winter):
    network, _ = winter
    station = arc(network, "moor_station")
    units = [*station.machinery.compressors, station.machinery.compressors[0].drive]
    piston = arc(network, "hill_station").machinery.compressors[0]
    records = {
        each.id: each for each in (network.nodes[0], *{a.kind: a for a in network.arcs}.values())
    }
    records |= {unit.id: unit for unit in (*units, piston)}
    count = 0
    for name, record in records.items():
        for field in kind_of(record).fields:
            value = value_at(record, field.key)
            if field.dimension and value and abs(value) < inf:
                step = 0.99 if field.key == "reduction_factor_max" else 1.01
                option = change_option(name, record, field.key, step * value, digits=12)
                after, _ = changed(winter, option)
                machines = [
                    c
                    for a in after.arcs
                    if a.id.endswith("station")
                    for c in a.machinery.compressors
                ]
                parts = (*after.nodes, *after.arcs, *machines, *(c.drive for c in machines))
                found = next(part for part in parts if part.id == name)
                assert value_at(found, field.key) == pytest.approx(step * value), option
                count += 1
    assert count > 80


def test_an_option_is_rounded_to_the_loose_side(winter):
    node = winter[0].nodes[0]
    down, up = (
        change_option("a", node, "pressure.lower", 21.0194, rounding=r, digits=4) for r in (-1, 1)
    )
    assert (down, up) == ("a:pressure min=20 barg", "a:pressure min=20.01 barg")


def test_a_pressure_limit_gives_way_wherever_it_came_from(tmp_path):
    net = xml.write_network(
        tmp_path,
        xml.source("s"),
        xml.sink("t", pressureMin=30, pressureMax=60),
        xml.pipe("p", "s", "t", pressureMax=70),
    )
    wish = xml.exit_("t", 1, pressure=(40, 55), contractPressureMin=45, contractPressureMax=50)
    records = read_together(net, xml.write_scenario(tmp_path, xml.entry("s", 1), wish))
    assert limits(records, "t") == (45, 50)
    assert limits(changed(records, "t:contract pressure min=none"), "t") == (40, 50)
    loose = changed(records, ["t:pressure min=20 bar", "t:max pressure=75 bar"])
    assert limits(loose, "t") == (20, 75)
    assert limits(loose, "s")[1] == 70
    assert "pressure max of p no longer holds" in str(loose[0].warnings[-1])
    assert limits(changed(records, "t:pressure=9 barg"), "t") == pytest.approx((10.01325,) * 2)


def test_a_change_overrides_what_the_nomination_says_of_an_arc(winter):
    assert arc(make_instance(*winter).network, "moor_station").has_heat_exchanger
    after = changed(winter, ["moor_station:cooler=no", "moor_station:ambient temperature=30 °C"])
    instance = make_instance(*after)
    assert not arc(instance.network, "moor_station").has_heat_exchanger
    assert instance.ambient_temperature("moor_station") == 303.15


def test_entries_follow_a_changed_exit_unless_one_is_changed_too(winter):
    network, nomination = changed(winter, "city:flow=165 1000 m3/h")
    expected = {"north": 572, "coast": 143, "city": -165}
    assert flows(nomination) == pytest.approx(flows(winter[1]) | expected)
    assert "changes by +10 %" in str(network.warnings[-1])
    _, nomination = changed(winter, ["city:flow=165000 m3/h", "coast:flow=free"])
    assert (flows(nomination)["north"], flows(nomination)["coast"]) == (pytest.approx(520), -inf)


def test_entries_follow_an_exit_in_energy_whatever_gas_reaches_it(winter):
    result = gasnlp.validate(*winter, changes="city:flow=1200 MW")
    assert result.verdict == "feasible"
    city = result.nodes.set_index("id").loc["city"]
    volume = -city["normal_supply_m3_h"] / 3600
    assert volume * city["calorific_value_mj_m3"] == pytest.approx(1200, rel=1e-5)


def test_energy_is_a_heat_power_and_scaling_comes_first(winter):
    _, nomination = changed(winter, ["city:flow=120 MW", "north:flow=free"], scale=0.5)
    assert nomination.nodes["city"].heat_power == (-120, -120)
    assert nomination.nodes["city"].flow == (-inf, inf)
    assert flows(nomination)["export"] == pytest.approx(-190)
    assert nomination.nodes["export"].written["flow.lower"].value == 190


def test_a_fix_keeps_the_rules_that_allow_it(winter):
    network, _ = changed(winter, fix={"moor_station": "closed", "ring_southwest": "closed"})
    assert network.rules[0] == winter[0].rules[0]
    assert network.fixed == {"moor_station": State.CLOSED, "ring_southwest": State.CLOSED}
    assert network.warnings == ()
    again, _ = changed((network, winter[1]), fix="moor_station=active")
    assert again.fixed["moor_station"] is State.ACTIVE
    assert (again.rules[0], len(again.rules)) == (winter[0].rules[0], 3)


def test_a_fix_overrules_a_group_that_forbids_it(winter):
    network, _ = changed(winter, fix=["moor_station=closed", "moor_bypass=closed"])
    assert [len(option.demands) for option in network.rules[0].alternatives] == [1, 1]
    assert "no decision of the group moor allows this" in str(network.warnings[0])


def test_a_station_keeps_the_configurations_without_a_closed_machine(winter):
    for name in ("moor_station.turbo_1", "turbine"):
        network, _ = changed(winter, fix={name: "closed"})
        assert list(arc(network, "moor_station").machinery.configurations) == ["turbo_2_alone"]
    network, _ = changed(winter, fix=["turbo_1=closed", "turbo_2=closed"])
    assert [option.id for option in network.rules[0].alternatives] == ["pass_by"]
    assert network.fixed["moor_station"] is State.CLOSED


def test_the_other_entries_may_make_up_for_a_closed_one(winter):
    _, nomination = changed(winter, fix="coast=closed")
    assert nomination.nodes["coast"].flow == (0, 0)
    assert nomination.nodes["north"].flow == (pytest.approx(520 * PER_HOUR), inf)


def test_closing_one_of_two_pipes_takes_four_times_the_drop_in_squared_pressure(tmp_path):
    twins = (xml.pipe(name, "s", "t", roughness=1) for name in "ab")
    net = xml.write_network(
        tmp_path, xml.source("s", pressureMin=10, pressureMax=10), xml.sink("t"), *twins
    )
    scn = xml.write_scenario(tmp_path, xml.entry("s", 100), xml.exit_("t", 100))
    both, one = (
        gasnlp.validate(net, scn, fix=fix).nodes["pressure_bar"] for fix in (None, "a=closed")
    )
    assert (100 - one[1] ** 2) / (100 - both[1] ** 2) == pytest.approx(4, rel=0.01)


PLAN = """\
scale = 0.5
remove = ["village", "moor_bypass"]

[[add]]
type = "exit"
id = "works"
flow = "10 1000 m3/h"
"pressure min" = "3 barg"

[[add]]
type = "pipe"
id = "spur"
from = "city"
to = "works"
length = "2 km"
diameter = "8 inch"
[change]
"city:pressure min" = "5 barg"
[fix]
ring_valve = "open"
"""


def test_a_file_adds_and_removes(winter, tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text(PLAN)
    what_if = pickle.loads(pickle.dumps(WhatIf.of(path)))
    network, nomination = what_if.apply(*winter)
    assert set(winter[0].arc_index) - set(network.arc_index) == {"village_line", "moor_bypass"}
    assert arc(network, "spur").diameter == pytest.approx(0.2032)
    assert [d.arc for d in network.rules[0].alternatives[0].demands] == ["moor_station"]
    assert (flows(nomination)["works"], flows(nomination)["north"]) == pytest.approx((-10, 260))
    city = network.nodes[network.node_index["city"]]
    assert city.written["pressure_min"][3:5] == (str(path), 18)
    assert what_if.describe()[:2] == ("scale 0.5", "remove village")
    assert [w.cause.split(" is missing")[0] for w in network.warnings] == [
        "height",
        "roughness",
    ]


def test_a_nomination_may_name_an_added_node_that_has_no_flow(winter, tmp_path):
    path, day = tmp_path / "plan.toml", {"north": "30 m3/s", "city": "20 m3/s", "works": "10 m3/s"}
    path.write_text(PLAN)
    with pytest.raises(gasnlp.InputError, match="unknown node 'works'"):
        read_together(winter[0], day, what_if=WhatIf.of(path))
    path.write_text(PLAN.replace('flow = "10 1000 m3/h"', ""))
    what_if = WhatIf.of(path)
    network, nomination = what_if.apply(*read_together(winter[0], day, what_if=what_if))
    assert (flows(nomination)["works"], flows(nomination)["north"]) == pytest.approx((-18, 54))
    assert not any("flow is missing" in warning.cause for warning in network.warnings)


def test_a_file_may_name_a_machine_without_quotes(tmp_path):
    text = 'fix.s.a = "closed"\n[change.s.b]\n"speed min" = "1 rpm"'
    (tmp_path / "plan.toml").write_text(text)
    assert WhatIf.of(tmp_path / "plan.toml").describe() == ("s.b:speed min=1 rpm", "s.a=closed")


def test_all_faults_are_reported_at_once(winter):
    expected = {
        "citty:height=1 m": "did you mean 'city'?",
        "city:presure min=2 bar": "did you mean 'pressure min'?",
        "city:pressure min=2": "the unit is missing",
        "trunk_line:length=-1 km": "must be positive",
        "hub:flow max=1 kg/s": "a junction takes no gas",
        "ascent:to=nowhere": "unknown node 'nowhere'",
        "city_line:diameter=0.001 mm": "is not below the diameter",
        "turbo_1:speed min=1e6 rpm": "speed min exceeds speed max",
        "city:gas=hydrogen": "only an entry has a gas",
    }
    fixes = {
        "city=open": "can only be closed",
        "ring_valve=active": "can only be open or closed",
        "hill_station=off": "must be open, closed, bypass, active or failed",
        "moor_station=active:both": "has no such configuration",
    }
    found = problems(changed, winter, list(expected), fix=list(fixes))
    assert len(found) == len(expected | fixes)
    for cause in (expected | fixes).values():
        assert sum(cause in problem.cause for problem in found) == 1, cause


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n[chnage]\n", ":2: unknown key 'chnage'; did you mean 'change'?"),
        ('[change]\n\ncity = "2 bar"', ":3: city: write ELEMENT:FIELD=VALUE UNIT"),
        ("scale = -1", ":1: scale must be 0 or more"),
        ('[[add]]\nid = "x"', ":2: each [[add]] needs an id and a type"),
    ],
)
def test_a_faulty_file_names_its_line(tmp_path, text, message):
    (tmp_path / "plan.toml").write_text(text)
    assert message in refusal(WhatIf.of, tmp_path / "plan.toml")


def test_a_value_that_looks_like_a_slip_gets_a_warning(winter):
    (warning,) = changed(winter, "city_line:diameter=350 m")[0].warnings
    assert "pipe city_line: unusual diameter of 350 m" in str(warning)


def test_a_node_and_an_arc_may_share_an_id(winter):
    network = winter[0]
    twin = replace(arc(network, "city_line"), id="city")
    records = replace(network, arcs=(*network.arcs, twin)), winter[1]
    assert arc(changed(records, "city:length=1 km")[0], "city").length == 1000
    assert "write 'node city' or 'arc city'" in refusal(changed, records, "city:pressure max=9 bar")
    assert arc(changed(records, "arc city:pressure max=9 bar")[0], "city").pressure_max == 9


def test_scales_multiply_unless_one_replaces_them():
    what_if = WhatIf.of(fix="a=open", scale=2) + WhatIf.of(scale=3)
    assert what_if.describe() == ("scale 6", "a=open")
    assert what_if.with_scale(1.5).describe() == ("scale 1.5", "a=open")

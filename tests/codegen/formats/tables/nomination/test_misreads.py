"""Tables and values that could be read as something that their author did not mean."""

from math import inf

import pytest
from openpyxl import load_workbook

from gasnlp.codegen.formats import read_network, read_nomination
from gasnlp.codegen.records.gas import H_GAS, L_GAS
from gasnlp.codegen.records.instance import make_instance
from support.inputs import problems, refusal, workbook
from support.networks import entry, exit_, pipe, sink, source, tag, write_network, write_scenario

PARTS = (
    source("s"),
    sink("t", pressureMin=40),
    sink("store", flowMin=-900),
    pipe("p", "s", "t"),
    pipe("q", "s", "store"),
)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return read_network(write_network(tmp_path_factory.mktemp("misreads"), *PARTS))


@pytest.fixture
def read(tmp_path, network):
    def read(text, network=network):
        (tmp_path / "day.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return read_nomination(tmp_path / "day.csv", network)

    return read


def flows(nomination):
    return [nomination.nodes[name].flow.lower for name in ("s", "t", "store")]


def causes(nomination):
    return " ".join(map(str, nomination.warnings))


@pytest.mark.parametrize(
    ("rows", "expected", "words"),
    [
        ("s,60|t,100|store,-40", [60, -100, 40], ""),
        ("s,60|t,-100|store,40", [60, -100, 40], "read as withdrawals"),
        ("s,100|t,-60|store,-40", [100, -60, -40], "read as withdrawals"),
        ("s,40|t,0|store,-40", [40, 0, -40], "read as withdrawals"),
        ("s,free|t,-100|store,40", [-inf, -100, 40], "read as withdrawals"),
        ("s,-60|t,100|store,-40", [60, -100, 40], "read as supplies"),
    ],
)
def test_signs(read, rows, expected, words):
    nomination = read(f"node,flow m3/s|{rows}")
    assert flows(nomination) == expected
    assert words in causes(nomination) if words else not nomination.warnings


def test_a_sign_that_fits_no_reading(read):
    faults = problems(read, "node,flow m3/s|s,-60|t,-100|store,40")
    assert [(each.line, "sign" in each.cause) for each in faults] == [(2, True)]
    assert faults[0].cause.endswith("(and 1 more like it)")


@pytest.mark.parametrize(
    "rows",
    [
        "s,50|t,30|store,20|Total entries,50|Total exits,50|Balance,0",
        "s,50|Subtotal,50|t,30|store,20|Exits total,50",
        "s,50|,50|t,30|store,20|,50|,100|,0",
    ],
)
def test_totals(read, rows):
    nomination = read(f"node,flow m3/s|{rows}")
    assert flows(nomination) == [50, -30, -20]
    assert "skipped a note or a total" in causes(nomination)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("node,flow m3/s|s,50|t,30|,20", "names no node"),
        ("node,flow m3/s,unit|s,1,m3/h", "'m3/s' and 'm3/h' contradict each other"),
        ("node,power MW,unit|s,1,kW", "contradict each other"),
        ("node,flow m3/s|s,1 kg/s", "contradict each other"),
        ("node,flow m3/s,p min bar|,m3/s,barg|s,1,", "the row below it says 'barg'"),
        ("node,flow m3/h,p min barg|s,400,000", "400,000 is one number"),
        ("node,flow m3/h,|t,9,20", "9,20 is one number"),
        ("node,flow m3/h,Remarks|s,9,|t,8,5", "8,5 is one number"),
        ("node,flow m3/s,hydrogen max|t,1,20", "exceeds 100 %"),
        ("node,flow m3/s,hydrogen|s,1,20", "between 0 and 100 %"),
        ("node,flow m3/s,gas|s,1,town gas", "must be one of h-gas"),
    ],
)
def test_faults(read, text, words):
    assert words in refusal(read, text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("node,flow m3/h,p min barg|t,99,5", "pressureMin of 40 bar is tighter"),
        ("node,flow m3/h,p max bar|t,9,90", '--change "t:pressure max=90 bar"'),
        ("node,flow max m3/s|t,9000", "flowMax of 5000 × 1000 m³/h is tighter"),
        ("node,flow m3/h,p max mbar|t,9,23", "gauge is mbarg"),
        ("node,flow m3/h,hydrogen %|t,9,20", "the gas has no effect"),
        ("node,flow m3/h,|t,9,ok", "column 3, which has no title"),
    ],
)
def test_warnings(read, text, words):
    assert words in causes(read(text))


def test_a_looser_limit_can_override_the_networks(read, network, tmp_path):
    nomination = read("node,flow m3/s,p min bar,override|s,1,,|t,1,10,yes|store,0,,")
    assert not nomination.warnings
    assert make_instance(network, nomination).pressure.lower[1] == 10
    scn = write_scenario(tmp_path, exit_("t", 1, pressure=(10, None)))
    assert "has no effect" in causes(read_nomination(scn, network))


def test_a_hidden_sheet_is_not_read(tmp_path, network):
    old = [["node", "flow m3/s"], ["s", 5], ["t", 5], ["store", 0]]
    today = [["point", "flow m3/s", "hydrogen [%]"], ["s", 40, 0.2], ["t", 40], ["store", 0]]
    path = workbook(
        tmp_path / "day.xlsx", Old=old, Today=today, Map=[["id", "x", "y"], ["t", 1, 2]]
    )
    book = load_workbook(path)
    book["Old"].sheet_state, book["Today"]["C2"].number_format = "hidden", "0%"
    book.save(path)
    nomination = read_nomination(path, network)
    assert flows(nomination) == [40, -40, 0]
    assert nomination.nodes["s"].gas.hydrogen_share == pytest.approx(0.2)
    assert nomination.reading == "sheet 'Today', columns 'point', 'flow m3/s', 'hydrogen [%]'"
    assert [each.cause for each in nomination.warnings] == [
        "skipped the sheet 'Old', as it is hidden; read 'Today'",
        "skipped the sheet 'Map', as it has no header with a node and a flow; read 'Today'",
    ]


def test_a_value_without_a_unit_in_xml(tmp_path):
    net = write_network(tmp_path, *PARTS, pipe("r", "t", "store", length=(30, None)))
    assert "length has no unit: took m" in causes(read_network(net))


def test_masses_stay_masses_where_the_gases_differ(read, tmp_path):
    light = source("h", normDensity=0.1, molarMass=2.2), pipe("r", "h", "t")
    mixed = read_network(write_network(tmp_path, *PARTS, *light))
    nomination = read("node,flow kg/s|s,8|h,1|t,6|store,3", mixed)
    assert [wish.mass_flow.lower for wish in nomination.nodes.values()] == [8, 1, -6, -3]
    assert not nomination.warnings


def test_a_flow_unit_that_the_table_overrules(network):
    assert "kg/s has no effect" in causes(read_nomination({"s": "1 m3/s"}, network, "kg/s"))


def test_gases_and_their_limits(read, network, tmp_path):
    table = read(
        "node,flow m3/s,gas,H2 [%],max hydrogen [%],Wobbe index min [kWh/m3]|s,1,L-Gas,20,,"
        "|t,1,,,10,13|store,0,,0,,"
    )
    fed = entry("s", 3.6).replace("</node>", tag("gas", value="l-gas") + "\n</node>")
    fed = fed.replace("</node>", '<hydrogenShare value="0.2"/></node>')
    taken = exit_("t", 3.6, hydrogenShareMax=(10, "%"), wobbeIndexMin=46.8)
    for nomination in table, read_nomination(write_scenario(tmp_path, fed, taken), network):
        gas, limits = nomination.nodes["s"].gas, nomination.nodes["t"]
        assert gas.molar_mass == pytest.approx(0.8 * L_GAS.molar_mass + 0.2 * 2.016)
        assert (gas.hydrogen_share, gas.temperature) == (0.2, 288.15)
        assert (limits.hydrogen.upper, limits.wobbe.lower) == pytest.approx((0.1, 46.8))
        assert not nomination.warnings
    named = read("node,flow m3/s,gas,calorific value [MJ/m3]|s,1,h-gas,39").nodes["s"].gas
    assert (named.molar_mass, named.calorific_value) == (H_GAS.molar_mass, 39)


def test_headings_above_entries_and_exits(read):
    nomination = read("node,flow m3/s|Entries,|s,50|Exits,50|t,30|store,20|Net,0")
    assert flows(nomination) == [50, -30, -20]


@pytest.mark.parametrize(
    ("head", "expected", "words"),
    [
        ("Flows in m3/s|node,flow", 36, ""),
        ("Flows 2026 [m3/h]|node,flow", 0.01, ""),
        ("Flows in m3/s|node,flow [m3/h]", 0.01, "the title says m3/s, but the header says m3/h"),
        ("For the plant of 500 MW|node,flow", 10, "the flow has no unit"),
    ],
)
def test_a_unit_in_the_title(read, head, expected, words):
    nomination = read(f"{head}|s,36|t,36|store,0")
    assert flows(nomination)[0] == pytest.approx(expected)
    assert words in causes(nomination) if words else not nomination.warnings


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("node,flow m3/s,contract pressure [barg]|s,9,|t,9,58", "=contract pressure min"),
        ("node,flow m3/s,PRmin|s,9,|t,9,58", "PRmin=ignore"),
        ("node,flow m3/s,Lieferdruck|s,9,|t,9,58", "Lieferdruck=ignore"),
        ("node,2026-01-05 [m3/s],2026-01-06 [m3/s],agreed min bar|s,9,9,|t,9,9,58", "bar=ignore"),
        ("day,s [m3/s],t [m3/s],agreed min [barg]|1,9,9,58", "[barg]=ignore"),
    ],
)
def test_a_limit_under_an_unknown_title_is_refused(tmp_path, network, text, option):
    (path := tmp_path / "day.csv").write_text(text.replace("|", "\n"))
    first = path / "2026-01-05" if "2026" in text else path
    assert option in refusal(read_nomination, first, network)

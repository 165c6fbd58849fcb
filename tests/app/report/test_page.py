from dataclasses import replace
from urllib.parse import unquote

import pandas as pd
import pytest
from lxml import html

from gasnlp import InputError
from gasnlp.codegen.formats.quantities.shown import ShownUnits
from gasnlp.report import report_html
from gasnlp.report.capacity import bound_text
from gasnlp.report.display import missed_by
from gasnlp.report.figure import map_figure
from gasnlp.report.html import fixed, link, significant
from gasnlp.report.outages import headline
from gasnlp.results.result import BindingLimit, Capacity, Limit, NodeShare, Optimum, Verdict


def parsed(result, network):
    return html.fromstring(report_html(result, network))


def text(page, identifier):
    return " ".join(page.get_element_by_id(identifier).text_content().split())


def test_verdict_and_reason_come_first(overload, network):
    words = " ".join(parsed(overload, network).find(".//main").text_content().split())
    opening = f"{overload.verdict.capitalize()}: overload on example {overload.reason}"
    assert words.startswith(opening)


def test_a_failure_shows_the_pressures_that_would_result(overload, network):
    page, real = parsed(overload, network), overload.simulation
    city = real.shown_pressures()["city"]
    assert city < overload.shown_pressures()["city"] - 1
    assert f"city{city:.2f}" in "".join(text(page, "bounds").split())
    assert "lower limit of the pressure" in text(page, "violations")
    assert "simulated" in page.find(".//header").text_content()
    assert real.reason in text(page, "simulation") and not page.xpath("//*[@id='caveat']")


def test_a_failure_shows_where_and_the_ways_out(overload, network):
    page = parsed(replace(overload, simulation=None), network)
    assert "city_line" in text(page, "violations")
    assert "not a valid operating point" in page.find(".//header").text_content()
    assert "not physical" in text(page, "caveat")
    changes = [change.text for way in overload.ways_out for change in way.changes]
    assert changes
    assert all(change in text(page, "ways-out") for change in changes)


def test_a_success_shows_its_margins_and_its_model(winter, network):
    page = parsed(replace(winter, warnings=tuple(f"doubt {i}" for i in range(9))), network)
    assert winter.tightest_pressures(1)["id"][0] in text(page, "bounds")
    assert winter.deviations[0].element in text(page, "deviations")
    assert "soil_temperature11 °C" in text(page, "assumptions")
    assert "temperaturetracked" in text(page, "aspects")
    assert len(page.get_element_by_id("warnings").findall(".//li")) == 9
    assert not page.xpath("//*[@id='violations' or @id='ways-out' or @id='caveat']")


def test_an_optimum_has_its_bound_and_gap(winter, network):
    optimum = Optimum(goal="power", value=10, bound=8, unit="kW")
    page = parsed(replace(winter, optimum=optimum), network)
    assert all(words in text(page, "optimum") for words in ("10.000 kW", "8.0000 kW", "20.00 %"))


@pytest.mark.parametrize(
    ("value", "verdict", "opening"),
    [(12, "feasible", "12 MW more at city:"), (-12, "infeasible", "12 MW less at city:")],
)
def test_a_capacity_opens_with_its_answer(winter, network, value, verdict, opening):
    at, *others = (
        NodeShare(node=node, extra=share * value, total=100)
        for node, share in {"city": 1, "north": 0.75, "coast": 0.25}.items()
    )
    found = Capacity(value=value, bound=13, unit="MW", at=(at,), balanced_by=tuple(others))
    together = (("city_regulator", "outlet pressure max"),)
    limit = BindingLimit(
        element="city_gate", limit="pressure max", unit="bar", gain=None, others=together
    )
    optimum = Optimum(goal="extra flow", value=None, bound=None, unit="kg/s")
    answer = {"capacity": found, "optimum": optimum, "binding_limits": (limit,)}
    page = parsed(replace(winter, verdict=Verdict(verdict), **answer), network)
    assert page.find(".//h1").text_content().startswith(opening)
    for words in (
        "Supplied bynorth: 9 MW",
        "coast: 3 MW",
        "at most 13 MW more",
        "city_gate pressure max and city_regulator outlet pressure max",
        f"As nominated{verdict}",
    ):
        assert words in text(page, "answer")
    assert not page.xpath("//*[@id='caveat']"), "the point at the capacity is audited"


def test_a_bound_reads_as_a_factor_a_gain_or_a_curtailment():
    for (bound, unit), words in {
        (1.3, ""): "at most 1.3 times",
        (-380, "MW"): "at least 380 MW less",
        (None, "MW"): "none, so more may fit",
    }.items():
        assert bound_text(Capacity(value=None, bound=bound, unit=unit)) == words


def test_a_day_has_one_margin_on_its_own_page_and_the_studys(pages):
    (row,) = html.parse(pages["study"]).xpath("//*[@id='days']//tr[td/a='winter']")
    _, _, node, margin, _ = (cell.text_content() for cell in row)
    day = html.parse(pages["study"].parent / unquote(row.find(".//a").get("href"))).getroot()
    assert text(day, "margin") == f"Margin{margin} bar at {node}"


def test_outages_are_counted_and_the_costliest_comes_first(pages):
    page = html.parse(pages["outages"]).getroot()
    assert page.find(".//h1").text_content().startswith("2 of 3 outages fail:")
    assert page.xpath("//*[@id='ranking']//td[1]/a/text()") == ["city_line", "village_line"]
    unsure = pd.DataFrame({"verdict": ["infeasible", "undecided", "feasible"]})
    assert headline(unsure) == "1 of 3 outages fails, and 1 is undecided"


def test_a_conflict_says_where_its_limits_are_written(overload, network):
    limit = Limit(element="city", limit="pressureMin", value=24, unit="barg", file="a.scn", line=7)
    curve = Limit(element="moor_station", limit="surge line", value=None, unit="")
    page = parsed(replace(overload, conflict=(curve, limit)), network)
    assert text(page, "conflict").endswith("city pressureMin 24 barg a.scn, line 7")


def test_a_limit_has_one_unit_wherever_it_stands(overload, network):
    """The network gives city 25 bar, and the nomination is in barg."""
    page = parsed(overload, network)
    assert "city (pressureMin 23.99 barg)" in text(page, "reason")
    assert "pressureMin 23.99 barg" in text(page, "conflict")
    assert "min 23.99" in text(page, "bounds")
    assert "25 bar" not in page.find(".//main").text_content()
    assert (25, "bar") in {(limit.value, limit.unit) for limit in overload.conflict}


def test_a_gauge_limit_counts_from_the_air_at_its_node_and_a_difference_from_nothing():
    on_a_hill = Limit("hill", "pressureMin", 1.02, "bar", pressure_bar=1.02, air_pressure_bar=0.9)
    units = ShownUnits(pressure="mbarg")
    assert units.limit_text(on_a_hill) == "120 mbarg"
    assert units.limit_text(replace(on_a_hill, air_pressure_bar=None)) == "1020 mbar"


def test_a_missed_flow_counts_with_its_own_gas(winter):
    """city takes 2 m³/s that weigh 0.2 kg/s, and the mean gas has 0.8 kg/m³."""
    nodes = winter.nodes.assign(supply_kg_s=-0.2, normal_supply_m3_h=-7200.0)
    missed = {"element": "city", "constraint": ["supply_max", "mass_taken_max"], "amount": 0.8}
    result = replace(winter, nodes=nodes, violations=pd.DataFrame(missed).assign(unit="kg/s"))
    for unit, texts in {"kg/s": ["0.100", "0.800"], "m³/s": ["1.00", "8.00"]}.items():
        shown = replace(result, units=ShownUnits(flow=unit, norm_density=0.8))
        assert missed_by(shown) == [f"{number} {unit}" for number in texts]


def test_the_figure_shows_a_measure_and_the_violations(overload):
    figure = map_figure(replace(overload, units=ShownUnits(flow="t/h")), "flow")
    traces = {trace.name: trace for trace in figure.data}
    assert list(traces["Flow"].marker.color) == pytest.approx(3.6 * overload.arcs["flow_kg_s"])
    assert traces["Violation"].text[0].startswith("city_line: Missed by")
    assert "not physical" in figure.layout.title.subtitle.text
    with pytest.raises(InputError, match="choose pressure"):
        map_figure(overload, "colour")


def test_every_link_leads_to_a_part_of_the_page_or_a_file_of_the_result(winter):
    page = html.parse(winter.folder / "report.html").getroot()
    addresses = set(page.xpath("//@href | //@src")) - {"data:,"}
    files = {address for address in addresses if not address.startswith("#")}
    assert {"./nodes.csv", "./result.json", "./stages/01-basic/model.gms"} <= files
    assert all((winter.folder / unquote(address)).is_file() for address in files)
    assert {address[1:] for address in addresses - files} <= set(page.xpath("//@id"))


def test_files_that_may_not_exist_are_not_linked(winter, network):
    stages = (replace(winter.stages[0], folder=None),)
    page = parsed(replace(winter, stages=stages, final_stage=0), network)
    assert page.get_element_by_id("stages").xpath(".//@href") == []


def test_a_link_stays_relative():
    assert link("javascript:a b#?") == "./javascript%3Aa%20b%23%3F"


def test_numbers():
    assert fixed(-0.001, 2) == "0.00"
    assert fixed(12345.6) == "12\N{NARROW NO-BREAK SPACE}346"
    assert [significant(x) for x in (0, 4.209, 0.05, 2e-11)] == ["0", "4.21", "0.0500", "2.00e-11"]
    assert {fixed(None), significant(float("nan"))} == {"–"}


def test_every_run_has_a_small_page_that_links_back(pages):
    days = html.parse(pages["study"]).xpath("//*[@id='days']//a/text()")
    assert sorted(days) == ["broken", "overload", "winter"]
    assert pages["run"].stat().st_size < 100_000
    for parent in ("study", "outages"):
        links = html.parse(pages[parent]).xpath("//td//a/@href[not(starts-with(., '#'))]")
        assert links
        for run in (pages[parent].parent / unquote(address) for address in links):
            (back,) = html.parse(run).xpath("//nav/a")
            assert parent in back.text
            assert (run.parent / back.get("href")).samefile(pages[parent])

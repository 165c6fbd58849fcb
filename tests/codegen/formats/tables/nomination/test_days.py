"""Many days in one table."""

from datetime import datetime

import pandas as pd
import pytest

import gasnlp
from gasnlp.codegen.formats import list_nominations, read_network, read_nomination
from gasnlp.codegen.formats.nomination import list_days
from gasnlp.codegen.formats.tables.nomination.dates import name_days
from support.inputs import refusal, workbook
from support.networks import pipe, sink, source, write_network

DAYS = {"2026-01-31": 3, "2026-02-01": 4.5}


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    parts = source("s"), sink("t"), pipe("p", "s", "t")
    return read_network(write_network(tmp_path_factory.mktemp("days"), *parts))


@pytest.fixture
def table(tmp_path):
    def table(text):
        (tmp_path / "days.csv").write_text(text, encoding="utf-8")
        return tmp_path / "days.csv"

    return table


def assert_days(source, network, warnings=0):
    days = list_days(source, network)
    assert [day.name for day in days] == list(DAYS)
    for day in days:
        nomination, flow = day.read(), DAYS[day.name]
        assert nomination.nodes["s"].flow == pytest.approx((flow, flow))
        assert nomination.nodes["t"].flow == pytest.approx((-flow, -flow))
        assert nomination.nodes["t"].pressure.lower == 40
        assert len(nomination.warnings) == warnings


@pytest.mark.parametrize(
    "text",
    [
        "date,node,flow [m3/s],p min [bar]\n2026-02-01,s,4.5,\n2026-02-01,t,4.5,40\n"
        "2026-01-31,t,3,40\n2026-01-31,s,3,",
        "Gas day;node;flow [m3/s];p min [bar]\n31.01.2026;s;3\n;t;3;40\n1.2.2026;s;4,5\n;t;4,5;40",
        "on,node,flow m3/s,p min bar\n1/31/26,s,3,\n1/31/26,t,3,40\n2/1/26,s,4.5,\n2/1/26,t,4.5,40",
        "node,p min [bar],1 Feb 2026 [m3/s],31 Jan 2026 [m3/s]\ns,,4.5,3\nt,40,4.5,3",
        "node,unit,p min [bar],31/01/2026,01/02/2026\ns,m3/s,,3,4.5\nt,m3/h,40,10800,16200",
        "Flows in m³/s\n\npoint;p min [bar];20260131;20260201\ns;;3;4,5\nt;40;3;4,5",
        "node,flow 2026-01-31 [m3/s],flow 2026-02-01 [m3/s],p min bar\ns,3,4.5,\nt,3,4.5,40",
        "day,s [m3/s],t [m3/h],t min pressure bar\n2026-01-31,3,10800,40\n2026-02-01,4.5,16200,40",
        "DAY,S [M3/S],T [M3/S],T P MIN [BAR]\n2026-01-31,3,3,40\n2026-02-01,4.5,4.5,40",
        "day,unit,flow s,t,p min t [bar]\n2026-01-31,m3/s,3,3,40\n2026-02-01,m3/s,4.5,4.5,40",
        ";s;t;t:p min\n;m3/s;m3/s;bar\nSa 31. Januar 2026 06:00;3;3;40\n1.2.26 6:00;4,5;4,5;40",
    ],
)
def test_shapes(table, network, text):
    assert_days(table(text), network)


def test_totals_are_no_days(table, network):
    by_row = "day,s m3/s,t m3/s,t p min bar,Total\n2026-01-31,3,3,40,6\n2026-02-01,4.5,4.5,40,9\n"
    assert_days(table(by_row + "Average,3.75,3.75,40,7.5"), network, warnings=2)
    by_column = "node,unit,p min bar,2026-01-31,2026-02-01,Sum\ns,m3/s,,3,4.5,7.5\n"
    assert_days(table(by_column + "t,m3/s,40,3,4.5,7.5\nTotal,,,6,9,15"), network, warnings=2)


def test_what_only_looks_like_a_total_a_unit_or_a_day(table, network):
    days = list_days(table("case,s m3/s,t m3/s\npeak,2,2\naverage,1,1"), network)
    assert [day.name for day in days] == ["peak", "average"]
    assert len(list_days(pd.DataFrame({"s": [1, 2], "t": [1, 2]}), network)) == 2
    assert list_days(table("node,flow m3/s,date\ns,1,2025-03-01\nt,1,2025-04-01"), network) == []


def test_workbooks_and_frames(tmp_path, network):
    header = ["node", "flow [m3/s]", "p min [bar]"]
    sheets = {"1.2.2026": 4.5, "31.1.2026": 3}
    sheets = {name: [header, ["s", flow], ["t", flow, 40]] for name, flow in sheets.items()}
    assert_days(workbook(tmp_path / "sheets.xlsx", notes=[["hello"]], **sheets), network)

    header = ["date", "s [m3/s]", "t [m3/s]", "t pressure min [bar]"]
    rows = [[datetime.fromisoformat(day), flow, flow, 40] for day, flow in DAYS.items()]
    months = workbook(tmp_path / "months.xlsx", feb=[header, rows[1]], jan=[header, rows[0]])
    assert_days(months, network)
    assert_days(pd.DataFrame(rows, columns=header).set_index("date"), network)
    twice = workbook(tmp_path / "twice.xlsx", a=[header, *rows], b=[header, rows[0]])
    assert "'2026-01-31' is given twice" in refusal(list_days, twice, network)


def test_conditions_hold_for_every_day(tmp_path, network):
    days = [["node", "unit", "a", "b"], ["s", "m3/s", 1, 2], ["t", "m3/s", 1, 2]]
    conditions = [["id", "soil temperature [K]"], ["p", 280]]
    path = workbook(
        tmp_path / "all.xlsx", nodes=[], pipes=[], nomination=days, conditions=conditions
    )
    assert [day.read().arcs["p"].soil_temperature for day in list_days(path, network)] == [280, 280]


def test_one_day_by_its_path(table, network):
    path = table("day,s [m3/s],t [m3/s]\n31/01/2026,3,3\n01/02/2026,4,4")
    for name in ("2026-02-01", "01/02/2026"):
        (listed,) = list_nominations(path / name)
        nomination = read_nomination(listed, network)
        assert (nomination.day, nomination.file) == ("2026-02-01", str(path))
        assert nomination.nodes["s"].written["flow.upper"][:5] == ("flow", 4, "m3/s", str(path), 3)
    assert f"name one, such as {path / '2026-01-31'}" in refusal(read_nomination, path, network)
    assert "has no day 'monday'" in refusal(read_nomination, path / "monday", network)
    assert list_days(table("node,flow m3/s\ns,1\nt,1"), network) == []


def test_a_day_has_its_own_faults(table, network):
    after = list_days(table("node,unit,a,b\ns,m3/s,1,2\nt,m3/s,1,n/a"), network)
    assert after[0].read().nodes["s"].flow == (1, 1)
    assert ":3: node t: b: 'n/a' is not a number" in refusal(after[1].read)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("day,s,t\na,1,1\na,2,2", "'a' is given twice"),
        ("day,s,t\na,1,1\n,2,2\nb,1,1", ":3: the row names no day"),
        ("day,s,t,works [m3/h]\na,1,1,1", '--column "works=ID"'),
        ("day,s,t,tt\na,1,1,1\nb,1,1,1", "did you mean 't'?"),
    ],
)
def test_faults_of_the_whole_table(table, network, text, words):
    assert words in refusal(list_days, table(text), network)


@pytest.mark.parametrize(
    ("labels", "names", "warns"),
    [
        ("day 10|day 2", "day 2|day 10", False),
        ("winter|summer", "winter|summer", False),
        ("Dec 31|Jan 1", "Dec 31|Jan 1", False),
        ("Jan 2027|Dec 2026", "Dec 2026|Jan 2027", False),
        ("2.1.2026|1.2.2025", "2025-02-01|2026-01-02", False),
        ("2026-01-02 07:00|2026-01-02 06:00", "2026-01-02 06:00|2026-01-02 07:00", False),
        ("design|3.2.2026|2.2.2026", "2026-02-02|2026-02-03|design", False),
        ("46023.25|46023.291667", "2026-01-01 06:00|2026-01-01 07:00", True),
        ("46024|46023", "2026-01-01|2026-01-02", True),
        ("3/2/2026|3/1/2026", "3/1/2026|3/2/2026", True),
        ("25-03-15|25-03-14", "25-03-14|25-03-15", True),
        ("25-02-01|25-03-01", "25-02-01|25-03-01", True),
        ("01.02.25|01.03.25", "2025-02-01|2025-03-01", False),
        ("25-3-9|25-3-10", "25-3-9|25-3-10", True),
        ("25-Mar-14|25-Mar-15", "25-Mar-14|25-Mar-15", True),
        ("01-Mar-25|01-Apr-25", "2025-03-01|2025-04-01", False),
        ("15.03.25|14.03.25", "2025-03-14|2025-03-15", False),
    ],
)
def test_names_and_order(labels, names, warns):
    warnings = []
    assert list(name_days(labels.split("|"), warnings.append).values()) == names.split("|")
    assert bool(warnings) == warns


@pytest.mark.parametrize("footer", ["END", "-----", "2026-02-02,,,"])
def test_a_footer_of_the_long_form_is_no_day(table, network, footer):
    rows = (f"{day},s,{flow},\n{day},t,{flow},40\n" for day, flow in DAYS.items())
    text = f"date,node,flow [m3/s],p min [bar]\n{''.join(rows)}{footer}"
    assert_days(table(text), network, warnings=1)


def in_each_shape(labels):
    """The flow of the nth label is n."""
    days = list(enumerate(labels, start=1))
    flows = ",".join(str(n) for n, _ in days)
    return [
        "day,s m3/s,t m3/s\n" + "".join(f"{day},{n},{n}\n" for n, day in days),
        f"node,unit,{','.join(labels)}\ns,m3/s,{flows}\nt,m3/s,{flows}",
        "day,node,flow m3/s\n" + "".join(f"{day},{node},{n}\n" for node in "st" for n, day in days),
    ]


@pytest.mark.parametrize(
    ("labels", "flows"),
    [
        ("1|2|Sum|Min|Median", {"1": 1, "2": 2}),
        ("day 1|day 2|Peak day", {"day 1": 1, "day 2": 2}),
        ("3.2.2026|2.2.2026|Monthly mean|Min.|Peak", {"2026-02-02": 2, "2026-02-03": 1}),
        ("1|2|Tagesmaximum|Averages", {"1": 1, "2": 2}),
        ("min|mean|max", {"min": 1, "mean": 2, "max": 3}),
        ("summer|peak|Total", {"summer": 1, "peak": 2}),
        (
            "26.10.2025 02:00|26.10.2025 02:30|26.10.2025 02:00|26.10.2025 03:00",
            {f"2025-10-26 0{t}": n for n, t in enumerate(("2:00", "2:30", "2:00 B", "3:00"), 1)},
        ),
        (
            "26.10.2025 02:00-03:00|26.10.2025 02:00-03:00",
            {"2025-10-26 02:00": 1, "2025-10-26 02:00 B": 2},
        ),
        (
            "2025-10-26T02:00+01:00|2025-10-26T02:00+02:00",
            {"2025-10-26 02:00": 2, "2025-10-26 02:00 B": 1},
        ),
    ],
)
def test_days_in_each_shape(table, network, labels, flows):
    for text in in_each_shape(labels.split("|")):
        days = [(day.name, day.read()) for day in list_days(table(text), network)]
        assert [(name, each.nodes["s"].flow.lower) for name, each in days] == list(flows.items())
        assert bool(days[0][1].warnings) == (len(flows) < len(labels.split("|")))


@pytest.mark.parametrize("time", ["19.10.2025 02:00", "26.10.2025 05:00", "2025-10-26T02:00+02:00"])
def test_no_other_time_comes_twice(table, network, time):
    assert "given twice" in refusal(list_days, table(in_each_shape([time, time])[0]), network)


def test_a_date_and_its_hour_in_two_columns(table, network):
    text = "date,time,s m3/s,t m3/s\n1.3.2026,07:00,1,1\n1.3.2026,06:00,2,2"
    names = [day.name for day in list_days(table(text), network)]
    assert names == ["2026-03-01 06:00", "2026-03-01 07:00"]
    text = "day,date,s m3/s,t m3/s\n1,1.3.2026,1,1\n2,2.3.2026,2,2"
    assert [day.name for day in list_days(table(text), network)] == ["1", "2"]


def test_a_study_of_an_unreadable_table_ends_with_its_fault(folder, tmp_path):
    (table := tmp_path / "days.csv").write_text('day,city [m3/h],note\n1,5,"wet\n2,5,\n')
    fault = refusal(gasnlp.study, folder, table, out=tmp_path / "out", jobs=1)
    assert "days.csv:2: the quote that opens" in fault

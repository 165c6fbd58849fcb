from math import inf
from zipfile import ZipFile

import pytest

from gasnlp.codegen.formats import limits, read_network, read_nomination
from support.inputs import problems, refusal, workbook, write_zip
from support.networks import pipe, sink, source, write_network

HEADER = ["node", "flow [1000 m³/h]", "pressure min [bar]"]


@pytest.fixture
def read(tmp_path):
    network = read_network(
        write_network(tmp_path, source("Köln"), sink("=t"), pipe("p", "Köln", "=t"))
    )

    def read(table, encoding="utf-8"):
        if isinstance(table, str):
            (tmp_path / "day.csv").write_bytes(table.encode(encoding))
            table = tmp_path / "day.csv"
        return read_nomination(table, network)

    return read


def assert_usual(nomination):
    entry, exit_ = nomination.nodes["Köln"], nomination.nodes["=t"]
    assert entry.flow == pytest.approx((342.5, 342.5))
    assert exit_.flow == pytest.approx((-342.5, -342.5))
    assert (entry.pressure, exit_.pressure) == ((-inf, inf), (pytest.approx(40.5), inf))


@pytest.mark.parametrize(
    "text",
    [
        "node,flow [1000 m³/h],pressure min [bar]\nKöln,1233,\n'=t,1233,40.5\n",
        "Winter, cold;;\r\n;;\r\nNode;Flow (m3/s);Min. pressure in bar\r\n"
        "Köln;342,5\r\n\r\n=t;342,5;40,5",
        "sep=;\nID;Q [Nm³/h];pmin [barg]\nKöln;1.233.000;\n=t;1 233 000,0;39,48675\n",
        "type\tp_min_Pa\tnode_id\tflow_m_cube_per_s\nEntry\t\tKöln\t342.5\nsink\t4.05e6\t=t\t342.5\n",
        'node, flow, pressure lower bound\n, m3/s, bar\nKöln, "342,5"\n=t, "342,5", "40,5"\n',
        "node,flow min,flow max,unit,pressure_min_bar\n"
        "Köln,342.5,342.5,m3/s,\n=t,1233,1233,1000 m3/h,40.5",
    ],
)
def test_csv_forms(read, text):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        assert_usual(nomination := read(text, encoding))
        assert nomination.warnings == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("node,flow,p min bar\nKöln,1233,\n=t,1233,40.5", "the flow has no unit"),
        ("node,flow m3/s,p min bar\nKöln,342.5,\n=t,-342.5,40.5", "read as withdrawals"),
        ("node,flow m3/s,p min bar,colour\nKöln,342.5,,\n=t,342.5,40.5,us", "column 'colour'"),
        ("node,flow m3/s,p min bar\nKöln,342.5,\n=t,342.5,40.5\nTotal,685\nas of May", "skipped"),
    ],
)
def test_guesses_come_with_a_warning(read, text, words):
    nomination = read(text)
    assert_usual(nomination)
    (warning,) = nomination.warnings
    assert words in warning.cause


def test_an_unlisted_node_has_no_flow(read):
    nomination = read("node,flow m3/s\nKöln,5")
    assert nomination.nodes["=t"].flow == (0, 0)
    assert nomination.warnings[0].element == "node =t"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("node;flow m3/s\nKöln;1.233\n=t;0,5", "ambiguous"),
        ("node,flow m3/s,p min bar\nKöln,1,5,\n=t,1,", "is a decimal comma unquoted?"),
        ("node,flow m3/s\nKoln,1", "did you mean 'Köln'?"),
        ("node,flow m3/s\nKöln,1\nKöln,2", ":3: node Köln: duplicate id, first used in line 2"),
        ("node,flow m3/s\nKöln,NaN", "the flow is empty"),
        ("node,flow m3/s\nKöln,", "the flow is empty"),
        ("node,type,flow m3/s\n,entry,1\n=t,exit,1", "names no node"),
        ("node,flow kg\nKöln,1", "unknown unit 'kg'"),
        ("node,flow m3/s,pressure\nKöln,1,50", "the unit is missing: use barg, bar, Pa"),
        ("node,flow m3/s,flow m3/h\nKöln,1,2", "state the same thing"),
        ("Köln,1\n=t,1", "found no header"),
    ],
)
def test_faults(read, text, words):
    assert words in refusal(read, text)


def test_workbook(read, tmp_path):
    rows = [["Winter"], [], [None, *HEADER], [None, "Köln", 1233], [None, "'=t", "1233", 40.5]]
    assert_usual(read(workbook(tmp_path / "day.XLSX", notes=[["hello"]], day=rows)))
    assert "two.xlsx/a" in refusal(read, workbook(tmp_path / "two.xlsx", a=rows, b=rows))


def test_a_formula_without_a_result_is_not_an_empty_cell(read, tmp_path):
    path = workbook(tmp_path / "day.xlsx", day=[HEADER, ["Köln", 1, "=20*2"]])
    assert "'=20*2' is not a number" in refusal(read, path)


def test_damaged_and_unsafe_workbooks(read, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_CELLS", 2000)
    path = workbook(tmp_path / "day.xlsx", day=[HEADER, ["Köln", 1]])
    with ZipFile(path) as zipped:
        parts = {name: zipped.read(name) for name in zipped.namelist()}
    sheet = "xl/worksheets/sheet2.xml"
    for data, words in [
        (b'<!DOCTYPE w [<!ENTITY e "1">]>' + parts[sheet], "DOCTYPE"),
        (parts[sheet][:-90], "cannot be read as a workbook"),
        (parts[sheet].replace(b'<row r="2"', b'<row r="900000000"'), "limit of 2000 cells"),
    ]:
        assert words in problems(read, write_zip(path, parts | {sheet: data}))[0].cause

"""Numbers, units and quotes in the cells of any table."""

import pytest
from openpyxl import load_workbook

from gasnlp.codegen.formats import read_network, read_nomination
from support.inputs import problems, workbook

NODES = "id,type,pressure max [bar],gas|s,entry,70,h-gas|t,exit,70,|u,exit,70,"
PIPES = "id,from,to,length [km],diameter [mm]|p,s,t,5,300|q,t,u,5,300"


@pytest.fixture
def saved(tmp_path):
    def saved(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text.replace("|", "\n"), encoding="utf-8")
        return tmp_path / name

    return saved


@pytest.fixture
def network(saved):
    def network(nodes=NODES, pipes=PIPES):
        saved("net/nodes.csv", nodes)
        return read_network(saved("net/pipes.csv", pipes).parent)

    return network


@pytest.fixture
def flows(saved, network):
    def flows(text, **tables):
        nodes = read_nomination(saved("day.csv", text), network(**tables)).nodes
        return [abs(nodes[name].flow.lower) for name in "stu"]

    return flows


def first_fault(read, *arguments, **options):
    return str(problems(read, *arguments, **options)[0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("node;flow m3/s|s;7.000|t;6.000,5|u;999,5", [7000, 6000.5, 999.5]),
        ("node,flow m3/s|s,1.300.000|t,300.000|u,1.000.000", [1.3e6, 3e5, 1e6]),
        ('node,flow m3/s|s,"1,300,000"|t,"300,000"|u,1000000', [1.3e6, 3e5, 1e6]),
        ("node\tflow m3/s|s\t7,000|t\t6,000.5|u\t999.5", [7000, 6000.5, 999.5]),
        ("node;flow m3/s|s;7.125|t;6.5|u;0.625", [7.125, 6.5, 0.625]),
        ("node;flow m3/s;p min bar|s;7,125|t;6,125;2,5|u;1", [7.125, 6.125, 1]),
        ("day;s [m3/s];t [m3/s];u [m3/s]|1;7.125;6.5;0", [7.125, 6.5, 0]),
        ("node,flow m3/s,p min bar|s,9|t,4,5|u,5,5", [9, 4, 5]),
        ("node,flow m3/s,p min bar|s,9,NaN|t,4,NULL|u,5,-", [9, 4, 5]),
        ('node,flow m3/s,note|s,9,"cold,|windy, wet"|t,4,12" line|u,5,', [9, 4, 5]),
        (",m3/s,m3/h,1000 m3/h|day,s,t,u|1,9,14400,18", [9, 4, 5]),
        (",Flow [m3/s],Flow [m3/h],|day,s,t,u [m3/s]|1,9,14400,5", [9, 4, 5]),
        (",m3/s|day,s,t,u|1,9,4,5", [9, 4, 5]),
        (",[m3/s],[bar]|node,flow,p min|s,9,|t,4,20|u,5,", [9, 4, 5]),
    ],
)
def test_readable(flows, text, expected):
    assert flows(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "node;flow m3/h;p min bar|s;12.000|t;12.000;3.5",
            ":2: node s: flow m3/h: '12.000' is",
        ),
        ("node;flow m3/h|s;1.234.567|t;2.5|u;12.000", "'12.000' is ambiguous"),
        ("node,flow m3/s,p min bar|s,9|t,4,25|u,4,75", ":3: node t: flow m3/s: the flows balance"),
        ("node,flow m3/s,p min bar|s,9.5|t,4,5|u,5,20", ":3: node t: flow m3/s: the flows balance"),
        ("node,flow m3/h,zone|s,9500|t,9,300|u,200", "9,300 is one number"),
        ("node,flow m3/h,site|s,9,north|t,9,5", '--column "site=ignore"'),
        ('node,flow m3/s,note|s,9,|t,4,"wet|u,5,', ":3: the quote that opens"),
        ('node,flow m3/s,note|s,9,"|t,4,"|u,5,', ":2: the quote that opens"),
        ('node;flow m3/s;note|s;9;"a|b"|t;4;"wet|u;5;"dry', ":4: the quote that opens"),
        (",m3/s,mcm/d,m3/s|day,s,t,u|1,9,4,5", "reference temperature"),
        (",m3/s,m3/h,|day,s,t,u|1,9,4,5", "node u: u: the flow has no unit"),
        (",m3/s|node,flow [m3/h]|s,9", "the row above it says 'm3/s'"),
        ("Flows in MSCMD|node,flow|s,9", "a thousand to some"),
        ("day,s MSCMD|1,9", "a thousand to some"),
        ("node,flow|s,9 mscm/d", "a thousand to some"),
        ("node,flow|s,9|t,9|u,0", "--flow-unit"),
        ("node,flow m3/s,hydrogen|s,9,0.1-|t,9,", "'0.1-' is not a number"),
        ("node,flow m3/s|s,-|t,9", "'-' is not a number"),
    ],
)
def test_ambiguous(flows, text, words):
    assert words in first_fault(flows, text)


def test_a_flow_without_a_unit_takes_the_networks_only_if_that_is_one(flows):
    nodes = "id,type,pressure max [bar],flow max|s,entry,70,9 m3/s|t,exit,70,{}|u,exit,70,"
    day = "node,flow|s,4|t,4|u,0"
    assert flows(day, nodes=nodes.format("9 m3/s")) == [4, 4, 0]
    for other in ("", "9 m3/h"):
        assert "node t: flow: the flow has no" in first_fault(flows, day, nodes=nodes.format(other))


def test_a_networks_tables_are_read_alike(network):
    pipes = ";;;m;cm;mm|id;from;to;length;diameter;roughness|p;s;t;{};30;0.1|q;t;u;5.000;30;NaN"
    arcs = network(pipes=pipes.format("12.500,0")).arcs
    assert [(arc.length, arc.diameter) for arc in arcs] == [(12500, 0.3), (5000, 0.3)]
    assert "'5.000' is ambiguous" in first_fault(network, pipes=pipes.format("800"))
    assert len(network(pipes=PIPES + "|Total,,,10,|Max,,,5,300").arcs) == 2
    noted = "id,from,to,diameter [mm],length [km],comment|p,s,t,300,5,{}|q,t,u,300,5,"
    assert "5,5 is one number" in first_fault(network, pipes=noted.format("5"))
    assert "pipes.csv:2: the quote" in first_fault(network, pipes=noted.format('"old'))


@pytest.mark.parametrize(
    ("value", "code", "expected"),
    [
        (0.1, "0.0%_)", 0.1),
        (0.1, "0%;[Red]-0%", 0.1),
        (0.1, '0.0 %" H2"', 0.1),
        (0.5, "0.0\\%", 0.005),
        (0.5, '0.0" %"', 0.005),
        (0.1, "0.00_%", 0.1),
        (0.1, "\\(0.0\\)", 0.1),
        (0.01125, "0%", 0.01125),
    ],
)
def test_a_share_is_what_its_cell_shows(tmp_path, network, value, code, expected):
    path = formatted(tmp_path, ["flow m3/s", "hydrogen"], [1, value], code)
    gas = read_nomination(path, network()).nodes["s"].gas
    assert gas.hydrogen_share == pytest.approx(expected)


def test_a_format_may_hold_the_unit_or_hide_the_thousands(tmp_path, network):
    path = formatted(tmp_path, ["flow"], [7200], '#,##0 "m³/h"')
    assert read_nomination(path, network()).nodes["s"].flow == (2, 2)
    path = formatted(tmp_path, ["flow [1000 m3/h]"], [7200], "#,##0.0,")
    assert "7200, shown as 7.2" in first_fault(read_nomination, path, network())


def formatted(folder, titles, values, code):
    path = workbook(folder / "day.xlsx", day=[["node", *titles], ["s", *values]])
    book = load_workbook(path)
    book["day"].cell(2, len(values) + 1).number_format = code
    book.save(path)
    return path

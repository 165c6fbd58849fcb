"""Which columns and rows of a nomination mean what: customers, directions, storages, titles."""

from dataclasses import replace
from math import inf

import pytest

from gasnlp.codegen.formats import read_network, read_nomination
from gasnlp.codegen.formats.nomination import list_days
from support.inputs import problems
from support.networks import pipe, sink, source, write_network

EXPORT = (
    "id,dataSet,indicator,periodType,periodFrom,periodTo,operatorKey,tsoEicCode,operatorLabel,"
    "pointKey,pointLabel,tsoItemIdentifier,directionKey,unit,itemRemarks,generalRemarks,value,"
    "lastUpdateDateTime,isUnlimited,flowStatus,interruptionType,restorationInformation,"
    "capacityType,capacityBookingStatus,isCamRelevant,isNA,originalPeriodFrom,isCmpRelevant,"
    "bookingPlatformKey,bookingPlatformLabel,bookingPlatformURL,interruptionCalculationRemark,"
    "pointType,idPointType,isArchived"
)
"""The columns of ENTSOG's operational data."""


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    nodes = source("s"), sink("t"), source("cave", flowMin=-900)
    parts = *nodes, pipe("p", "s", "t"), pipe("q", "s", "cave")
    network = read_network(write_network(tmp_path_factory.mktemp("tables"), *parts))
    nodes = tuple(replace(node, is_storage=node.id == "cave") for node in network.nodes)
    return replace(network, nodes=nodes)


@pytest.fixture
def table(tmp_path):
    def table(text):
        (tmp_path / "day.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return tmp_path / "day.csv"

    return table


@pytest.fixture
def read(table, network):
    return lambda text, **columns: read_nomination(table(text), replace(network, columns=columns))


def flows(nomination, measure="flow"):
    return [getattr(nomination.nodes[name], measure).lower for name in ("s", "t", "cave")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("shipper,node,flow m3/s|a,s,9|a,t,2|b,t,4|a,cave,-3", "added up|withdrawals"),
        ("Kunde,node,flow|a,s,9 m3/s|a,t,-2 m3/s|b,t,-14400 m3/h|a,cave,-3 m3/s", "added up|withd"),
        ("node,type,flow m3/s|s,entry,10|s,exit,1|t,entry,|t,exit,6|cave,exit,3", ""),
        ("node,type,flow m3/s|s,,9|t,,6|cave,entry,1|cave,exit,4", ""),
        ("node,type,flow m3/s|s,supply,9|t,demand,6|cave,injection,3", ""),
        ("node,type,flow m3/s|s,entry,9|t,exit,-6|cave,exit,-3", "withdrawals"),
        ("node,flow m3/s|s,9|t,6|cave,-3", ""),
        ("node,flow m3/s|s,9|t,6|cave,3", "read as an exit"),
        ("node,entry [m3/s],exit [m3/s]|s,9,0|t,,6|cave,1,4", ""),
        ("node,supply m3/s,demand m3/s,p min bar|s,9,,40|t,,6,40|cave,,3,40", ""),
        ("node,demand [m3/s]|s,9|t,6|cave,3", ""),
        ("id,name,node,owner,flow m3/s|1,A,s,us,9|2,B,t,us,6|3,C,cave,us,-3", ""),
        ("node,customer,active,flow m3/s|s,a,1,9|t,a,1,6|t,b,0,5|cave,a,1,-3", "added up"),
    ],
)
def test_one_day_in_many_forms(read, text, words):
    nomination = read(text)
    assert flows(nomination) == pytest.approx([9, -6, -3])
    causes = [each.cause for each in nomination.warnings]
    assert all(any(word in cause for word in words.split("|")) and words for cause in causes)
    assert bool(causes) == bool(words)


def test_customers_share_the_tightest_limit_and_the_sum_of_their_ranges(read):
    head = "customer,node,flow min kg/s,flow max kg/s,p min bar"
    wish = read(f"{head}|a,t,1,2,35|b,t,,4,45|c,t,2,2,").nodes["t"]
    assert (wish.mass_flow, wish.pressure) == ((-8, -3), (45, inf))
    assert wish.written["pressure.lower"].line == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("customer,node,flow m3/s|a,t,1|a,t,2", "duplicate id, first used in line 2"),
        ("site,node,flow m3/s|a,t,1|b,t,2", '--column "site=customer"'),
        ("customer,node,flow|a,t,1 kg/s|b,t,2 MW", "cannot be added up"),
        ("customer,node,flow m3/s|a,t,1|b,t,", "the flow is empty"),
        ("node,type,flow m3/s|t,entry,5|t,exit,2", "nominated as a source, but it is a sink"),
        ("indicator,node,type,flow MW|GCV,t,entry,1|Allocation,t,exit,2", "rows of one indicator"),
        ("operator,node,type,flow MW|x,t,entry,2|y,t,exit,2", "rows of one operator"),
        ("node,Qn [m3/s]|s,1|t,1", "'Qn [m3/s]' is unknown: add --column \"Qn [m3/s]=flow\""),
        ("node,Qn [m3/s],p min bar|s,1,30|t,1,30", '--column "Qn [m3/s]=flow"'),
        ("node,flow m3/s,scaling|s,1,1.0|t,1,0.8", "'scaling' affects the answer"),
        ("day,s m3/s,t m3/s,soil temperature [K]|1,1,1,280", "'soil temperature [K]' affects"),
        ("node,flow m3/s,type|s,1,firm", '--column "type=ignore"'),
    ],
)
def test_refusals(read, text, words):
    assert words in str(problems(read, text)[0])


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("node,Qn [m3/s],type|s,9,firm|t,6,firm|cave,-3,", {"Qn": "flow", "type": "ignore"}),
        ("node,a,b|s,9,1|t,6,1|cave,-3,1", {"a": "flow [m3/s]", "b": "ignore"}),
        ("when,s m3/s,Town [m3/s],cave m3/s,tt|1,9,6,-3,5", {"Town": "t", "tt": "ignore"}),
    ],
)
def test_the_user_says_what_a_title_means(read, text, columns):
    nomination = read(text, **columns)
    assert (flows(nomination), nomination.warnings) == ([9, -6, -3], ())


@pytest.mark.parametrize("is_snake_case", [False, True])
def test_an_export_of_the_transparency_platform(table, network, is_snake_case):
    titles, rows = EXPORT.split(","), []
    for day in (1, 2):
        for point, entry, exit_ in (("s", 9, 0), ("t", 1, 7), ("cave", 0, 3)):
            for direction, value in (("entry", entry), ("exit", exit_)):
                cells = dict.fromkeys(titles, "1") | {
                    "id": f"{day}{point}{direction}",
                    "periodFrom": f"2025-03-0{day}T06:00:00+01:00",
                    "periodTo": f"2025-03-0{day + 1}T06:00:00+01:00",
                    "pointKey": f"ITP-{len(point)}{point}",
                    "pointLabel": point,
                    "directionKey": direction,
                    "unit": "kWh/d",
                    "value": str(24_000 * value * day),
                }
                rows.append(",".join(cells.values()))
    snake = "".join(f"_{c.lower()}" if c.isupper() else c for c in EXPORT.replace("NA", "Na"))
    days = list_days(table("|".join([snake if is_snake_case else EXPORT, *rows])), network)
    assert [day.name for day in days] == ["2025-03-01", "2025-03-02"]
    assert flows(days[1].read(), "heat_power") == pytest.approx([18, -12, -6])
    assert days[1].read().warnings == ()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("exit,,5", (-5, 0)),
        ("entry,,5", (0, 5)),
        ("entry,free,", (0, inf)),
        (",free,", (-inf, inf)),
    ],
)
def test_a_storage_keeps_to_the_direction_of_its_row(read, network, cells, expected):
    nomination = read(f"node,type,flow m3/s,flow max m3/s|cave,{cells}")
    assert nomination.nodes["cave"].flow == expected
    assert read_nomination(nomination.to_frame(), network).nodes["cave"].flow == expected


def test_each_measure_reads_back_as_itself(network):
    given = {"s": "36 m3/h", "t": "7.2 t/h", "cave": {"flow": "48 MWh/d", "type": "exit"}}
    frame = read_nomination(given, network).to_frame()
    assert frame.loc["t", "mass flow [t/h]"] == 7.2
    nodes = read_nomination(frame, network).nodes
    amounts = nodes["s"].flow.lower, nodes["t"].mass_flow.lower, nodes["cave"].heat_power.lower
    assert amounts == pytest.approx((0.01, -2, -2))
    assert nodes["t"].flow == nodes["cave"].flow == (-inf, inf)

"""Networks as people lay them out give what the plain tables give, or a message with the cause."""

from dataclasses import replace
from math import inf

import pytest

import gasnlp
from gasnlp import read_network
from gasnlp.codegen.records.network import ControlValve, Pipe, Valve
from gasnlp.codegen.records.nomination import UNLIMITED
from support.inputs import problems, refusal, tables_in, workbook

NODES = "id,type,pressure min [barg],pressure max [barg]|well,entry,50,50|tee,,,|city,exit,20,"
PIPES = "id,from,to,length [km],diameter [mm]|one,well,tee,12,300|two,tee,city,8,250"
DAY = "node,flow [m3/h]|well,free|city,900"


@pytest.fixture
def read(tmp_path):
    def read(columns=None, **tables):
        return read_network(tables_in(tmp_path, **tables), columns=columns)

    return read


def gist(network):
    nodes = [(n.id, n.kind, n.pressure_min, n.pressure_max) for n in network.nodes]
    pipes = [(p.inlet, p.outlet, p.length, round(p.diameter, 9)) for p in network.arcs]
    return nodes, pipes


def causes(network):
    return " ".join(map(str, network.warnings))


PIPE_LAYOUTS = {
    "index": "pipe_no,from_bus_ID,to_bus_ID,L_km,D_mm|1,well,tee,12,300|2,tee,city,8,250",
    "numbered ends": "node2,node1,length_m,diameter_m|tee,well,12000,0.3|city,tee,8000,0.25",
    "one cell": "id;node_id;length_km;diameter_mm|a;['well', 'tee'];12;300|b;('tee','city');8;250",
    "arrow": "ends,length [km],bore [mm]|well -> tee,12,300|tee -> city,8,250",
    "hyphen": "nodes,length [km],bore [mm]|well-tee,12,300|tee to city,8,250",
    "a source": "source_id;node_id;length_km;D_mm|x;well, tee;12;300|y;tee,city;8;250",
    "empty column": "node i,node j,L_km,D_mm,max_cap_M_m3_per_d|well,tee,12,300,|tee,city,8,250,",
    "German": "Nr;von;nach;Länge [km];Außendurchmesser [mm];Wandstärke [mm]"
    "|1;well;tee;12;315;7,5|2;tee;city;8;260;5",
    "provenance": "source,from_bus,to_bus,length_km,diameter_mm,DN"
    "|survey,well,tee,12,300,300|map,tee,city,8,250,250",
    "nested": "id;from;to;param|a;well;tee;{'length_km': 12, 'diameter_mm': 300.0, 'owner': None}"
    '|b;tee;city;{"length_km": 8, "diameter_mm": 250}',
}


@pytest.mark.parametrize("layout", PIPE_LAYOUTS)
def test_layouts_of_pipes(read, layout):
    network = read(nodes=NODES, pipes=PIPE_LAYOUTS[layout])
    assert gist(network) == gist(read(nodes=NODES, pipes=PIPES))
    assert "ignored" not in causes(network)


def test_tables_under_other_names_and_the_ends_apart(read):
    plain = gist(read(nodes=NODES, pipes=PIPES))
    network = read(north_bus=NODES, edges_north=PIPES)
    assert gist(network) == plain
    assert "north_bus.csv: read as the table 'nodes'" in causes(network)
    assert gist(read(with_compressor_nodes=NODES, with_compressor_pipes=PIPES)) == plain
    assert '--column "FILE=nodes"' in refusal(read, places=NODES, pipes=PIPES)
    ends = "id,from,to|two,tee,city|one,well,tee"
    sizes = "id,length [km],diameter [mm]|one,12,300|two,8,250"
    assert gist(read(Knoten=NODES, links=ends, pipelines=sizes)) == plain


def test_types_and_blanks_under_any_title(read):
    nodes = "id,role,p_lb_barg,p_ub_barg,gas|well,Source,50,50,-|tee,,n/a,-,None|city,load,20,,"
    assert gist(read(nodes=nodes, pipes=PIPES)) == gist(read(nodes=NODES, pipes=PIPES))


def test_a_row_of_data_is_no_header_though_its_id_is_a_title(read):
    nodes, pipes = "tag;a;b|n1;2;6|n2;2;6", "from,to,length_m,diameter_m|n1,n2,9,0.1"
    assert [node.id for node in read(nodes=nodes, pipes=pipes).nodes] == ["n1", "n2"]


def test_flows_beside_a_reference_pressure_are_demands(read):
    nodes = "id,type,pressure [barg],flow [m3/s]|well,reference,50,|tee,,,{}|city,,,4"
    network = read(nodes=nodes.format(0), pipes=PIPES)
    assert [node.kind for node in network.nodes] == ["source", "innode", "sink"]
    assert network.nomination.nodes["city"].flow == (-4, -4)
    assert "read as a demand" in causes(network)
    assert "enters or leaves" in refusal(read, nodes=nodes.format(-1), pipes=PIPES)


def test_the_id_of_a_node_is_what_the_arcs_name(read):
    nodes = "id,town,type|1,well,supply node|2,tee,transit|3,city,Demand"
    network = read(nodes=nodes, pipes=PIPES)
    assert [(node.id, node.kind, node.labels) for node in network.nodes] == [
        ("well", "source", {"id": "1"}),
        ("tee", "innode", {"id": "2"}),
        ("city", "sink", {"id": "3"}),
    ]


def test_ids_that_are_absent_or_count_per_table(read):
    twins = "from,to,length [km],diameter [mm]|well,tee,1,90|well,tee,1,90|tee,city,1,90"
    assert list(read(nodes=NODES, pipes=twins).arc_index) == [
        "well-tee-1",
        "well-tee-2",
        "tee-city",
    ]
    counted = read(nodes=NODES, pipes=PIPE_LAYOUTS["index"], valves="id,from,to|2,well,city")
    assert list(counted.arc_index) == ["pipe_1", "pipe_2", "valve_2"]


def test_one_table_for_all_arcs(read):
    arcs = (
        "id,type,from,to,length [km],diameter [mm],MOP [barg]"
        "|one,pipeline,well,tee,12,300,70|gate,Valve,tee,city,0.01,200,40|cut,regulator,tee,city,,,"
    )
    network = read(nodes=NODES, arcs=arcs)
    assert list(map(type, network.arcs)) == [Pipe, Valve, ControlValve]
    assert [node.pressure_max for node in network.nodes[1:]] == [41.01325] * 2
    assert "not 'pump'" in refusal(read, nodes=NODES, arcs=arcs.replace("regulator", "pump"))
    assert "not 'check valve'" in refusal(read, nodes=NODES, pipes=arcs.replace("V", "check v"))


def flows(network):
    wishes = network.nomination.nodes.items()
    return {name: tuple(3600 * end for end in wish.flow) for name, wish in wishes}


def test_demands_and_set_pressures_in_the_node_table(read):
    nodes = "id,pressure [barg],pressure min [barg],demand [m3/h]|well,50,,0|tee,,,0|city,,20,900"
    network, plain = read(nodes=nodes, pipes=PIPES), read(nodes=NODES, pipes=PIPES, nomination=DAY)
    assert (gist(network), flows(network)) == (gist(plain), flows(plain))
    unsigned = nodes.replace("demand [m3/h]", "flow_m3_per_h")
    assert '--column "flow_m3_per_h=demand"' in refusal(read, nodes=unsigned, pipes=PIPES)
    assert flows(read({"flow_m3_per_h": "demand"}, nodes=unsigned, pipes=PIPES)) == flows(plain)


def test_a_node_that_feeds_and_takes(read):
    nodes = "id,type,supply max [m3/h],demand [m3/h]|well,,720,360|tee,storage,,36|city,,,72"
    network = read(nodes=nodes, pipes=PIPES)
    assert flows(network) == {"well": (-360, 360), "tee": (-36, -36), "city": (-72, -72)}
    assert network.nodes[0].flow_max == 0.2


def test_entries_and_exits_in_tables_of_their_own(read):
    network = read(
        nodes="id,pressure min [barg]|well,|tee,|city,20",
        pipes=PIPES,
        ext_grid=",junction,p_barg,in_service|0,well,50,True",
        gas_loads="Load_No,Node,Load_m3_h,in_service|1,city,360,1|2,city,540,1|3,tee,99,0",
    )
    plain = read(nodes=NODES, pipes=PIPES, nomination=DAY)
    assert gist(network) == gist(plain)
    assert flows(network) == {"well": UNLIMITED, "city": pytest.approx((-900, -900))}


def test_a_table_of_demands_beside_typed_nodes_is_just_a_nomination(read):
    network = read(nodes=NODES, pipes=PIPES, demand=DAY)
    assert network.nomination is None
    assert "demand.csv" not in causes(network)


def test_a_storage_has_a_limit_for_each_direction(read):
    nodes = "id,type,withdrawal max [m3/s],injection max [MW]|well,entry,,|tee,storage,5,3|city,,,"
    store = read(nodes=nodes, pipes=PIPES).nodes[1]
    assert (store.is_storage, store.flow_min, store.flow_max) == (True, -inf, 5)
    assert (store.heat_power_min, store.heat_power_max) == (-3, inf)


def test_the_user_says_what_a_title_means(read, tmp_path):
    odd = "mark,a,b,far [km],wide|one,well,tee,12,300|two,tee,city,8,250"
    (fault,) = problems(read, nodes=NODES, pipes=odd)
    assert "'from' and 'to' are missing" in fault.cause
    assert "'mark'" in fault.cause
    assert '--column "a=from"' in fault.cause
    said = {"mark": "id", "a": "from", "b": "to", "far": "length", "wide": "diameter [mm]"}
    plain = gist(read(nodes=NODES, pipes=PIPES))
    assert gist(read(said, nodes=NODES, pipes=odd)) == plain
    rows = "|".join(f"column,{title}={meaning}" for title, meaning in said.items())
    settings = f"setting,value|{rows}|column,steel=pipes"
    assert gist(read(nodes=NODES, steel=odd, settings=settings)) == plain
    assert "did you mean 'from'" in refusal(read, {"a": "frm"}, nodes=NODES, pipes=odd)


def test_meanings_reach_the_nomination_and_every_question(tmp_path):
    folder = tables_in(tmp_path, nodes=NODES, pipes=PIPES.replace("from", "a"))
    day = tmp_path / "day.csv"
    day.write_text("where,much [m3/h]\nwell,900\ncity,900\n", encoding="utf-8")
    said = {"a": "from", "where": "node", "much": "flow"}
    assert (
        "pipes.csv as pipes: id, a as from" in gasnlp.inspect(folder, day, columns=said).tables[1]
    )
    quick = {"columns": said, "sequence": "basic"}
    assert gasnlp.validate(folder, day, **quick).verdict == "feasible"
    study = gasnlp.study(folder, [day], out=tmp_path / "study", jobs=1, **quick)
    assert list(study.runs.verdict) == ["feasible"]


@pytest.mark.parametrize(
    ("title", "cell", "said"),
    [
        ("efficiency", "0.9", "'efficiency' affects the answer"),
        ("num_parallel", "2", "'num_parallel' affects the answer"),
        ("ratio max", "1.4", "'ratio max' affects the answer"),
        ("soil temperature [°C]", "8", "give it in the table conditions"),
        ("tested at [bar]", "90", "'tested at [bar]' is unknown"),
        ("PRmax", "3", "'PRmax' is unknown"),
        ("load_max", "3", "'load_max' is unknown"),
    ],
)
def test_a_column_that_may_change_the_answer_is_never_dropped(read, title, cell, said):
    pipes = f"id,from,to,length [km],diameter [mm],{title}|one,well,city,12,300,{cell}"
    assert said in refusal(read, nodes=NODES, pipes=pipes)
    assert len(read({title: "ignore"}, nodes=NODES, pipes=pipes).arcs) == 1
    assert len(read(nodes=NODES, pipes=pipes.removesuffix(cell)).arcs) == 1


@pytest.mark.parametrize(
    "pipes", [PIPES.replace(",300", ",DN 300"), PIPES.replace("diameter", "DN")]
)
def test_a_nominal_size_is_no_diameter(read, pipes):
    (fault,) = problems(read, nodes=NODES, pipes=pipes)
    assert "inner diameter" in fault.cause


def test_a_fault_that_repeats_is_said_once(read):
    nodes = NODES + "".join(f"|n{number},misc,," for number in range(400))
    (fault,) = problems(read, nodes=nodes, pipes=PIPES)
    assert fault.line == 5
    assert fault.cause.endswith('"misc=junction" or the like (and 399 more like it)')
    assert len(read({"misc": "junction"}, nodes=nodes, pipes=PIPES).nodes) == 403


def test_no_table_goes_unmentioned(read):
    more = {"owners": "company,phone|North,12", "conditions": "id,pressure max [barg]|one,3"}
    named = causes(read(nodes=NODES, pipes=PIPES, monday=DAY, **more))
    assert ["owners" in named, "conditions" in named, "monday" in named] == [True, True, False]
    assert '--column "bypass_2030=' in refusal(read, nodes=NODES, pipes=PIPES, bypass_2030=PIPES)
    assert "pipes_old.csv: holds arcs" in refusal(read, nodes=NODES, pipes=PIPES, pipes_old=PIPES)
    for name in ("planned_valves", "gate_stations"):
        assert name in refusal(read, nodes=NODES, pipes=PIPES, **{name: "tag,a,b|v,well,tee"})
    assert len(read(nodes=NODES, pipes=PIPES, valve_shut=DAY).arcs) == 2
    loop = PIPES.replace("one", "three").replace("two", "four")
    assert len(read({"more": "pipes"}, nodes=NODES, pipes=PIPES, more=loop).arcs) == 4


def test_a_workbook_with_other_names_gives_its_nomination(tmp_path):
    sheets = {"gas nodes": NODES, "links": PIPES, "Monday": DAY}
    rows = {name: [row.split(",") for row in text.split("|")] for name, text in sheets.items()}
    book = workbook(tmp_path / "grid.xlsx", **rows)
    assert gasnlp.read_nomination(book, read_network(book)).nodes["city"].flow.upper == -0.25


@pytest.mark.parametrize("target", ["again", "again.xlsx"])
def test_descriptions_idle_arcs_and_measures_survive_convert(read, tmp_path, target):
    network = read(
        {"crew": "label"},
        nodes="id,name,type,flow max,x [km],y [km]|well,Well,entry,2 kg/s,0,0"
        "|tee,,storage,9 MW,1,0|city,Old town,exit,70 m3/h,1,2",
        pipes="id,from,to,length [km],diameter [mm],capacity [MW],owner,crew,status,type"
        "|one,well,tee,12,300,80,North,7,operating,PE|two,tee,city,8,250,,,,,"
        "|new,well,city,5,200,,,,planned,",
    )
    assert network.arcs[0].labels == {"owner": "North", "crew": "7", "type": "PE"}
    assert network.nodes[2].position == (1000, 2000)
    gasnlp.convert(network, out=tmp_path / target)
    again = read_network(tmp_path / target)
    for part in ("nodes", "arcs", "out_of_service"):
        before, after = (
            [(replace(e, line=0), e.labels) for e in getattr(n, part)] for n in (network, again)
        )
        assert before == after
    assert [warning.cause for warning in again.warnings] == [
        "left out, as it is closed or out of service"
    ]

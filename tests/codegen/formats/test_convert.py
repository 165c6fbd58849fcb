import re

import pytest
from lxml import etree
from openpyxl import load_workbook

import gasnlp
from gasnlp.codegen.formats import WhatIf, list_nominations, read_together, store
from gasnlp.codegen.records.instance import make_instance
from support import networks as xml
from support.inputs import problems, refusal

SCHEMAS = {
    ".net": "Gas",
    ".cs": "CompressorStations",
    ".cdf": "CombinedDecisions",
    ".scn": "Scenario",
}


def essence(network, nomination):
    """All that a model is built from, to the last digit."""
    instance = make_instance(network, nomination)
    arcs = instance.network.arcs
    bounds = (
        instance.technical_pressure,
        instance.contract_pressure,
        instance.volume,
        instance.heat_power,
    )
    parts = [*instance.network.nodes, *arcs, *instance.gases]
    parts += [(each.lower.tolist(), each.upper.tolist()) for each in bounds]
    parts += [instance.soil_temperature(arc.id) for arc in arcs if arc.kind == "pipe"]
    parts += [instance.ambient_temperature(a.id) for a in arcs if a.kind == "compressorStation"]
    texts = [re.sub(r"\bline=\w+", "", repr(part)).replace("-0.0,", "0.0,") for part in parts]
    return [*texts, network.rules]


@pytest.fixture
def rich(tmp_path):
    """What the example and GasLib's own networks lack."""
    net = xml.write_network(
        tmp_path,
        xml.source("in", pressureMin=(3.125, "barg")),
        xml.sink("out", flowMin=-10),
        xml.sink("free"),
        xml.innode("mid"),
        xml.control_valve(
            "cv",
            "mid",
            "out",
            pressureSet=(20, "barg"),
            pressureDifferentialMax=None,
            pressureDifferentialMin=None,
        ),
        xml.pipe("p", "in", "mid", speedLimit=12, operatingVolumeFlowMax=(3, "m_cube_per_s")),
        xml.station("st", "mid", "free", dragFactorIn=2, diameterIn=500, fuelGasVertex="mid"),
    )
    drives = [
        xml.drive("motor", "electricMotor"),
        xml.drive("steam", "steamTurbine", explicit=0, powerMin=100, powerMax=9000),
    ]
    units = [xml.turbo("t", "motor"), xml.piston("k", "steam")]
    xml.write_stations(tmp_path, xml.machinery("st", units, drives))
    scn = xml.write_scenario(
        tmp_path,
        xml.entry("in", (10, 90), calorificValue=39),
        xml.exit_("out", power=250, contractPressureMin=(5, "barg")),
        xml.tag("innode", xml.bounds("pressure", (None, 90), "bar"), id="mid"),
        xml.tag("pipe", id="p", physicalPressureMax=85, contractPressureMax=84),
        xml.tag("controlValve", id="cv", pressureSet=22, gasPreheaterExisting=1),
        soilTemperature=280,
    )
    return read_together(net, scn)


@pytest.fixture
def winter(example):
    return read_together(example, example / "winter.scn")


@pytest.mark.parametrize("case", ["rich", "winter"])
def test_every_format_gives_back_the_same(request, tmp_path, case):
    records = request.getfixturevalue(case)
    expected = essence(*records)
    for target in (tmp_path / "book.xlsx", tmp_path / "tables"):
        gasnlp.convert(*records, out=target)
        records = read_together(target, None)
        assert essence(*records) == essence(*read_together(target, target)) == expected
    files = gasnlp.convert(*records, out=tmp_path / "back" / "back.net")
    records = read_together(files[0], files[-1])
    assert essence(*records) == expected
    assert records[0].nodes[0].written["pressure_min"].gauge == (case == "rich")
    stored = read_together(*(store(record, tmp_path) for record in records))
    assert essence(*stored) == expected
    assert stored[0].nodes[0].written == records[0].nodes[0].written


def assert_valid(files, gaslib):
    if not (gaslib / "schema").is_dir():
        pytest.skip("GASLIB_DIR holds no schemas")
    for file in files:
        schema = etree.XMLSchema(etree.parse(gaslib / "schema" / f"{SCHEMAS[file.suffix]}.xsd"))
        schema.assertValid(etree.parse(file))


@pytest.mark.parametrize("name", ["GasLib-24", "GasLib-582", "GasLib-Integration"])
def test_gaslib_comes_back_from_a_workbook(gaslib, tmp_path, name):
    records = read_together(gaslib / name, list_nominations(gaslib / name)[0])
    gasnlp.convert(*records, out=tmp_path / "book.xlsx")
    files = gasnlp.convert(tmp_path / "book.xlsx", out=tmp_path / "back.net")
    assert essence(*read_together(files[0], files[-1])) == essence(*records)
    assert_valid(files, gaslib)


def test_gaslib_files_are_valid_whatever_the_ids_and_rules(rich, gaslib, tmp_path, caplog):
    tables = gasnlp.read_network(rich[0]).tables()
    tables["pipes"] = tables["pipes"].rename(index={"p": "mid"}).assign(**{"loss coefficient": 3})
    tables["valves"] = {"id": ["1 ä"], "from": ["in"], "to": ["mid"], "state": ["open or closed"]}
    files = gasnlp.convert(
        gasnlp.Network.from_tables(**tables), out=tmp_path / "odd.net", lossy=True
    )
    assert_valid([*files, *gasnlp.convert(*rich, out=tmp_path / "rich.net")], gaslib)
    assert "mid: GasLib has no place for its loss coefficient" in caplog.text
    assert "does not allow this id: written as mid_2 (and 1 more" in caplog.text
    assert len(gasnlp.read_network(files[0]).rules[0].alternatives) == 2


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        ("city_line:friction factor=0.02", "friction factor"),
        ("moor_station:ratio max=1.2", "ratio max"),
        ("city:wobbe min=45 MJ/m3", "wobbe min"),
    ],
)
def test_gaslib_loses_what_changes_the_answer_only_if_asked(folder, tmp_path, change, lost):
    network, out = gasnlp.read_network(folder).changed(change), tmp_path / "new" / "x.net"
    assert f"no place for its {lost}" in refusal(gasnlp.convert, network, out=out)
    assert not out.exists()
    assert out in gasnlp.convert(network, out=out, lossy=True)


def test_text_stays_text(tmp_path):
    ids = ["=1+1", "'quoted", "007", "-5", "total", "a,b"]
    nodes = {"id": [f"'{name}" for name in ids], "type": "entry", "pressure max [bar]": 5}
    pipes = {"id": ["@p"], "from": ["=1+1"], "to": ["007"], "length": "1 km", "diameter": "1 m"}
    network = gasnlp.Network.from_tables(nodes=nodes, pipes=pipes)
    for target in (tmp_path / "book.xlsx", tmp_path / "tables"):
        gasnlp.convert(network, out=target)
        assert list(gasnlp.read_network(target).node_index) == ids
    assert {cell.data_type for cell in load_workbook(tmp_path / "book.xlsx")["nodes"]["A"]} == {"s"}
    assert "\n'=1+1," in (tmp_path / "tables" / "nodes.csv").read_text("utf-8")


def test_no_file_is_replaced_or_left_stale_unasked(winter, tmp_path):
    target = tmp_path / "tables"
    assert gasnlp.convert(*winter, out=target) == gasnlp.convert(*winter, out=target)
    (tmp_path / "less.toml").write_text('remove = ["filter", "meter"]')
    less = WhatIf.of(tmp_path / "less.toml").apply(*winter)
    found = problems(gasnlp.convert, *less, out=target)
    assert any(p.file.endswith("resistors.csv") and "would be read" in p.cause for p in found)
    gasnlp.convert(*less, out=target, overwrite=True)
    assert "meter" not in gasnlp.read_network(target).arc_index
    assert "must be X.net, X.m, X.xlsx" in refusal(gasnlp.convert, *winter, out=tmp_path / "x.csv")


def test_the_example_as_a_workbook(winter, tmp_path):
    (book,) = gasnlp.write_example(tmp_path / "copy", tables=True)
    assert gasnlp.write_example(tmp_path / "copy", tables=True) == [book]
    assert essence(*read_together(book, None)) == essence(*winter)


def test_a_stored_file_makes_no_other_object(tmp_path):
    path = tmp_path / "network.gasnlp.json"
    path.write_text('{"format": 1, "record": {"$": "Path"}}')
    assert "is damaged" in refusal(gasnlp.read_network, path)

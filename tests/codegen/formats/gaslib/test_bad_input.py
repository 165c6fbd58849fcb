import tracemalloc

import pytest

from gasnlp.codegen.formats import limits, read_bytes, read_network, read_nomination
from support.inputs import edit, problems, refusal, write_zip
from support.networks import pipe, sink, source, write_network


@pytest.mark.parametrize(
    ("suffix", "old", "new", "element", "words"),
    [
        ("net", 'to="hub"', 'to="Hubb"', "pipe ring_southwest", "did you mean 'hub'?"),
        ("net", 'to="hub"', 'to="west_gate"', "pipe ring_southwest", "at the same node"),
        ("net", 'id="ascent"', 'id="hill_line"', "pipe hill_line", "duplicate id, first used in"),
        ("net", 'id="ascent"', "", None, "lacks the attribute id"),
        ("net", 'unit="km"', 'unit="yard"', "pipe north_line", "unknown unit 'yard': use m, mm"),
        ("net", 'value="900"', 'value="NaN"', "pipe north_line", "'NaN' is not a number"),
        ("net", 'value="900"', 'value="INF"', "pipe north_line", "must be finite"),
        ("net", 'value="900"', 'value="0"', "pipe north_line", "must be positive, but is 0 mm"),
        (
            "net",
            '"km" value="20"',
            '"km" value="-20"',
            "pipe north_line",
            "length: must be positive",
        ),
        (
            "net",
            'fuelGasVertex="moor_in"',
            'fuelGasVertex="moorin"',
            "compressorStation moor_station",
            "'moor_in'",
        ),
        ("net", 'Existing="1"', 'Existing="ja"', "compressorStation moor_station", "one of 0, 1"),
        (
            "cs",
            '<compressor id="piston"',
            '<compressor id="pistol"',
            "compressor pistol",
            "missing",
        ),
        ("cs", 'drive="turbine"', 'drive="turbin"', "turboCompressor turbo_1", "unknown drive"),
        ("cs", 'id="hill_station"', 'id="hill"', "compressorStation hill", "unknown compressor st"),
        (
            "cdf",
            '<decision id="compress">',
            '<validity/><decision id="c">',
            "decisionGroup moor",
            "validity",
        ),
        (
            "cdf",
            'mode="active"',
            'mode="active" flowDirection="1"',
            "compressorStation moor_station",
            "against",
        ),
    ],
)
def test_a_fault_names_file_line_element_and_cause(folder, suffix, old, new, element, words):
    path = folder / f"example.{suffix}"
    line = edit(path, old, new)
    (problem,) = problems(read_network, folder)
    assert (problem.file, problem.line, problem.element) == (str(path), line, element)
    assert words in problem.cause


def test_all_faults_of_all_files_at_once(folder):
    edit(folder / "example.net", 'value="900"', 'value=""')
    edit(folder / "example.net", 'to="hub"', 'to="hubb"')
    edit(folder / "example.cs", "</compressorStations>", "")
    edit(folder / "example.cdf", 'value="0"', 'value="2"')
    found = problems(read_network, folder)
    assert [problem.file.rpartition(".")[2] for problem in found] == ["net", "net", "cs", "cdf"]


@pytest.mark.parametrize(
    ("kind", "words"), [("splitPipe", "not supported"), ("pype", "mean 'pipe'")]
)
def test_arc_types_that_are_refused(tmp_path, kind, words):
    net = write_network(tmp_path, source("s"), sink("t"), pipe("p", "s", "t").replace("pipe", kind))
    assert words in refusal(read_network, net)


def test_lines_are_right_far_into_a_file(folder):
    net = folder / "example.net"
    edit(net, "<framework:connections>", "\n" * 70_000 + "<framework:connections>")
    lines = [edit(net, 'value="900"', 'value="x"'), edit(net, 'to="hub"', 'to="x"')]
    assert [problem.line for problem in problems(read_network, net)] == lines


def test_swapped_files(folder):
    assert "but this is a nomination" in refusal(read_network, folder / "winter.scn")
    assert "right order" in refusal(read_nomination, folder / "example.net", read_network(folder))
    assert "but this is a decision file" in refusal(read_network, folder, cs=folder / "example.cdf")


def test_files_of_another_network(folder, tmp_path):
    net = write_network(tmp_path, source("s"), sink("t"), pipe("p", "s", "t"))
    assert "another network" in refusal(read_network, net, cs=folder / "example.cs")
    assert "another network" in refusal(read_nomination, folder / "winter.scn", read_network(net))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"*Vertices 3\n1 a\n", "this is not XML"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
        (b"<html><body/></html>", "XML with the root <html>"),
        (b"<network>\n<nodes>\n<sink id=", ":3: the XML is cut off"),
        (b"<network/>", "has no nodes"),
        (
            b'<?xml version="1.0"?>\n<!-- c -->\n<!DOCTYPE n [<!ENTITY a "b">]><network/>',
            ":3: a DOCTYPE",
        ),
        ('<!DOCTYPE network SYSTEM "local.dtd"><network/>'.encode("utf-16"), "DOCTYPE"),
        (b'<?xml version="1.0"?><?xml version="1.0" encoding="UTF-7"?>+ADw-network/>', "malformed"),
        (b"<network>\n<f:nodes>\n</network>\n\n<a/>", ":3: the XML is malformed: Opening and end"),
        (b"<network>&a;</network>", "malformed"),
        (b"<network>" * 5000, "malformed"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_files_that_are_no_network(tmp_path, data, words):
    (tmp_path / "a.net").write_bytes(data)
    assert words in refusal(read_network, tmp_path / "a.net")


def test_paths_that_are_no_file(tmp_path):
    assert "no such file" in refusal(read_network, tmp_path / "a.net")
    assert "no such file" in refusal(read_network, tmp_path / "a.zip")
    assert "holds no .net file" in refusal(read_network, tmp_path)
    assert "cannot be read" in refusal(read_network, tmp_path / ("a" * 5000))
    (tmp_path / "b.zip").write_bytes(b"PK\x03\x04 and no more")
    assert "damaged" in refusal(read_network, tmp_path / "b.zip")


@pytest.mark.parametrize("name", ["../a.net", "/a.net", "..\\a.net", "C:/a.net"])
def test_members_that_lead_out_of_a_zip(tmp_path, name):
    assert "leads out" in refusal(read_network, write_zip(tmp_path / "a.zip", {name: "x"}))


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "a.net").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    archive = write_zip(tmp_path / "a.zip", {"a.net": bytes(limits.FILE_BYTES + 1)})
    tracemalloc.start()
    try:
        assert "limit of 128 MB" in refusal(read_network, tmp_path / "a.net")
        assert "limit of 128 MB" in refusal(read_network, archive)
        assert tracemalloc.get_traced_memory()[1] < 5 * limits.MEGABYTE
    finally:
        tracemalloc.stop()


def test_too_many_elements_members_or_faults(tmp_path, monkeypatch):
    net = tmp_path / "a.net"
    net.write_text("<network>" + "<a/>" * limits.XML_ELEMENTS, encoding="utf-8")
    assert "XML elements" in refusal(read_network, net)

    net = write_network(tmp_path, source("s"), *(pipe(f"p{i}", "s", "t") for i in range(500)))
    (found,) = problems(read_network, net)
    assert found.cause.endswith("(and 499 more like it)")

    net = write_network(tmp_path, source("s"), *(pipe(f"p{i}", "s", f"t{i}") for i in range(500)))
    assert len(problems(read_network, net)) == 5
    monkeypatch.setattr(limits, "PROBLEMS", 3)
    found = problems(read_network, net)
    assert (len(found), found[-1].cause) == (4, "stopped after 3 problems")

    monkeypatch.setattr(limits, "ZIP_MEMBERS", 2)
    archive = write_zip(tmp_path / "a.zip", dict.fromkeys("abc", ""))
    assert "limit of 2 files" in refusal(read_bytes, archive / "a")

"""A limit remembers its own number, unit, file and line."""

from pathlib import Path

import pytest

from gasnlp.codegen.formats import read_network, read_nomination
from gasnlp.codegen.records.network import CompressorStation
from support import networks as build


def test_each_quote_stands_in_its_line(folder):
    network = read_network(folder)
    nomination = read_nomination(folder / "winter.scn", network)
    machines = [c for s in network.arcs_of(CompressorStation) for c in s.machinery.compressors]
    records = (*network.nodes, *network.arcs, *machines, *(each.drive for each in machines))
    for record in (*records, *nomination.nodes.values()):
        assert record.written
        for field, quote in record.written.items():
            line = Path(quote.file).read_text(encoding="utf-8").split("\n")[quote.line - 1]
            assert f"<{quote.name}" in line
            assert "_coeff_" in line or float(line.split('value="')[1].split('"')[0]) == quote.value
            assert hasattr(record, field.split(".")[0])
            assert quote.gauge == ("barg" in line)
    for group in network.rules:
        assert group.id in Path(group.file).read_text(encoding="utf-8").split("\n")[group.line - 1]


def test_an_exits_range_is_turned_with_its_quotes(tmp_path):
    parts = build.source("s"), build.sink("t"), build.pipe("p", "s", "t")
    network = read_network(build.write_network(tmp_path, *parts, networkPipeSpeedLimit=20))
    wish = read_nomination({"t": ("1 m3/s", "7200 m3/h")}, network).nodes["t"]
    assert wish.flow == pytest.approx((-2, -1))
    assert wish.written["flow.lower"][:3] == ("flow max", 7200, "m3/h")
    assert network.arcs[0].written["speed_limit"].name == "networkPipeSpeedLimit"

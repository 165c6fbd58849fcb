"""A damaged file gives a result or an InputError, and nothing else."""

import random
import re
from math import isfinite

import pytest
from openpyxl import Workbook

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import read_network, read_nomination
from gasnlp.codegen.records.network import Pipe
from support.inputs import write_zip

ROUNDS = 120
TABLE = 'Winter\nnode;type;flow [m3/s];p min [bar]\nnorth;entry;"5,5";\ncity;exit;5,5;30\n'
WORDS = [
    *("", " ", "0", "-1", "1e308", "1e-320", "nan", "-INF", "1,5", "1,234", "9" * 5000, "٣", "²"),
    *("hub", "turbo_1", "moor_station", "bar", "km", "both", "bypass", "&amp;", "ä", "'", "{a}b"),
    *("pipe", "valve", "sink", "innode", "steamTurbine", "stage", "scenario", "nodes", "a:b"),
]


def mutated(data, generator):
    """One change: to a value, a tag, a line or a byte."""
    word = generator.choice(WORDS).encode()
    lines = data.splitlines(keepends=True) or [b""]
    place, line = generator.randrange(len(data) + 1), generator.randrange(len(lines))
    match generator.randrange(8):
        case 0 | 1 | 2 if values := list(re.finditer(rb'(?<==")[^"]*|(?<=;)[^;\n]*', data)):
            start, end = generator.choice(values).span()
            return data[:start] + word + data[end:]
        case 3 if tags := re.findall(rb"<(\w+)", data):
            return re.sub(rb"(</?)%s\b" % generator.choice(tags), rb"\g<1>" + word, data)
        case 4:
            return b"".join(lines[:line] + lines[line + 1 :])
        case 5:
            return b"".join([*lines[:line], generator.choice(lines), *lines[line:]])
        case 6:
            return data[:place]
    return data[:place] + generator.randbytes(1) + data[place + 1 :]


@pytest.mark.parametrize(
    "name", ["example.net", "example.cs", "example.cdf", "winter.scn", "a.csv", "a.xlsx", "a.zip"]
)
def test_mutated_files(folder, name):
    (folder / "a.csv").write_text(TABLE, encoding="utf-8")
    write_zip(folder / "a.zip", {"winter.scn": (folder / "winter.scn").read_bytes()})
    book = Workbook()
    for row in TABLE.replace('"', "").splitlines():
        book.active.append(row.split(";"))
    book.save(folder / "a.xlsx")

    path, clean_network = folder / name, read_network(folder / "example.net")
    clean, generator, outcomes = path.read_bytes(), random.Random(name), set()
    for number in range(ROUNDS):
        data = clean
        for _ in range(number % 4):
            data = mutated(data, generator)
        path.write_bytes(data)
        try:
            if name.startswith("example"):
                assert_usable(read_network(folder / "example.net"))
            else:
                nodes = read_nomination(path, clean_network).nodes
                assert nodes.keys() <= clean_network.node_index.keys()
                assert "nan" not in repr([(node.flow, node.pressure) for node in nodes.values()])
            outcomes.add("read")
        except InputError as error:
            assert all(problem.file and problem.cause for problem in error.problems)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def assert_usable(network):
    assert (network.inlets != network.outlets).all()
    assert all(isfinite(node.pressure_min + node.pressure_max) for node in network.nodes)
    assert all(pipe.length > 0 < pipe.roughness < pipe.diameter for pipe in network.arcs_of(Pipe))
    for group in network.rules:
        for demand in (demand for each in group.alternatives for demand in each.demands):
            assert demand.states <= set(network.arcs[network.arc_index[demand.arc]].states)

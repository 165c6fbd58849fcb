import pytest
from lxml import etree

from gasnlp import write_example
from gasnlp.codegen.formats import read_network, read_nomination
from support.inputs import refusal

SCHEMAS = {
    ".net": "Gas",
    ".cs": "CompressorStations",
    ".cdf": "CombinedDecisions",
    ".scn": "Scenario",
}


def test_files_follow_the_schemas(folder, gaslib):
    for path in folder.iterdir():
        schema = gaslib / "schema" / f"{SCHEMAS[path.suffix]}.xsd"
        if not schema.exists():
            pytest.skip("GASLIB_DIR holds no schemas")
        etree.XMLSchema(etree.parse(schema)).assertValid(etree.parse(path))


@pytest.mark.parametrize("name", ["winter.scn", "overload.scn", "hydrogen.scn"])
def test_nominations_balance_within_the_flow_bounds(folder, name):
    network = read_network(folder)
    flows = {
        id: node.flow.lower for id, node in read_nomination(folder / name, network).nodes.items()
    }
    assert sum(flows.values()) == pytest.approx(0, abs=1e-9)
    assert all(abs(flows.get(node.id, 0)) <= node.flow_max for node in network.nodes)


def test_every_type_of_arc_is_there(folder):
    assert len({arc.kind for arc in read_network(folder).arcs}) == 7


def test_an_edited_file_is_kept(folder):
    assert set(write_example(folder)) == set(folder.iterdir())
    (folder / "winter.scn").write_text("mine", encoding="utf-8")
    (folder / "example.net").unlink()
    assert "differs from the example" in refusal(write_example, folder)
    assert (folder / "winter.scn").read_text(encoding="utf-8") == "mine"
    assert not (folder / "example.net").exists()
    assert "cannot be written" in refusal(write_example, folder / "winter.scn" / "below")

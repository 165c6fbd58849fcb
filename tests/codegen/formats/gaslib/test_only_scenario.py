"""A network's folder or zip stands for its one .scn file too."""

import pytest

from gasnlp.codegen.formats import read_network, read_together
from support.inputs import refusal, write_zip


@pytest.mark.parametrize("form", ["folder", "zip", "file", "object"])
def test_the_only_scenario_is_found_and_named(example, tmp_path, form):
    for name in ("overload.scn", "hydrogen.scn"):
        (example / name).unlink()
    members = {f"data/{path.name}": path.read_bytes() for path in example.iterdir()}
    given = {
        "folder": example,
        "zip": write_zip(tmp_path / "all.zip", members),
        "file": example / "example.net",
        "object": read_network(example),
    }[form]
    nomination = read_together(given, None)[1]
    assert nomination.nodes == read_together(example, example / "winter.scn")[1].nodes
    assert "winter.scn" in nomination.reading


def test_of_several_one_is_named(example):
    assert f"such as {example / 'hydrogen.scn'}" in refusal(read_together, example, None)

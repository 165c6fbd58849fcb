"""Files as earlier releases stored them. A new format adds samples, and edits none."""

from pathlib import Path

import pytest

import gasnlp

FORMAT_1 = Path(__file__).parent / "stored" / "format-1"
RESULT = FORMAT_1 / "study/runs/overload/basic-sequential-ipopt"


def test_a_study_and_its_result_open_whole():
    study = gasnlp.load_study(FORMAT_1 / "study")
    assert list(study.runs["verdict"]) == ["infeasible"]
    assert list(study.stages["stage"]) == ["basic"]
    result = gasnlp.load_result(study.folder / study.runs["folder"][0])
    assert (len(result.nodes), len(result.arcs), len(result.machines)) == (20, 21, 2)
    assert result.violations["amount"][0] == pytest.approx(result.max_violation)
    assert result.ways_out[-1].changes[0].element == "city_line"
    assert result.decisions["hill_station"].configuration == "piston_alone"


def test_decisions_aspects_and_sequences_still_run(example):
    result = gasnlp.validate(
        example / "example.net",
        example / "winter.scn",
        decisions=RESULT / "decisions.json",
        start=RESULT,
        aspects_file=FORMAT_1 / "aspects.toml",
        sequence=FORMAT_1 / "sequence.toml",
    )
    assert (result.verdict, result.sequence) == ("feasible", "stored")
    chosen = ("friction", "pipe:compressibility", "city_line:momentum", "molar-mass")
    assert [result.aspects[key] for key in chosen] == ["smooth", "aga", "discretization", "tracked"]

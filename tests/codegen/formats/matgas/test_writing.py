from dataclasses import astuple, is_dataclass

import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.formats.nomination import read_together
from gasnlp.codegen.records.candidates import joined
from support.inputs import problems, tables_in
from support.matgas_files import random_tables, write_matgas


def content(path):
    """Each value by its element and field. Quotes, lines and descriptions aside."""
    network, nomination = read_together(path, None)
    network, found = joined(network), {}

    def note(key, value):
        if is_dataclass(value) or isinstance(value, tuple):
            for place, part in enumerate(astuple(value) if is_dataclass(value) else value):
                note((*key, place), part)
        else:
            found[key] = value

    records = {each.id: each for each in (*network.nodes, *network.arcs)}
    records |= {f"flow {name}": wish for name, wish in nomination.nodes.items()}
    for name, record in records.items():
        for field in vars(record).keys() - {"written", "line", "labels"}:
            note((name, field), getattr(record, field))
    note(("model",), (network.compressibility_factor, network.isentropic_exponent, network.choices))
    return found, set(network.rules)


def assert_survives(source, target):
    gasnlp.convert(source, out=target)
    (values, rules), (before, earlier) = content(target), content(source)
    numbers = {key: approx(x, 1e-12, nan_ok=True) for key, x in before.items() if type(x) is float}
    assert values == before | numbers
    assert rules == earlier


@pytest.mark.parametrize("target", ["again.m", "tables"])
@pytest.mark.parametrize("seed", range(8))
def test_a_round_trip_keeps_the_values(tmp_path, seed, target):
    assert_survives(write_matgas(tmp_path, **random_tables(seed)), tmp_path / target)


def test_the_published_files_survive_a_round_trip(matgas, tmp_path):
    small = [path for path in matgas.glob("*.m") if path.stat().st_size < 9000]
    assert len(small) > 15
    gasnlp.convert(matgas / "case-6-storage.m", out=tmp_path / "as-transfer.m")
    flows = (
        sorted(wish.mass_flow for wish in read_together(path, None)[1].nodes.values())
        for path in (matgas / "case-6-storage.m", tmp_path / "as-transfer.m")
    )
    assert next(flows) == next(flows)
    for path in (path for path in small if "storage" not in path.name):
        assert_survives(path, tmp_path / path.name)
    assert_survives(matgas / "A1.m", tmp_path / "A1.xlsx")


PLAIN = {
    "settings": "setting,value|compressibility,0.9|isentropic-exponent,1.3|temperature,fixed|"
    "momentum,unchoked",
    "nodes": "id,pressure min [barg],pressure max [barg],supply max [MW],demand [MW],"
    "price [EUR/MWh],gas|well,60,60,900,,31,h-gas|town's %,30,60,,700,,",
    "pipes": "id,from,to,length [km],diameter [mm],friction factor,loss coefficient|"
    "line,well,town's %,90,400,0.01,80",
}


def test_tables_within_its_model_give_the_same_answer(tmp_path):
    gasnlp.convert(folder := tables_in(tmp_path, **PLAIN), out=tmp_path / "plain.m")
    ours, theirs = (gasnlp.optimize(x, objective="cost") for x in (folder, tmp_path / "plain.m"))
    assert ours.optimum.value == approx(700 * 31) == theirs.optimum.value
    assert list(theirs.nodes["pressure_bar"]) == approx(list(ours.nodes["pressure_bar"]))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"settings": "setting,value|temperature,fixed"}, "a z, κ or temperature that varies"),
        ({"valves": "id,from,to,state|v,well,town's %,closed"}, "this rule"),
        ({"valves": "id,from,to,construction cost|v,well,town's %,4"}, "this candidate"),
        ({"stations": "id,from,to|s,well,town's %"}, "all of its states"),
        ({"resistors": "id,from,to,pressure loss [bar]|r,well,town's %,1"}, "this resistor"),
        ({"regulators": "id,from,to,set pressure [barg]|r,well,town's %,40"}, "its set pressure"),
        ({"pipes": PLAIN["pipes"].replace("friction factor", "roughness [mm]")}, "friction factor"),
    ],
)
def test_what_it_cannot_hold_is_refused_or_said(tmp_path, caplog, tables, words):
    folder, target = tables_in(tmp_path, **PLAIN | tables), tmp_path / "lossy.m"
    assert words in str(problems(gasnlp.convert, folder, out=target))
    assert not target.exists()
    gasnlp.convert(folder, out=target, lossy=True)
    assert words in caplog.text

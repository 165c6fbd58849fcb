"""What is said of a nomination that the search leaves undecided."""

import pytest
from pytest import approx

import gasnlp
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.search.optimum.capacity import CapacitySearch
from support import networks as xml
from support.one_pipe import ROUGH, files, integrated, one_pipe
from support.solved import KG_S, source


@pytest.fixture
def only_low_loads(monkeypatch):
    """As on a grid of many stations, the search ends only at low loads."""
    whole = SearchSource.next

    def only_low(search, deadline):
        is_low = search._instance.supply.upper.max() < 400 * KG_S
        return whole(search, deadline) if is_low else None

    monkeypatch.setattr(SearchSource, "next", only_low)


@pytest.mark.usefixtures("only_low_loads")
def test_an_undecided_day_says_how_much_is_carried_and_where_it_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(CapacitySearch, "run", lambda search, deadline: None)
    paths, share = one_pipe(tmp_path, 900), integrated() / (900 * KG_S)
    result = gasnlp.validate(*paths, tmp_path / "out", **ROUGH)
    bracket = result.bracket
    assert (result.verdict, bracket.carried) == ("undecided", approx(share, rel=1e-3))
    assert {"s", "t"} <= set(bracket.places)
    assert f"An audited point exists at {100 * bracket.carried:g} % of this" in result.reason
    assert gasnlp.load_result(tmp_path / "out").bracket == bracket

    monkeypatch.undo()
    assert bracket.options[0] == "--scale"
    assert gasnlp.validate(*paths, scale=float(bracket.options[1]), **ROUGH).verdict == "feasible"


@pytest.mark.usefixtures("only_low_loads")
def test_the_loads_are_bisected_where_no_nlp_can_raise_one(tmp_path, monkeypatch):
    monkeypatch.setattr(CapacitySearch, "run", lambda search, deadline: None)
    monkeypatch.setattr(CapacitySearch, "offer", lambda search, candidate, load: None)
    result = gasnlp.validate(*one_pipe(tmp_path, 900), **ROUGH)
    assert result.bracket.carried == approx(7 / 16, abs=1e-4)  # the last sixteenth below 400/900


@pytest.mark.usefixtures("only_low_loads")
def test_an_upper_end_below_the_nomination_refutes_it(tmp_path, monkeypatch):
    run = CapacitySearch.run
    monkeypatch.setattr(CapacitySearch, "run", lambda search, end: run(search, end + 100))
    result = gasnlp.validate(*one_pipe(tmp_path, 900), **ROUGH)
    assert result.verdict == "infeasible"
    assert integrated() / (900 * KG_S) < result.bracket.bound < 1


@pytest.mark.usefixtures("only_low_loads")
def test_raising_a_lower_load_may_settle_the_nomination(tmp_path):
    assert integrated() > 420 * KG_S
    result = gasnlp.validate(*one_pipe(tmp_path, 420), **ROUGH)
    assert (result.verdict, result.bracket) == ("feasible", None)
    assert result.arcs["flow_kg_s"][0] == approx(420 * KG_S)


@pytest.mark.usefixtures("only_low_loads")
def test_an_entrys_own_limit_refutes_nothing_where_it_is_soft(tmp_path, monkeypatch):
    parts = source("s", pressureMax=60, flowMax=402), xml.sink("t"), xml.pipe("a", "s", "t")
    paths = files(tmp_path, parts, [xml.entry("s", 410), xml.exit_("t", 410)])
    options = {"soft": {"supply": 20 * KG_S}, **ROUGH}
    result = gasnlp.validate(*paths, **options)
    assert (result.verdict, result.bracket.bound) == ("undecided", None)
    monkeypatch.undo()
    assert gasnlp.validate(*paths, **options).verdict == "feasible"

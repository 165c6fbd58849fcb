"""Sequences: their stages, what passes between them, and their files."""

from dataclasses import replace
from itertools import pairwise
from math import inf

import numpy as np
import pytest

import gasnlp
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.runners import Status
from gasnlp.runners.embedded.runner import EmbeddedRunner
from gasnlp.solving.stages.stage import solve_stage
from support import networks as n
from support.solved import instance_of

PAPERS = ("parameter-tracking", "temperature-dynamics", "ode-discretization")


@pytest.fixture
def winter(example):
    return example / "example.net", example / "winter.scn"


def names(result):
    return [stage.name for stage in result.stages]


@pytest.mark.parametrize(
    ("sequence", "stages"),
    [
        ("parameter-tracking", "basic molar-mass calorific-value pseudocritical norm-density"),
        ("temperature-dynamics", "basic heat-capacity temperature"),
    ],
)
def test_the_stages_grow_and_all_end_optimal(winter, sequence, stages):
    result = gasnlp.validate(*winter, sequence=sequence)
    assert (result.verdict, names(result)) == ("feasible", stages.split())
    assert {stage.status for stage in result.stages} == {"locally optimal"}
    sizes = [stage.variables for stage in result.stages]
    assert sizes == sorted(set(sizes))


@pytest.mark.parametrize("sequence", [*PAPERS, "full"])
def test_direct_solves_the_last_model_alone(winter, sequence):
    stepwise = gasnlp.validate(*winter, sequence=sequence)
    direct = gasnlp.validate(*winter, sequence=sequence, direct=True)
    assert (stepwise.verdict, direct.verdict, len(direct.stages)) == ("feasible", "feasible", 1)
    assert (direct.aspects, direct.decisions) == (stepwise.aspects, stepwise.decisions)


@pytest.mark.parametrize(("lack", "is_feasible"), [(6e-4, True), (1.5e-3, False)])
def test_twenty_pipes_share_a_miss_of_ten_tolerances_at_most(tmp_path, lack, is_feasible):
    def validate(least):
        ends = ["a", *(f"n{k}" for k in range(19)), "x"]
        parts = n.source("a", pressureMax=60), n.sink("x", pressureMin=least)
        pipes = (n.pipe(f"to_{v}", u, v, length=1) for u, v in pairwise(ends))
        net = n.write_network(tmp_path, *parts, *map(n.innode, ends[1:-1]), *pipes)
        scn = n.write_scenario(tmp_path, n.entry("a", 300, pressure=60), n.exit_("x", 300))
        return gasnlp.validate(net, scn, diagnose=False)

    result = validate(validate(30).nodes.pressure_bar.min() + lack)
    assert (result.verdict == "feasible") == is_feasible
    assert names(result)[-1].endswith("-evened") == is_feasible


def test_a_pipe_between_two_limits_is_refined_until_its_miss_is_gone(tmp_path):
    def validate(**outlet):
        ends = n.source("a", pressureMin=70, pressureMax=70), n.sink("x", **outlet)
        net = n.write_network(tmp_path, *ends, n.pipe("ax", "a", "x", length=30, diameter=420))
        scn = n.write_scenario(tmp_path, n.entry("a", 400), n.exit_("x", 400))
        return gasnlp.validate(net, scn, sequence="full", diagnose=False)

    free = validate().nodes.pressure_bar.min()
    held = validate(pressureMin=free - 3e-4, pressureMax=free + 3e-4)
    misses = {stage.name: stage.max_violation for stage in held.stages}
    assert misses["refinement-1"] > 1e-3
    assert held.verdict == "feasible"


def test_only_pipes_that_still_move_are_refined(tmp_path):
    def grown(*extra):
        loaded = n.source("a", pressureMin=70, pressureMax=70), n.sink("x", height=400)
        hard = n.pipe("ax", "a", "x", length=40, diameter=420)
        net = n.write_network(tmp_path, *loaded, hard, *extra)
        idle = [n.entry("b", 1), n.exit_("y", 1)] if extra else []
        scn = n.write_scenario(tmp_path, n.entry("a", 400), n.exit_("x", 400), *idle)
        result = gasnlp.validate(net, scn, sequence="ode-discretization")
        assert 3 < len(result.stages) < 8
        return result.stages[-1].variables - result.stages[1].variables

    assert grown(n.source("b"), n.sink("y"), n.pipe("by", "b", "y", length=90)) == grown()


def test_a_flow_fixed_in_the_wrong_direction_is_released(tmp_path):
    """With one gas the bridge carries a little from left to right, and with two, the other way."""
    net = n.write_network(
        tmp_path,
        n.source("light", molarMass=16, pressureMin=60, pressureMax=60),
        n.source("heavy", molarMass=22, pressureMin=60, pressureMax=60),
        n.sink("left"),
        n.sink("right"),
        n.pipe("l", "light", "left", length=40),
        n.pipe("r", "heavy", "right", length=40),
        n.pipe("bridge", "left", "right", length=1),
    )
    entries = n.entry("light", (200, 400)), n.entry("heavy", (200, 400))
    scn = n.write_scenario(tmp_path, *entries, n.exit_("left", 295), n.exit_("right", 305))

    def bridge(result):
        assert result.verdict == "feasible"
        return result.arcs.set_index("id").loc["bridge", "flow_kg_s"]

    tracked = gasnlp.validate(net, scn, sequence="basic", aspects={"molar-mass": "tracked"})
    assert bridge(gasnlp.validate(net, scn, sequence="basic")) > 0 > bridge(tracked)
    assert names(tracked) == ["basic", "selected", "selected-released"]


def test_no_gas_circles_through_links(tmp_path):
    links = [n.arc("shortPipe", a + b, a, b, flowMin=-10) for a, b in ("sm", "mt", "ts")]
    net = n.write_network(tmp_path, n.source("s"), n.innode("m"), n.sink("t"), *links)
    result = gasnlp.validate(net, n.write_scenario(tmp_path, n.entry("s", 9), n.exit_("t", 9)))
    assert list(result.arcs["flow_kg_s"]) == pytest.approx([0, 0, -2], abs=1e-6)


@pytest.mark.parametrize(("failures", "status"), [(1, "locally optimal"), (99, "broken sequence")])
def test_a_failing_stage_is_mended_before_the_sequence_breaks(
    winter, monkeypatch, failures, status
):
    solve, failed = EmbeddedRunner.solve, []

    def flaky(runner, model, settings, folder):
        solution = solve(runner, model, settings, folder)
        if "heat_a" in solution.levels and len(failed) < failures:
            failed.append(model)
            levels = {name: values + 1 for name, values in solution.levels.items()}
            return replace(solution, status=Status.ERROR, levels=levels)
        return solution

    monkeypatch.setattr(EmbeddedRunner, "solve", flaky)
    result = gasnlp.validate(*winter, sequence="temperature-dynamics")
    assert (result.status, result.stages[1].status) == (status, "error")
    assert result.verdict == ("feasible" if failures == 1 else "undecided")


def test_slack_in_a_detailed_stage_sends_the_search_on(tmp_path):
    """Cold gas gets through without the compressor; the soil warms it, and then it does not."""
    net = n.write_network(
        tmp_path,
        n.source("s", gasTemperature=255, pressureMax=55),
        n.innode("m"),
        n.sink("t", pressureMin=42.2),
        n.station("c", "s", "m"),
        n.pipe("p", "m", "t", length=80, heatTransferCoefficient=30),
    )
    scn = n.write_scenario(tmp_path, n.entry("s", 400), n.exit_("t", 400))
    for sequence, state in (("basic", "bypass"), ("temperature-dynamics", "active")):
        result = gasnlp.validate(net, scn, sequence=sequence)
        assert (result.verdict, result.decisions["c"].state) == ("feasible", state)


@pytest.mark.parametrize(("goal", "column"), [("power", "power_kw"), ("fuel", "fuel_kg_s")])
def test_an_objective_is_a_last_stage(winter, goal, column):
    plain, best = gasnlp.validate(*winter), gasnlp.validate(*winter, objective=goal)
    assert (best.verdict, names(best)) == ("feasible", ["basic", "detailed", "sharpened", goal])
    assert best.machines[column].sum() < 0.95 * plain.machines[column].sum()


@pytest.mark.parametrize("sequence", PAPERS)
def test_real_conopt_agrees_with_ipopt(winter, sequence):
    pytest.importorskip("conopt")
    ipopt, conopt = (
        gasnlp.validate(
            *winter, sequence=sequence, solver=solver, backend="embedded", objective="power"
        )
        for solver in ("ipopt", "conopt")
    )
    assert (ipopt.verdict, conopt.verdict, conopt.status) == ("feasible", "feasible", ipopt.status)
    assert conopt.stages[-1].objective == pytest.approx(ipopt.stages[-1].objective, rel=1e-4)


def test_a_users_sequence_adds_choices_stage_by_stage(winter, tmp_path):
    (tmp_path / "mine.toml").write_text(
        '[[stages]]\nname = "rough"\naspects.friction = "nikuradse"\n'
        '[[stages]]\nname = "../fine"\naspects.friction = "colebrook"\n'
        'aspects.city_line.momentum = "discretization"\n'
    )
    result = gasnlp.validate(*winter, tmp_path / "out", sequence=tmp_path / "mine.toml")
    assert [stage.folder for stage in result.stages] == ["stages/01-rough", "stages/02-fine"]
    assert result.aspects["city_line:momentum"] == "discretization"
    assert (result.verdict, result.sequence) == ("feasible", "mine")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[[stages]]\n[[stages]]\naspects.friction = "smooth"', "falls from colebrook to smooth"),
        ('[[stages]]\n[[stages]]\naspects.friction = "rough"', "mine.toml:3: friction=rough"),
        ('[[stages]]\n\naspect.friction = "smooth"', "mine.toml:3: unknown key 'aspect'"),
        ("[[stages]]\nname = basic", "mine.toml:2: not valid TOML"),
        ("format = 2\n[[stages]]", "mine.toml:1: has format 2"),
        ('name = "empty"', "one [[stages]] table per NLP"),
    ],
)
def test_a_faulty_sequence_is_refused_with_its_line(winter, tmp_path, text, words):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(gasnlp.InputError) as caught:
        gasnlp.validate(*winter, sequence=tmp_path / "mine.toml")
    assert words in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_aspect_file_chooses_by_network_type_and_id(winter, tmp_path, encoding):
    text = '# für später\r\nfriction = "Smooth"\r\n[pipe]\r\ncompressibility = "aga"\r\n'
    text += '[city_line]\r\ncompressibility = "papay"\r\n'
    (tmp_path / "aspects.toml").write_bytes(text.encode(encoding))
    chosen = gasnlp.validate(*winter, aspects_file=tmp_path / "aspects.toml").aspects
    keys = ("friction", "pipe:compressibility", "city_line:compressibility")
    assert [chosen[key] for key in keys] == ["smooth", "aga", "papay"]


def test_minimizing_fuel_warns_of_placeholder_curves(tmp_path):
    net = n.write_network(tmp_path, n.source("s"), n.sink("t"), n.station("c", "s", "t"))
    drive = n.drive("d", **n.coefficients("energy_rate_fun", 0.01, 0, 0))
    n.write_stations(tmp_path, n.machinery("c", [n.turbo("m", "d")], [drive], alone=[["m"]]))
    scn = n.write_scenario(tmp_path, n.entry("s", 400), n.exit_("t", 400))
    for goal, warned in (("power", False), ("fuel", True)):
        warnings = gasnlp.validate(net, scn, objective=goal).warnings
        assert any("placeholder fuel curves at c" in text for text in warnings) == warned


def test_a_diverged_circulation_hides_no_imbalance():
    parts = [n.source("a"), n.sink("x"), n.valve("one", "a", "x"), n.valve("other", "a", "x")]
    instance = instance_of(parts, [n.entry("a", 100), n.exit_("x", 100)])
    unlimited = tuple(replace(x, flow_min=-inf, flow_max=inf) for x in instance.network.arcs)
    instance = replace(instance, network=replace(instance.network, arcs=unlimited))
    stage = solve_stage(instance, dict.fromkeys(("one", "other"), Setting(State.OPEN)))
    assert stage.feasible
    levels = stage.levels_with(np.array([1e30, -1e30]))
    diverged = replace(stage, solution=replace(stage.solution, levels=levels))
    assert diverged.violations[0].constraint == "q_bounds"

import csv
import json
import re
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from lxml import html

import gasnlp
from gasnlp.batch import tasks
from gasnlp.codegen.formats.files.transaction import locked
from gasnlp.runners import KNITRO_NOTICE
from support import networks as build
from support import stated
from support.programs import require

BASIC = "--sequence", "basic"


def test_command_compares_all_variants_on_the_same_decisions(cli, example, tmp_path):
    (example / "hydrogen.scn").replace(example / "broken.scn").write_text("<boundaryValue")
    out = tmp_path / "out"
    done = cli(
        *("study", example / "example.net", example, "--out", out, "--jobs", 2, "--direct"),
        *("--approach", "sequential", "--solver", "ipopt", "--solver", "uno"),
        *("--sequence", "ode-discretization"),
    )
    assert done.exit_code == 0
    assert "12/12 runs, about 0 s left" in done.stderr
    assert "broken.scn:1" in done.stdout

    study = gasnlp.load_study(out)
    assert list(study.runs.columns[:10]) == [
        *("nomination", "sequence", "approach", "backend", "solver"),
        *("verdict", "status", "max_violation", "iterations", "seconds"),
    ]
    endings = study.runs.groupby(["nomination", "verdict", "decisions", "failure"]).size()
    assert endings.to_dict() == {
        ("broken", "undecided", "none", "bad input"): 4,
        ("overload", "infeasible", "closest", ""): 4,
        ("winter", "feasible", "feasible", ""): 4,
    }
    assert study.exit_states["locally optimal"].tolist() == [1, 1, 1, 1]
    winter = study.runs[study.runs["nomination"] == "winter"]
    assert winter["stages"].tolist() == [5, 5, 1, 1]
    assert len({(out / run / "decisions.json").read_text() for run in winter["folder"]}) == 1
    results = [gasnlp.load_result(out / run) for run in winter["folder"]]
    assert len({result.stages[-1].variables for result in results[:2]}) == 1
    assert winter["iterations"].tolist() == [sum(s.iterations for s in r.stages) for r in results]
    assert not list(out.glob("runs/**/model.gms"))

    page, figures = (out / "report.html").read_text(), list(out.glob("figures/*.svg"))
    assert len(figures) == 4
    assert all(ElementTree.parse(figure).getroot().tag.endswith("svg") for figure in figures)
    assert re.findall(r'src="(.{10})', page) == ["data:image"] * 4


def test_only_what_changed_is_redone(inline, valved, days, tmp_path):
    first, second = days("a", "b")
    out = tmp_path / "out"

    def run(nominations=(first, second), **options):
        return gasnlp.study(valved, nominations, out, sequence="basic", **options)

    before = run().runs
    assert inline.tasks[2].memory, "the second search knows the first one's decisions"
    assert inline.take() == [("FindAndSolve", "a"), ("FindAndSolve", "b")]
    first.touch()
    assert run().runs.equals(before)
    assert inline.take() == []

    run(solver=["ipopt", "uno"])
    assert inline.take() == [("Solve", "a"), ("Solve", "b")]

    days("b", flow=700)
    (out / "runs/a/basic-sequential-uno/run.json").write_text('{"format": 1, "ke')
    verdicts = run(solver=["ipopt", "uno"]).runs["verdict"].tolist()
    assert verdicts == ["feasible", "feasible", "infeasible", "infeasible"]
    assert inline.take() == [("Solve", "a"), ("Find", "b"), ("Solve", "b"), ("Solve", "b")]

    for mine in (out / "notes.txt", out / "runs/a/basic-sequential-ipopt/notes.txt"):
        mine.write_text("mine")
    assert len(run([first], penalty="linf").runs) == 1
    assert inline.take() == [("FindAndSolve", "a")]
    assert len(list(out.rglob("notes.txt"))) == 2


def test_a_run_is_redone_when_anything_that_was_read_has_changed(inline, tmp_path):
    tables = {
        "net/nodes.csv": "id,type,pressure min [bar],pressure max [bar],gas\n"
        "s,entry,9,9,h-gas\nt,exit,3,9,\n",
        "net/pipes.csv": "id,from,to,length [km],diameter [mm],roughness [mm]\n"
        "line,s,t,5,200,0.1\n",
        "net/valves.csv": "id,from,to\ntwin,s,t\n",
        "day/nomination.csv": "node,flow [kg/s]\ns,1\nt,1\n",
        "day/conditions.csv": "id,pressure max [bar]\nline,10\n",
    }
    for name, text in tables.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)

    def solved():
        paths = (tmp_path / name for name in ("net", "day/nomination.csv", "out"))
        verdict = gasnlp.study(*paths, sequence="basic").runs["verdict"][0]
        return inline.take() and verdict

    assert solved() == "feasible"
    (tmp_path / "day/nomination.csv").write_text("node,flow [kg/s]\n\ns,1.0\nt,1.0\n")
    assert not solved()
    (tmp_path / "net/valves.csv").rename(tmp_path / "net/short_pipes.csv")
    assert solved() == "feasible"
    (tmp_path / "day/conditions.csv").write_text("id,pressure max [bar]\nline,8\n")
    assert solved() == "infeasible"


def test_a_folder_runs_tables_of_every_kind_and_names_the_rest(inline, cli, tiny, tmp_path):
    days, out = tmp_path / "days", tmp_path / "days/out"
    days.mkdir()
    day = pd.DataFrame({"node": ["S", "T"], "flow [kg/s]": [5, 5]})
    day.to_csv(days / "monday.csv", index=False)
    day.assign(**{"flow [kg/s]": 150}).to_excel(days / "tuesday.xlsx", index=False)
    gasnlp.convert(tiny, out=(net := days / "net.xlsx"))
    for _ in range(2):
        assert "left out" not in cli("study", net, days, "--out", out, "--xlsx", *BASIC).stdout
    runs = pd.read_excel(out / "study.xlsx", "runs").set_index("nomination")
    assert runs["verdict"].to_dict() == {"monday": "feasible", "tuesday": "infeasible"}

    build.write_scenario(days, build.entry("S", 20), build.exit_("T", 20))
    study = gasnlp.study(net, days, out, sequence="basic")
    assert [Path(name).name for name in study.left_out] == ["monday.csv", "tuesday.xlsx"]
    assert "tuesday.xlsx" in study.warnings[0]
    assert not (out / "study.xlsx").exists()


def test_the_margin_is_what_the_highest_entry_pressure_leaves(inline, tiny, tmp_path):
    days = {f"{q} kg/s": {"S": f"{q} kg/s", "T": f"{q} kg/s"} for q in (1, 20)}
    study = gasnlp.study(tiny, days, tmp_path / "out")
    for day, run in zip(days.values(), study.runs.itertuples(), strict=True):
        highest = gasnlp.validate(tiny, day, changes={"S:pressure": "60 bar"}).nodes
        margin = highest.set_index("id")["pressure_bar"]["T"] - 40
        assert (run.limiting, run.margin_bar) == ("T", pytest.approx(margin, abs=1e-3))
        own = gasnlp.load_result(study.folder / run.folder)
        first = own.tightest_pressures().iloc[0]
        assert own.limiting == first["id"] == "T"
        assert [own.margin_bar, first["margin_bar"]] == pytest.approx([run.margin_bar] * 2)


def test_the_margin_counts_on_an_idle_station_and_ends_with_the_limits(inline, tmp_path):
    def margin(highest, *parts, **options):
        nodes = stated.entry("s", 30, highest), stated.node("j"), stated.exit_("t", 20)
        records = stated.day(*nodes, stated.pipe("j", "t", 9, 200), *parts, s=900, t=-900)
        return gasnlp.study(*records, tmp_path / "out", **options).runs["margin_bar"][0]

    station = stated.station("s", "j", ratio_max=1.25, efficiency=0.8)
    assert margin(40, station) == pytest.approx(1.25 * 40 - 20, abs=0.02)
    assert margin(40, station, decisions={"station": "bypass"}) == pytest.approx(20, abs=0.02)
    assert pd.isna(margin(float("inf"), stated.pipe("s", "j", 1, 200)))


def test_the_page_opens_with_the_days_and_hides_no_warning(inline, cli, example, tmp_path):
    (example / "odd.csv").write_text("node,flow [kg/s],colour\ncity,20,1\n")
    days = (example / name for name in ("winter.scn", "overload.scn", "odd.csv"))
    options = *BASIC, "--out", tmp_path / "out"
    done = cli("study", example / "example.net", *days, *options)
    study = gasnlp.load_study(tmp_path / "out")
    runs, page = study.runs.set_index("nomination"), html.parse(study.folder / "report.html")
    for text in (done.stdout, page.getroot().text_content(), runs["warnings"]["odd"]):
        assert "colour" in text
    assert "overload" in done.stdout
    assert "colour" in study._repr_html_()

    winter = gasnlp.load_result(study.folder / runs["folder"]["winter"])
    assert runs["limiting"][["winter", "overload"]].tolist() == [winter.limiting, "city"]
    assert "the lowest pressure of city" in runs["reason"]["overload"]
    assert runs["margin_bar"]["winter"] == pytest.approx(winter.margin_bar)
    assert runs["power_kw"]["winter"] == pytest.approx(winter.machines["power_kw"].sum())
    sections = page.xpath("//section/@id")
    assert sections[0] == "failed"
    assert sections.index("limiting") < sections.index("verdicts")
    (link,) = page.xpath("//*[@id='failed']//a[.='overload']/@href")
    report = study.folder / link
    assert not html.parse(report).xpath("//@src")
    (back,) = html.parse(report).xpath("//nav/a/@href")
    assert (report.parent / back).samefile(study.folder / "report.html")


def test_a_table_of_days_may_name_an_added_exit(inline, tiny, tmp_path):
    (tmp_path / "new.toml").write_text(
        'add.exit = {id = "U", "pressure min" = "30 bar"}\n'
        'add.pipe = {id = "spur", from = "T", to = "U", length = "9 km", diameter = "100 mm"}'
    )
    (tmp_path / "days.csv").write_text("in kg/s\nday,S,T,U\nmild,2,1,1\ncold,7,1,6")
    study = gasnlp.study(
        tiny,
        tmp_path / "days.csv",
        tmp_path / "out",
        changes=tmp_path / "new.toml",
        sequence="basic",
    )
    assert study.runs["verdict"].tolist() == ["feasible", "infeasible"]
    assert study.runs["limiting"][1] == "U"


def test_a_bypassed_set_pressure_is_told_once_for_all_days(inline, tmp_path):
    parts = build.source("s"), build.sink("t", pressureMin=20)
    net = build.write_network(tmp_path, *parts, build.control_valve("r", "s", "t", pressureSet=8))
    days = {
        f"day {bar}": {"s": {"flow": "1 kg/s", "pressure": f"{bar} bar"}, "t": "1 kg/s"}
        for bar in (45, 50)
    }
    study = gasnlp.study(net, days, tmp_path / "out")
    assert study.runs["verdict"].tolist() == ["feasible", "feasible"]
    (told,) = (text for text in study.warnings if "r is bypassed" in text)
    assert told.startswith("day 45 and likewise 1 more: ") and "t has 45 bar" in told
    assert "r is bypassed" in (study.folder / "report.html").read_text(encoding="utf-8")


def test_only_the_edited_day_of_a_table_is_redone(inline, tiny, tmp_path):
    def verdicts(last):
        table = f"day,S [kg/s],T [kg/s]\nday 10,{last},{last}\nday 9,5,5\n"
        (tmp_path / "days.csv").write_text(table)
        runs = gasnlp.study(tiny, tmp_path / "days.csv", tmp_path / "out", sequence="basic").runs
        return list(zip(runs["nomination"], runs["verdict"], strict=True))

    assert verdicts(6) == [("day 9", "feasible"), ("day 10", "feasible")]
    inline.take()
    assert verdicts(150) == [("day 9", "feasible"), ("day 10", "infeasible")]
    assert inline.take() == [("FindAndSolve", "day 10")]


def test_objects_and_what_ifs_are_solved_and_resumed(inline, tiny, tmp_path):
    network = gasnlp.read_network(tiny)
    frame = pd.DataFrame({"node": ["S", "T"], "flow [kg/s]": [150, 150]})
    days = {"calm": {"S": "5 kg/s", "T": "5 kg/s"}, "cold": frame, "typo": {"X": "5 kg/s"}}

    def run(**what_if):
        runs = gasnlp.study(network, days, tmp_path / "out", sequence="basic", **what_if).runs
        assert runs["nomination"].tolist() == list(days)
        return runs["failure"].where(runs["failure"] != "", runs["verdict"]).tolist()

    assert run() == run() == ["feasible", "infeasible", "bad input"]
    assert len(inline.take()) == 2
    assert run(changes={"line:diameter": "900 mm"}) == ["feasible", "feasible", "bad input"]
    assert gasnlp.load_study(tmp_path / "out").changes == ("line:diameter=900 mm",)
    with pytest.raises(gasnlp.InputError, match="lime"):
        run(fix={"lime": "closed"})


def test_a_run_is_redone_when_the_users_formula_changes(inline, own_choice, tiny, tmp_path):
    def runs():
        day = {"S": "5 kg/s", "T": "5 kg/s"}
        gasnlp.study(
            tiny, day, tmp_path / "out", aspects={"friction": own_choice}, sequence="basic"
        )
        return len(inline.take())

    assert [runs(), runs()] == [1, 0]
    sys.modules["my_laws"].FACTOR = 0.02
    assert runs() == 1


def test_a_run_with_added_solver_meets_the_same_first_nlp(inline, valved, days, tmp_path):
    (winter,) = days("winter")
    arguments = valved, winter, tmp_path / "out"
    gasnlp.study(*arguments, model_files=True, reports=True)
    study = gasnlp.study(*arguments, model_files=True, reports=True, solver=["ipopt", "uno"])
    ipopt, uno = (study.folder / name for name in study.runs["folder"])
    data = "stages/01-basic/model.inc"
    assert (ipopt / data).read_text() == (uno / data).read_text()
    assert (uno / "report.html").is_file()
    assert (uno / "inputs/winter.scn").read_bytes() == winter.read_bytes()


def test_a_proof_is_not_passed_to_a_model_it_does_not_hold_for(inline, own_choice, tiny, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text(f'[[stages]]\n[[stages]]\naspects = {{ friction = "{own_choice}" }}\n')
    day, out = {"S": "150 kg/s", "T": "150 kg/s"}, tmp_path / "out"
    runs = gasnlp.study(tiny, day, out, sequence=["basic", own], reports=True).runs
    assert (out / runs["folder"][0] / "proof/conflict.csv").is_file()
    assert runs["verdict"].tolist() == ["infeasible", "undecided"]
    assert (runs["max_violation"] > 1e-4).all()
    assert [kind for kind, _ in inline.take()] == ["Find", "Solve", "Solve"]


def test_given_decisions_replace_the_search(inline, valved, days, tmp_path):
    net, (scn,) = valved, days("winter")
    found = gasnlp.study(net, scn, tmp_path / "found", sequence="basic")
    file = found.folder / found.runs["folder"][0] / "decisions.json"
    inline.take()
    runs = gasnlp.study(net, scn, tmp_path / "out", decisions=file).runs
    assert (runs["verdict"][0], runs["decisions"][0]) == ("feasible", "given")
    assert inline.take() == [("Solve", "winter")]


def test_hostile_and_equal_names_stay_apart(inline, tiny, days, tmp_path):
    paths = days("=1+1 <img src=x>", "x/day", "y/day")
    for path in paths:
        path.write_text("<broken")
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as zipped:
        zipped.write(*days("winter"), "day.scn")
    (tmp_path / "list.txt").write_text("nominations/x\nz.zip\n")
    out = tmp_path / "out"
    runs = gasnlp.study(tiny, [*paths, f"@{tmp_path}/list.txt"], out, sequence="basic").runs
    names = ["=1+1 <img src=x>", "x/day.scn", "y/day.scn", "z.zip/day.scn"]
    assert runs["nomination"].tolist() == names
    assert runs["verdict"].tolist()[-1] == "feasible"
    assert len(list(out.glob("runs/*/*/run.json"))) == 4
    assert all(json.loads(file.read_text())["format"] == 1 for file in out.rglob("*.json"))
    with (out / "runs.csv").open() as file:
        assert next(csv.DictReader(file))["nomination"].startswith("'=")
    assert "<img src=x>" not in (out / "report.html").read_text()


def test_its_own_files_are_not_taken_for_nominations(inline, tiny, days):
    (path,) = days("a")
    for _ in range(2):
        study = gasnlp.study(
            tiny, path.parent, path.parent / "out", model_files=True, sequence="basic"
        )
    assert study.runs["nomination"].tolist() == ["a"]


def test_all_skips_what_is_missing_but_a_named_solver_must_run(
    inline, cli, tiny, days, tmp_path, monkeypatch
):
    def only_two(check, network):
        if check.plan.backend or check.plan.settings.solver not in ("ipopt", "knitro"):
            raise gasnlp.BackendError("it is not installed")
        return "embedded"

    monkeypatch.setattr(tasks.Check, "__call__", only_two)
    command = "study", tiny, *days("winter"), *BASIC, "--out", tmp_path / "out"

    refused = cli(*command, "--solver", "all", "--solver", "snopt")
    assert refused.exit_code == 4
    assert not (tmp_path / "out").exists()
    done = cli(*command, "--solver", "all")
    assert done.exit_code == 0
    assert set(gasnlp.load_study(tmp_path / "out").runs["solver"]) == {"ipopt", "knitro"}
    for text in (done.stdout, (tmp_path / "out/report.html").read_text()):
        assert all(f"Skipped {name}" in text for name in ("conopt3", "conopt", "snopt", "nl:scip"))
        assert KNITRO_NOTICE[:60] in text


def test_one_solver_is_compared_across_backends(inline, tiny, days, tmp_path):
    require("ipopt")
    arguments = tiny, days("winter"), tmp_path / "out"
    gasnlp.study(*arguments, sequence="basic", solver=["ipopt", "uno"])
    inline.take()
    study = gasnlp.study(*arguments, sequence="basic", solver=["ipopt", "NL:Ipopt"])
    assert inline.take() == [("Solve", "winter")], "the embedded run is stored"
    assert study.runs[["backend", "solver", "verdict"]].to_numpy().tolist() == [
        ["embedded", "ipopt", "feasible"],
        ["nl", "nl:ipopt", "feasible"],
    ]
    assert study.runs["folder"][1].endswith("basic-sequential-nl-ipopt")
    assert list(study.exit_states["solver"]) == ["ipopt", "nl:ipopt"]
    assert "<td>nl:ipopt</td>" in (study.folder / "report.html").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--approach", "sideways"], "unknown approach"),
        (["--set", "nowhere:friction=smooth"], "nowhere"),
        (["--solver-option", "no_such_option=1"], "no_such_option"),
        (["missing.scn"], "no such file"),
    ],
)
def test_what_would_fail_all_runs_is_bad_usage(inline, cli, example, tmp_path, words, message):
    done = cli("study", example / "example.net", example, "--out", tmp_path / "out", *words)
    assert (done.exit_code, inline.take()) == (2, [])
    assert message in done.stderr


def test_a_folder_takes_one_study_at_a_time_and_keeps_foreign_files(inline, example, tmp_path):
    out = tmp_path / "out"
    with locked(out), pytest.raises(gasnlp.InputError, match="another run"):
        gasnlp.study(example / "example.net", example, out)
    (out / "runs.csv").write_text("mine")
    with pytest.raises(gasnlp.InputError, match="in the way"):
        gasnlp.study(example / "example.net", example, out)
    assert ((out / "runs.csv").read_text(), inline.take()) == ("mine", [])

"""Writing a result's files, and reading them back."""

import json
from dataclasses import asdict, astuple, fields, replace
from pathlib import Path
from typing import Any

import msgspec
import pandas as pd

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.settings_file import read_json, write_json
from gasnlp.codegen.formats.files.transaction import recover
from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.instance.user_limits import Limit
from gasnlp.results.result import (
    Record,
    ResultRecord,
    Verdict,
)
from gasnlp.results.tables import TEXT_COLUMNS, labels_in
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.storage.csv_text import read_csv, write_csv
from gasnlp.storage.decisions_file import load_decisions, write_decisions
from gasnlp.storage.expansion_files import write_expansion
from gasnlp.storage.folder import RESULT_FILE
from gasnlp.storage.migrations.outputs import upgraded_table
from gasnlp.storage.stage_files import SOLUTION, read_point

PROOF, SIMULATION = "proof", "simulation"
_TABLES = ("nodes", "arcs", "machines", "violations")
DECISIONS = "decisions.json"
_APART = {*_TABLES, "decisions", "folder", SIMULATION}
_LONGEST_COMMAND = 12
"""Changes."""

FILE_NAMES = (RESULT_FILE, DECISIONS, *(f"{table}.csv" for table in _TABLES))


def write_result(result: ResultRecord, folder: Path) -> None:
    for table in _TABLES:
        write_csv(getattr(result, table), folder / f"{table}.csv")
    write_decisions(result.decisions, folder / DECISIONS)
    without_tables: dict[str, Any] = dict.fromkeys(_APART)
    facts = {k: x for k, x in asdict(replace(result, **without_tables)).items() if k not in _APART}
    facts["units"] = {k: x for k, x in facts["units"].items() if x == x}  # JSON has no NaN
    facts["labels"] = {"nodes": [*labels_in(result.nodes)], "arcs": [*labels_in(result.arcs)]}
    write_json(folder / RESULT_FILE, facts)
    if result.expansion and result.optimum and result.optimum.value is not None:
        write_expansion(result.expansion, result.optimum.unit, folder)
    if result.simulation:
        (folder / SIMULATION).mkdir()
        write_result(result.simulation, folder / SIMULATION)


def write_proof(result: ResultRecord, outcome: Outcome, folder: Path) -> None:
    """The conflict, and unless the data contradict each other, the MILP that has no solution."""
    if result.verdict is Verdict.INFEASIBLE:
        (folder / PROOF).mkdir()
        columns = [field.name for field in fields(Limit)]
        table = pd.DataFrame(map(astuple, result.conflict), columns=columns)
        write_csv(table.astype({"value": float, "line": "Int64"}), folder / PROOF / "conflict.csv")
        if outcome.proof and not isinstance(outcome.proof, str):
            outcome.proof.write(folder / PROOF)


def write_ways_out(result: Record, folder: Path) -> Record:
    """A file for each whose options are too many for a command line."""
    ways = list(result.ways_out)
    for place, way in enumerate(ways):
        if len(way.settings) > _LONGEST_COMMAND:
            name = f"way-out-{place + 1}.toml"
            lines = "".join(f"    {json.dumps(x, ensure_ascii=False)},\n" for x in way.settings)
            (folder / name).write_text(f"change = [\n{lines}]\n", encoding="utf-8")
            ways[place] = replace(way, file=name)
    return replace(result, ways_out=tuple(ways))


def read_result(folder: Path, kind: type[Record]) -> Record:
    recover(folder)
    if not (folder / RESULT_FILE).is_file():
        raise InputError(Problem(f"holds no {RESULT_FILE}, so it is no result", str(folder)))
    facts: dict[str, Any] = read_json(folder / RESULT_FILE).content
    labels = facts.pop("labels", {})
    for table in _TABLES:
        texts = {*TEXT_COLUMNS, *labels.get(table, ())}
        facts[table] = upgraded_table(table, read_csv(folder / f"{table}.csv", texts))
    facts |= {"decisions": load_decisions(folder / DECISIONS), "folder": folder}
    try:
        result = msgspec.convert(facts, kind)
    except msgspec.ValidationError as error:
        raise InputError(Problem(f"is damaged: {error}", str(folder / RESULT_FILE))) from None
    if (folder / SIMULATION / RESULT_FILE).is_file():
        return replace(result, simulation=read_result(folder / SIMULATION, kind))
    return result


def operating_point(result: ResultRecord) -> Point:
    """With every variable if the final stage's files are there, else with what the tables hold."""
    if result.final_stage is None:
        raise InputError(Problem("holds no operating point to start from", str(result.folder)))
    name = result.stages[result.final_stage].folder
    if result.folder and name and (result.folder / name / SOLUTION).is_file():
        return read_point(result.folder / name)
    columns = (
        ("p", result.nodes, "pressure_bar"),
        ("supply", result.nodes, "supply_kg_s"),
        ("q", result.arcs, "flow_kg_s"),
    )
    return Point({name: dict(zip(t["id"], t[column], strict=True)) for name, t, column in columns})

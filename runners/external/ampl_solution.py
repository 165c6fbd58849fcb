"""Reading the text file that the AMPL model leaves."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from gasnlp.runners.external.records import (
    FOREIGN,
    TRUNCATED,
    UNFINISHED,
    Records,
    SolutionFile,
    fault,
)
from gasnlp.runners.statuses import ampl_ending

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[-+]?(?:inf(?:inity)?|nan)"
_FACT = re.compile(rf"(solve_result_num|seconds|objective_value) ({_NUMBER})", re.I)
_RECORD = re.compile(
    rf"(?:variable|equation) (\w+)(?:\[['\"]?([^'\",\]]+)\S*\])? ({_NUMBER})(?: ({_NUMBER}))?", re.I
)
_DEFINITION = re.compile(rf"equation .* (?:{_NUMBER})", re.I)
"""AMPL may list the definition of a defined variable as a constraint, by a name of its own."""


def read_ampl_solution(path: Path) -> SolutionFile:
    lines = path.read_text(encoding="utf-8", errors="replace").rstrip().splitlines()
    stamp = re.fullmatch(r"fingerprint (\w+)", lines[0]) if lines else None
    if not lines or (stamp and ("message" not in lines or lines[-1] != "end")):
        raise fault(path, TRUNCATED)
    if not stamp:
        raise fault(path, FOREIGN)
    end = lines.index("message")
    facts, symbols = _parse(path, lines[1:end])
    if not np.isfinite(facts.get("solve_result_num", np.nan)):
        raise fault(path, UNFINISHED)
    ending = ampl_ending(int(facts["solve_result_num"]), "\n".join(lines[end + 1 : -1]))
    ending = replace(ending, seconds=facts.get("seconds", 0.0))
    objective = facts.get("objective_value")
    return SolutionFile(
        path=path, fingerprint=stamp[1], ending=ending, symbols=symbols, objective=objective
    )


def _parse(path: Path, lines: list[str]) -> tuple[dict[str, float], dict[str, Records]]:
    """A variable's line has its level and its marginal, and an equation's only the latter."""
    facts = {}
    labels, numbers = defaultdict(list), defaultdict(list)
    for number, line in enumerate(lines, start=2):
        if record := _RECORD.fullmatch(line):
            name, label, first, second = record.groups("")
            labels[name].append(label)
            numbers[name].append((float(first), float(second or first)))
        elif fact := _FACT.fullmatch(line):
            facts[fact[1]] = float(fact[2])
        elif not _DEFINITION.fullmatch(line):
            raise fault(path, "this line is damaged", number)
    return facts, {name: Records(labels[name], *np.transpose(numbers[name])) for name in labels}

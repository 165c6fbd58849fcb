"""Odd values in valid files give a whole result or an InputError, and nothing else."""

import random
import re
from pathlib import Path

import pytest

import gasnlp
from support import networks as n

ROUNDS = 8
NUMBERS = ["0", "-0", "-1", "1e-9", "1e-300", "0.5", "3", "1e4", "1e12", "1e300", "INF", "-INF"]
WORDS = ['""', '"x"', '"pipe"', '"closed"', '"bypass"', '"aga"', "0", "true", "null", "[]", "{}"]
SETTINGS = {
    "aspects.toml": 'format = 1\nfriction = "smooth"\n[line]\nmomentum = "discretization"\n',
    "sequence.toml": 'name = "mine"\nrefine = false\n[[stages]]\nname = "first"\n'
    '[[stages]]\nname = "second"\naspects.calorific-value = "tracked"\n',
    "decisions.json": '{"format": 1, "states": {"v": {"state": "open"}, "r": {"state": "active"},'
    '"c": {"state": "active", "configuration": "alone"}}}',
}
KEYWORDS = {"aspects.toml": "aspects_file", "sequence.toml": "sequence"}


def write_files(folder):
    n.write_stations(folder, n.machinery("c", [n.turbo("m", "d")], [n.drive("d")], alone=[["m"]]))
    for name, text in SETTINGS.items():
        (folder / name).write_text(text, encoding="utf-8")
    net = n.write_network(
        folder,
        n.source("s", pressureMax=50),
        *map(n.innode, "abe"),
        n.sink("t", pressureMin=55, height=20),
        n.sink("u", pressureMax=30),
        n.station("c", "s", "a"),
        n.pipe("line", "a", "b"),
        n.resistor("filter", "b", "e", dragFactor=1, diameter=500),
        n.valve("v", "e", "t"),
        n.control_valve("r", "b", "u"),
    )
    taken = n.exit_("t", 400, pressure=(56, 70)), n.exit_("u", power=(1000, 1200))
    return net, n.write_scenario(folder, n.entry("s", (450, 550)), *taken)


def mutated(path: Path, generator):
    text, is_xml = path.read_text(encoding="utf-8"), path.name not in SETTINGS
    values = r'(?<=value=")[^"]*' if is_xml else r'"[^"]*"|\b1\b|false'
    start, end = generator.choice(list(re.finditer(values, text))).span()
    return text[:start] + generator.choice(NUMBERS if is_xml else WORDS) + text[end:]


@pytest.mark.parametrize("name", ["test.net", "test.cs", "test.scn", *SETTINGS])
def test_mutated_values(tmp_path, name):
    files, path, generator = write_files(tmp_path), tmp_path / name, random.Random(name)
    options = {KEYWORDS.get(name, "decisions"): path} if name in SETTINGS else {}
    assert gasnlp.validate(*files, **options).verdict == "feasible"
    for text in [mutated(path, generator) for _ in range(ROUNDS)]:
        path.write_text(text, encoding="utf-8")
        try:
            result = gasnlp.validate(*files, tmp_path / "out", time_limit=0.5, **options)
        except gasnlp.InputError as error:
            assert all(problem.file for problem in error.problems)
            continue
        assert gasnlp.load_result(tmp_path / "out").verdict == result.verdict
        if result.verdict == "feasible":
            assert result.tightest_pressures()["margin_bar"].min() >= -1e-4

"""Would the tests notice a relaxation that cuts off true operating points?

    python -m benchmarks.mutants [WORD ...] [--sound]

Each mutant of benchmarks/mutations/ is made in a temporary copy of the package, and the tests that
its file names run until one fails. WORDs pick mutants by their file or text. Those listed as sound
run only with --sound. The exit code is 1 if any other survives, or if the lists are out of date.
"""

import argparse
import ast
import multiprocessing
import os
import shutil
import sys
import tempfile
import tomllib
from collections import Counter
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
COVERED = ("app/search/enclosures", "app/search/presolve", "app/search/relaxation")
"""Every named number in these folders must have a mutant."""
LIBRARIES = ("casadi", "highspy", "pandas", "scipy.optimize", "scipy.spatial", "typer.testing")
"""Loaded once, before the processes fork."""
SECONDS = 120


@dataclass(frozen=True)
class Mutant:
    file: str
    tests: list[str]
    old: str
    new: str
    kind: str = "unsound"
    """Or "sound" if no true point can be lost."""
    why: str = ""

    def __str__(self):
        return f"{Path(self.file).name}: `{self.old}` → `{self.new}`".replace("\n", " ")


def listed_mutants():
    return [
        Mutant(file, listed["tests"], *row)
        for path in sorted((ROOT / "benchmarks/mutations").glob("*.toml"))
        for file, listed in tomllib.loads(path.read_text(encoding="utf-8")).items()
        for row in listed["mutants"]
    ]


def stale(mutants):
    """Mutants that fit no single place, and named numbers that have none."""
    for mutant in mutants:
        if (count := (ROOT / mutant.file).read_text(encoding="utf-8").count(mutant.old)) != 1:
            yield f"{mutant} fits {count} places"
    for path in (path for folder in COVERED for path in (ROOT / folder).rglob("*.py")):
        own = " ".join(m.old for m in mutants if ROOT / m.file == path)
        for name in named_numbers(path):
            if name not in own:
                yield f"{path.name}: {name} has no mutant"


def named_numbers(path):
    for statement in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(statement, ast.Assign) and any(
            isinstance(x, ast.Constant) and isinstance(x.value, int | float)
            for x in ast.walk(statement.value)
        ):
            yield from (x.id for x in ast.walk(statement.targets[0]) if isinstance(x, ast.Name))


def copy_package(folder):
    shutil.copytree(ROOT / "app", folder / "gasnlp")
    for part in ("codegen", "runners", "templates"):
        shutil.copytree(ROOT / part, folder / "gasnlp" / part)


def run_tests(folder, tests):
    sys.path.insert(0, str(folder))
    assert Path(import_module("gasnlp").__file__).is_relative_to(folder)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    options = "-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"
    sys.exit(pytest.main([*options, *(str(ROOT / "tests" / test) for test in tests)]))


def passes(folder, tests):
    process = multiprocessing.get_context("fork").Process(target=run_tests, args=(folder, tests))
    process.start()
    process.join(SECONDS)
    process.kill()
    if process.exitcode not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
        raise RuntimeError(f"{tests} could not be run, or did not end")
    return process.exitcode == pytest.ExitCode.OK


def survives(folder, mutant):
    path = folder / "gasnlp" / mutant.file.removeprefix("app/")
    original = path.read_text(encoding="utf-8")
    try:
        write_source(path, original.replace(mutant.old, mutant.new))
        return passes(folder, mutant.tests)
    finally:
        write_source(path, original)


def write_source(path, text):
    """Python would take bytecode of the same second and size for current."""
    path.write_text(text, encoding="utf-8")
    for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
        compiled.unlink()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*")
    parser.add_argument("--sound", action="store_true")
    given, mutants = parser.parse_args(), listed_mutants()
    if faults := list(stale(mutants)):
        sys.exit("\n".join(faults))
    mutants = [m for m in mutants if any(word in f"{m.file} {m}" for word in given.words or [""])]
    mutants = [m for m in mutants if given.sound or m.kind != "sound"]
    if not mutants:
        sys.exit("no mutant has any of these words")
    for library in LIBRARIES:
        import_module(library)
    counts = Counter()
    with tempfile.TemporaryDirectory() as name:
        copy_package(folder := Path(name))
        if not passes(folder, sorted({test for mutant in mutants for test in mutant.tests})):
            sys.exit("the tests fail without any mutant")
        for mutant in mutants:
            end = "survives" if survives(folder, mutant) else "fails"
            counts[mutant.kind, end] += 1
            print(f"{end:9}{mutant.kind:8}{mutant}  {mutant.why}", flush=True)
    print("\n| Mutants | Fail a test | Survive |\n|---|---|---|")
    for kind in dict.fromkeys(kind for kind, _ in counts):
        print(f"| {kind} | {counts[kind, 'fails']} | {counts[kind, 'survives']} |")
    sys.exit(counts["unsound", "survives"] > 0)


if __name__ == "__main__":
    main()

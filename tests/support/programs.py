"""The real solver programs. CI installs them, and elsewhere their tests may be skipped."""

import shlex
import shutil
import subprocess

import pytest

PROGRAMS = ("ipopt", "bonmin", "scip")


def require(program):
    """Its path."""
    if not (path := shutil.which(program)):
        pytest.skip(f"the program {program} is not on PATH: conda-forge has it")
    return path


def solve_by_hand(folder):
    """As the rendered script says."""
    require(shlex.split((folder / "model.sh").read_text(), comments=True)[0])
    subprocess.run(["sh", "model.sh"], cwd=folder, check=True, capture_output=True)

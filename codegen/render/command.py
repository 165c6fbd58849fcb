"""How a rendered program calls its solver."""

import json
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath

from gasnlp.codegen.errors import InputError

_WITH_EQUAL_SIGNS = ("scip", "shot", "highs", "soplex")
_NUMBER = r"[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?"


def program_name(solver: str) -> str:
    """Which solver a program is, by its file's name. Artelys calls its own `knitroampl`."""
    name = PurePath(solver).name.lower().removesuffix(".exe")
    return "knitro" if name == "knitroampl" else name


@dataclass(frozen=True)
class SolveCommand:
    """A solver and its options, named as the language names them."""

    solver: str = "ipopt"
    options: Mapping[str, str] = field(default_factory=dict)
    iteration_limit: int | None = None
    time_limit: float | None = None
    """Seconds. AMPL has no limits of its own, so there both belong among the options."""
    is_program: bool = False
    """`solver` is then any file's name or path."""

    def __post_init__(self) -> None:
        is_word = re.fullmatch(r"[A-Za-z]\w*", self.solver, re.ASCII)
        if not (self.solver.isprintable() if self.is_program else is_word):
            raise InputError(f"{self.solver!r} is not the name of a solver")
        for name, value in self.options.items():
            if not re.fullmatch(r"\w[\w ./:-]*", name, re.ASCII):
                raise InputError(f"{name!r} is not the name of a solver option")
            if not value.isprintable():
                raise InputError(f"the value of solver option {name} is not one line of text")

    @property
    def option_file(self) -> str:
        """As the solver reads it."""
        solver = program_name(self.solver)
        between = " = " if solver in _WITH_EQUAL_SIGNS else " "
        spell = _scip_value if solver == "scip" else str
        return "".join(f"{name}{between}{spell(x)}\n" for name, x in self.options.items())

    @property
    def is_scip(self) -> bool:
        """Its program reads options from a file, and none from its command line."""
        return program_name(self.solver) == "scip"

    @property
    def shell_words(self) -> list[str]:
        """The program, and its options as the AMPL solver interface spells them."""
        options = (f'{k}="{x}"' if " " in x else f"{k}={x}" for k, x in self.options.items())
        return list(map(shlex.quote, (self.solver, *(() if self.is_scip else options))))

    @property
    def python_options(self) -> dict[str, str]:
        """Each value as a literal: for SCIP, GAMSPy would quote a number that is given as text."""
        return {
            name: x if re.fullmatch(_NUMBER, x, re.ASCII) else json.dumps(x)
            for name, x in self.options.items()
        }


def _scip_value(value: str) -> str:
    """SCIP wants quotes around a text, and none around a character, a truth value or a number."""
    return value if re.fullmatch(f".|true|false|{_NUMBER}", value, re.I) else f'"{value}"'

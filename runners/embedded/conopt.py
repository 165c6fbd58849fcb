"""CONOPT 4, through the C interface of the library in the `conopt` package.

CasADi has a plugin for it, but that cannot pass a licence on.
"""

import ctypes
import math
import os
import re
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_double, c_int, c_void_p
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import casadi
import numpy as np
from numpy.ctypeslib import as_array
from scipy import sparse

from gasnlp.codegen.errors import InputError
from gasnlp.runners.embedded.native import CtrlC
from gasnlp.runners.embedded.problem import Problem, SolverReturn
from gasnlp.runners.interface import Availability, State, Status, UnavailableError
from gasnlp.runners.statuses import gams_status

_LICENCE = tuple(f"CONOPT_LICENSE_{part}" for part in ("INT_1", "INT_2", "INT_3", "TEXT"))
LICENCE_REMEDY = "export " + " ".join(f"{name}=<yours>" for name in _LICENCE)
_INFINITY = 1e20
_EQUAL, _GREATER, _LESS, _FREE = range(4)
_TYPES: dict[str, Any] = {
    "i": c_int,
    "d": c_double,
    "I": POINTER(c_int),
    "D": POINTER(c_double),
    "s": c_char_p,
    "S": POINTER(c_char_p),
}


@cache
def load() -> ctypes.CDLL:
    spec = find_spec("conopt")
    files = Path(spec.origin).parent.iterdir() if spec and spec.origin else ()
    for file in files:
        if re.fullmatch(r"(lib)?conopt[.\d]*\.(so|dylib|dll)[.\d]*", file.name):
            return ctypes.CDLL(str(file))
    raise _unavailable(State.NOT_INSTALLED, "the conopt package is missing", "pip install conopt")


def solve(problem: Problem, scratch: Path, ctrl_c: CtrlC) -> SolverReturn:
    library, handle = load(), c_void_p()
    options = scratch / "conopt.opt"
    lines = (f"{name} {value}\n" for name, value in problem.options.items())
    options.write_text("".join(lines), encoding="utf-8")
    library.COI_Create(ctypes.byref(handle))
    try:
        session = _Session(problem, ctrl_c)
        definitions = [*session.definitions(), *_licence(), ("Optfile", os.fsencode(options))]
        for name, *arguments in definitions:
            getattr(library, f"COIDEF_{name}")(handle, *arguments)
        library.COI_Solve(handle)
    finally:
        library.COI_Free(ctypes.byref(handle))
    return session.outcome()


def _licence() -> list[tuple[Any, ...]]:
    parts = [os.environ.get(name, "") for name in _LICENCE]
    if not any(parts):
        return []
    if not all(re.fullmatch(r"-?\d+", part) for part in parts[:3]) or not parts[3]:
        detail = "a licence consists of three integers and a text"
        raise _unavailable(State.NOT_LICENSED, detail, LICENCE_REMEDY)
    return [("License", *map(int, parts[:3]), parts[3].encode())]


def _unavailable(state: State, detail: str, remedy: str) -> UnavailableError:
    return UnavailableError(Availability("embedded", "conopt", state, detail, remedy))


class _Buffered:
    """A CasADi function whose inputs and single output stay in place between calls."""

    def __init__(self, problem: Problem, inputs: list[Any], output: Any) -> None:
        self._function = casadi.Function("buffered", [*inputs, problem.oracle.p], [output])
        self._buffer, self._run = self._function.buffer()
        self._inputs = [np.zeros(symbol.numel()) for symbol in inputs]
        self.output = np.zeros(output.nnz())
        for i, array in enumerate([*self._inputs, problem.data]):
            self._buffer.set_arg(i, array.data)
        self._buffer.set_res(0, self.output.data)

    def __call__(self, *inputs: Any) -> None:
        for array, values in zip(self._inputs, inputs, strict=True):
            array[:] = values
        self._run()


class _Session:
    """The callbacks of one solve. The objective is the last row."""

    def __init__(self, problem: Problem, ctrl_c: CtrlC) -> None:
        self._problem, self._ctrl_c = problem, ctrl_c
        oracle = problem.oracle
        by_row = casadi.vertcat(oracle.jac_g, oracle.grad_f).T
        self._values = _Buffered(problem, [oracle.x], casadi.vertcat(oracle.g, oracle.f))
        self._slopes = _Buffered(problem, [oracle.x], by_row)
        self._hessian = _Buffered(problem, [oracle.x, *oracle.multipliers], oracle.hessian.T)
        self._starts, self._columns = by_row.sparsity().get_ccs()
        self._size, self._row_count = by_row.shape
        self._rows = np.arange(self._row_count).repeat(np.diff(self._starts))
        rows, columns = oracle.curved_entries()
        self._curved = np.isin(self._rows * self._size + self._columns, rows * self._size + columns)
        self._point, self._marginals = problem.start.copy(), np.zeros(self._row_count)
        self._status, self._iterations = Status.ERROR, 0
        self._lines: list[str] = []

    def definitions(self) -> list[tuple[Any, ...]]:
        """The calls of COIDEF_<name> that describe the problem."""
        second_order = [
            ("NumHess", len(self._hessian.output)),
            ("2DLagrStr", self._callback("IIIiii", self._hessian_pattern)),
            ("2DLagrVal", self._callback("DDIIDIiii", self._hessian_values)),
        ]
        return [
            ("NumVar", self._size),
            ("NumCon", self._row_count),
            ("NumNz", len(self._columns)),
            ("NumNlNz", int(self._curved.sum())),
            ("ObjCon", self._row_count - 1),
            ("OptDir", -1),
            ("FVincLin", 1),
            ("EmptyRow", 1),
            ("EmptyCol", 1),
            ("ErrLim", 1000),
            ("ThreadS", 1),
            ("ReadMatrix", self._callback("DDDIIDIIIDIiii", self._matrix)),
            ("FDEvalIni", self._callback("DIiiiiIi", self._evaluate)),
            ("FDEval", self._callback("DDDiIiiIiii", self._row)),
            ("Status", self._callback("iiid", self._ended)),
            ("Solution", self._callback("DDIIDDIIii", self._solution)),
            ("Message", self._callback("iiiS", self._message)),
            ("ErrMsg", self._callback("iiis", self._complaint)),
            ("Progress", self._callback("iIiDD", lambda *_: int(self._ctrl_c.pressed))),
            *(second_order if len(self._hessian.output) else ()),
        ]

    @staticmethod
    def _callback(signature: str, function: Callable[..., int | None]) -> Any:
        """Capitals in `signature` are pointers. A last argument, the user's memory, is implied."""
        prototype = ctypes.CFUNCTYPE(c_int, *(_TYPES[letter] for letter in signature), c_void_p)
        return prototype(lambda *arguments: function(*arguments) or 0)

    def _matrix(self, *pointers: Any) -> None:
        lower, start, upper, _, kinds, sides, _, starts, rows, values, flags = pointers[:11]
        problem = self._problem
        self._values(problem.start)
        self._slopes(problem.start)
        slopes = np.where(self._curved, 0, self._slopes.output)
        shape = self._row_count, self._size
        linear = sparse.csr_array((slopes, self._columns, self._starts), shape=shape)
        # CONOPT never evaluates a linear row, so its constant must move to the right side.
        constants = self._values.output - linear @ problem.start
        constants[self._rows[self._curved]] = 0
        one_sided = np.where(np.isfinite(problem.row_lower), _GREATER, _LESS)
        senses = np.where(problem.row_lower == problem.row_upper, _EQUAL, one_sided)
        order = np.argsort(self._columns, kind="stable")
        for pointer, array in (
            (lower, np.maximum(problem.lower, -_INFINITY)),
            (upper, np.minimum(problem.upper, _INFINITY)),
            (start, problem.start),
            (kinds, np.append(senses, _FREE)),
            (sides, -constants),
            (starts, np.cumsum([0, *np.bincount(self._columns, minlength=self._size)])),
            (rows, self._rows[order]),
            (values, slopes[order]),
            (flags, self._curved[order]),
        ):
            as_array(pointer, array.shape)[:] = array

    def _evaluate(self, x: Any, _rows: Any, mode: int, *_: Any) -> None:
        point = as_array(x, (self._size,))
        if mode & 1:
            self._values(point)
        if mode & 2:
            self._slopes(point)

    def _row(self, _x: Any, value: Any, slopes: Any, row: int, *more: Any) -> None:
        _, mode, _, errors = more[:4]
        total = 0.0
        if mode & 1:
            total = value[0] = self._values.output[row]
        if mode & 2:
            entries = slice(self._starts[row], self._starts[row + 1])
            numbers = self._slopes.output[entries].tolist()
            total += sum(numbers)
            for column, number in zip(self._columns[entries], numbers, strict=True):
                slopes[column] = number
        if not math.isfinite(total):
            errors[0] += 1

    def _hessian_pattern(self, rows: Any, columns: Any, *_: Any) -> None:
        triplet = self._problem.oracle.hessian.sparsity().T.get_triplet()
        for pointer, indices in zip((rows, columns), triplet, strict=True):
            as_array(pointer, (len(indices),))[:] = indices

    def _hessian_values(self, x: Any, weights: Any, *more: Any) -> None:
        _, _, values, failed = more[:4]
        multipliers = as_array(weights, (self._row_count,))
        self._hessian(as_array(x, (self._size,)), multipliers[-1], multipliers[:-1])
        as_array(values, self._hessian.output.shape)[:] = self._hessian.output
        if not np.isfinite(self._hessian.output).all():
            failed[0] = 1

    def _ended(self, model_status: int, solve_status: int, iterations: int, *_: Any) -> None:
        self._status, self._iterations = gams_status(model_status, solve_status), iterations

    def _solution(self, *pointers: Any) -> None:
        self._point[:] = as_array(pointers[0], self._point.shape)
        self._marginals[:] = as_array(pointers[5], self._marginals.shape)

    def _message(self, screen: int, _document: int, status: int, lines: Any, *_: Any) -> None:
        count = max(screen, status)
        self._lines += [line.decode(errors="replace").rstrip() for line in lines[:count]]

    def _complaint(self, row: int, column: int, _position: int, text: bytes, *_: Any) -> None:
        self._lines.append(f"row {row}, column {column}: {text.decode(errors='replace').strip()}")

    def outcome(self) -> SolverReturn:
        log = "\n".join(self._lines) + "\n"
        remarks = [
            " ".join(text.split()) for text in re.findall(r"^ \*\* (.+(?:\n {4}\S.*)*)", log, re.M)
        ]
        if refused := [text for text in remarks if re.search(r"\boption\b.*ignored", text, re.I)]:
            raise InputError(f"conopt refuses a solver option: {' '.join(refused)}")
        if "Limits for Demo Version Exceeded" in log:
            words = " ".join(log[log.index("Limits for Demo") :].split())
            raise _unavailable(State.SIZE_LIMITED, words, LICENCE_REMEDY)
        if "demo mode expired" in log:
            raise _unavailable(State.LICENCE_EXPIRED, " ".join(remarks), LICENCE_REMEDY)
        message = remarks[-1] if remarks else "CONOPT gave no reason"
        return SolverReturn(
            self._status, message, self._point, self._marginals[:-1], self._iterations, log
        )

"""A researcher's functions: how they are marked, and read from a file."""

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from traceback import walk_tb
from types import ModuleType
from typing import Any, TypeVar

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.reading import AnyPath, read_text
from gasnlp.codegen.physics import added_choices
from gasnlp.modelling.quantities import Quantities

Function = Callable[[Quantities], Any]
FunctionT = TypeVar("FunctionT", bound=Function)

_MODULE = "__gasnlp_model__"
"""The name under which a file runs, so that its `if __name__ == "__main__"` does not."""
_MARKED = "__marked__"


def constraint(function: FunctionT) -> FunctionT:
    """Mark a function of `m` that returns a comparison, or a list or a dict of them.

    Its name and the first paragraph of its docstring go into the model's files and the result.
    """
    return _marked(function, "constraint")


def objective(function: FunctionT) -> FunctionT:
    """Mark a function of `m` that returns the expression to minimize."""
    return _marked(function, "objective")


def role_of(function: object) -> str | None:
    return getattr(function, "__dict__", {}).get("gasnlp_role")


def name_of(function: Function) -> str:
    return str(getattr(_inner(function), "__name__", type(function).__name__))


def summary_of(function: Function) -> str:
    """The first paragraph of its docstring, in one line."""
    return " ".join((inspect.getdoc(_inner(function)) or "").split("\n\n")[0].split())


def place_of(function: Function) -> tuple[str | None, int | None]:
    """File and line."""
    code = getattr(_inner(function), "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else (None, None)


def _inner(function: Function) -> object:
    return _inner(function.func) if isinstance(function, partial) else inspect.unwrap(function)


def _marked(function: FunctionT, role: str) -> FunctionT:
    if not callable(function):
        raise TypeError(f"@{role} takes no arguments: the function's name and docstring count")
    vars(function)["gasnlp_role"] = role
    # A later function of the same name would hide this one among the file's globals.
    getattr(function, "__globals__", {}).get(_MARKED, []).append(function)
    return function


def read_functions(path: AnyPath) -> list[Function]:
    """Run the file. Returns the marked functions that it defines or imports."""
    file, module, choices = str(path), ModuleType(_MODULE), added_choices()
    if _MODULE in sys.modules:
        raise InputError(
            'a model file cannot solve with a model file: use `if __name__ == "__main__":`'
        )
    vars(module).update({"__file__": file, _MARKED: []})
    source = read_text(path)
    with blaming(file), _running(module, Path(path).resolve().parent):
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    named = [value for value in vars(module).values() if callable(value) and role_of(value)]
    functions = list(dict.fromkeys([*vars(module).pop(_MARKED), *named]))
    if not functions and added_choices() == choices:
        cause = (
            "defines nothing: mark a function with @constraint or @objective of gasnlp.modelling"
        )
        raise InputError(Problem(cause, file))
    return functions


@contextmanager
def _running(module: ModuleType, folder: Path) -> Iterator[None]:
    """As for a script, the modules beside it can be imported."""
    sys.modules[_MODULE] = module
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        del sys.modules[_MODULE]


@contextmanager
def blaming(file: str | None, line: int | None = None, name: str | None = None) -> Iterator[None]:
    """Any error of the user's code becomes an InputError, at the last line that ran in its file."""
    try:
        yield
    except SyntaxError as error:
        raise InputError(Problem(error.msg, error.filename or file, error.lineno)) from None
    except (Exception, SystemExit) as error:
        frames = walk_tb(error.__traceback__)
        lines = [line, *(at for frame, at in frames if frame.f_code.co_filename == file)]
        is_plain = isinstance(error, TypeError | ValueError | AttributeError | InputError)
        is_plain |= type(error).__module__.startswith("gasnlp")
        cause = str(error) if is_plain else f"{type(error).__name__}: {error}"
        if "does not support ufuncs" in cause:
            cause = (
                "NumPy's functions take no expression: take sqrt, exp and log from gasnlp.modelling"
            )
        raise InputError(Problem(cause, file, lines[-1], name)) from error

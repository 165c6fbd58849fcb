"""Jinja for HTML pages, in which every value stays text."""

import shlex
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from math import floor, isfinite, log10
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FunctionLoader, StrictUndefined

from gasnlp.templates import CompiledTemplates

PAGE = "report.html"
_NO_VALUE = "–"


def render_html(template: str, **values: object) -> str:
    """`template` is a path below `templates/`, and may extend `report/page.html.j2`."""
    return _environment().get_template(template).render(values)


def notebook_html(title: str, tables: Iterable[Any], warnings: Sequence[str]) -> str:
    """A short form for a notebook's cell, with the first rows of each DataFrame."""
    shown = [table for table in tables if not table.empty]
    return render_html("report/cell.html.j2", title=title, tables=shown, warnings=warnings)


def template_file(name: str) -> str:
    return (files("gasnlp.templates") / name).read_text(encoding="utf-8")


def fixed(value: float | None, decimals: int = 0) -> str:
    if value is None or not isfinite(value):
        return _NO_VALUE
    return f"{value:z,.{decimals}f}".replace(",", "\N{NARROW NO-BREAK SPACE}")


def significant(value: float | None, digits: int = 3) -> str:
    if value is None or not isfinite(value):
        return _NO_VALUE
    if 1e-3 <= abs(value) < 1e7:
        return fixed(value, max(0, digits - 1 - floor(log10(abs(value)))))
    return f"{value:z.{digits - 1}e}" if value else "0"


def page_in(folder: Path, run: str) -> str:
    """The path of a run's page within the folder; empty if it has none."""
    return f"{run}/{PAGE}" if run and (folder / run / PAGE).is_file() else ""


def link(path: str) -> str:
    """A relative path as an address that cannot name a scheme or a host."""
    return f"./{quote(path, errors='replace')}"


@cache
def _environment() -> Environment:
    jinja = Environment(
        loader=FunctionLoader(template_file),
        bytecode_cache=CompiledTemplates(),
        autoescape=True,
        undefined=StrictUndefined,
        optimized=False,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.filters.update(fixed=fixed, significant=significant, link=link, command=shlex.join)
    jinja.filters.update(file_name=lambda path: Path(path).name)  # a page may be sent to others
    jinja.globals.update(template_file=template_file)
    jinja.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": vars}
    return jinja

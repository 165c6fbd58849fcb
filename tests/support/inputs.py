"""For tests of the readers: editing input files, and looking at what comes of them."""

import re
from pathlib import Path
from tempfile import mkdtemp
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import read_network, read_nomination


def content(folder, nomination="winter.scn"):
    """All that the example in `folder` says, whatever its order of elements and its lines."""
    network = read_network(folder)
    read = read_nomination(folder / nomination, network)
    assert network.warnings + read.warnings == ()
    parts = (*network.nodes, *network.arcs, *network.rules, *read.nodes.items(), *read.arcs.items())
    return sorted(re.sub(r"line=\d+", "", repr(part)) for part in parts)


def edit(path, old, new):
    """Replaces the first `old`, and returns the line in which its tag starts."""
    text = path.read_text(encoding="utf-8")
    line = text.count("\n", 0, text.rindex("<", 0, text.index(old) + 1)) + 1
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return line


def problems(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return caught.value.problems


def refusal(read, *arguments, **options):
    """The text of the one problem that reading must find."""
    (problem,) = problems(read, *arguments, **options)
    return str(problem)


def tables_in(parent, **tables):
    """A new folder with a CSV file for each text, in which | ends a line."""
    folder = Path(mkdtemp(dir=parent))
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
    return folder


def write_zip(path, members):
    with ZipFile(path, "w", ZIP_DEFLATED) as zipped:
        for name, data in members.items():
            zipped.writestr(name, data)
    return path


def workbook(path, **sheets):
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path

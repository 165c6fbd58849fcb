"""The bundled example network and its nominations."""

from importlib.resources import as_file, files
from os import PathLike
from pathlib import Path

from gasnlp.codegen.formats import read_together
from gasnlp.codegen.formats.writing import Contents, contents_of, write_all

_NAMES = ("example.net", "example.cs", "example.cdf", "winter.scn", "overload.scn", "hydrogen.scn")
_RETURNED = 5
"""Programs unpack this many paths."""


def write_example(folder: str | PathLike[str], tables: bool = False) -> list[Path]:
    """Writes the example's files, or none of them if one would replace a different file.

    With `tables` it is one workbook, `example.xlsx`, that holds the network and the winter day.
    Beside the five files returned stands `hydrogen.scn`.
    """
    contents: Contents
    if tables:
        with as_file(files(__name__) / "example.net") as net:
            records = read_together(net, net.with_name("winter.scn"))
        contents, _ = contents_of(*records, Path(folder, "example.xlsx"))
    else:
        contents = {Path(folder, name): (files(__name__) / name).read_bytes() for name in _NAMES}
    written = write_all(contents, " from the example; choose another folder")
    return written[:_RETURNED]

"""A copy of the bundled example."""

from importlib.resources import as_file, files
from pathlib import Path

from gasnlp.codegen.formats import WhatIf, read_together
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.formats.writing import Contents, contents_of, write_all

_EXAMPLE = files("gasnlp.examples")
_NAMES = ("example.net", "example.cs", "example.cdf", "winter.scn", "overload.scn", "hydrogen.scn")


def write_example(folder: AnyPath, tables: bool = False) -> list[Path]:
    """Write the bundled example's network and nominations.

    Args:
        folder: Where the files go.
        tables: Write one workbook, `example.xlsx`, with the network, the winter day and some
            candidates for `expand`, in place of GasLib files.

    Returns:
        The files, the network's first.

    Raises:
        InputError: If one of them would replace a different file. None is written then.
    """
    contents: Contents
    if tables:
        with as_file(_EXAMPLE / "example.net") as net:
            records = read_together(net, net.with_name("winter.scn"))
            records = WhatIf.of(net.with_name("candidates.toml")).apply(*records)
        contents, _ = contents_of(*records, Path(folder, "example.xlsx"))
    else:
        contents = {Path(folder, name): (_EXAMPLE / name).read_bytes() for name in _NAMES}
    return write_all(contents, " from the example; choose another folder")

"""A network and its nomination in another format."""

import logging
from pathlib import Path
from typing import Unpack

from gasnlp.codegen.formats.files.reading import AnyPath, recording
from gasnlp.codegen.formats.writing import contents_of, write_all
from gasnlp.jobs.arguments import InputArguments
from gasnlp.jobs.inputs import Inputs, NetworkLike, NominationLike

_log = logging.getLogger(__name__)


def convert(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    *,
    overwrite: bool = False,
    lossy: bool = False,
    **arguments: Unpack[InputArguments],
) -> list[Path]:
    """Write a network and its nomination in another format, and log each oddity of the input.

    Args:
        network: As for `validate`.
        nomination: As for `validate`, but there may be none.
        out: X.net (with .cs, .cdf and .scn), X.m, X.xlsx, or a folder for CSV files. Required.
        overwrite: Replace files that differ, unless they are the input.
        lossy: Drop, with a warning, what GasLib or MatGas has no place for, even where that may
            change the answer.
        **arguments: `cs`, `cdf`, `flow_unit` and `columns`, as in `Arguments`.

    Returns:
        The files that were written.

    Raises:
        InputError: For bad input, a file that is in the way, or a loss that is not allowed.
    """
    if out is None:
        raise TypeError("convert() needs `out`, the target")
    with recording() as read:
        net, nominated = Inputs(network, nomination, **arguments).read_as_given()
    contents, losses = contents_of(net, nominated, Path(out), lossy=lossy)
    written = write_all(contents, "; choose another target, or pass --overwrite", overwrite, read)
    for warning in (*net.warnings, *(nominated.warnings if nominated else ()), *losses):
        _log.warning("%s", warning)
    return written

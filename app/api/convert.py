"""A network and its nomination in another format."""

import logging
from collections.abc import Mapping
from pathlib import Path

from gasnlp.api.inspect import read_given
from gasnlp.codegen.formats.files.reading import AnyPath, recording
from gasnlp.codegen.formats.nomination import NominationSource
from gasnlp.codegen.formats.writing import contents_of, write_all
from gasnlp.codegen.records.network import Network

_log = logging.getLogger(__name__)


def convert(
    network: AnyPath | Network,
    nomination: "NominationSource | None" = None,
    out: AnyPath | None = None,
    *,
    cs: AnyPath | None = None,
    cdf: AnyPath | None = None,
    flow_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    overwrite: bool = False,
    lossy: bool = False,
) -> list[Path]:
    """Write `out`, which is X.net (with .cs, .cdf and .scn), X.xlsx, or a folder of CSV files.

    Returns the files. Logs a warning for each oddity of the input. What GasLib's format has no
    place for is refused if it may change the answer, unless `lossy`, and is otherwise logged too.
    """
    if out is None:
        raise TypeError("convert() needs `out`, the target")
    with recording() as read:
        net, nominated = read_given(network, nomination, cs, cdf, flow_unit, columns)
    contents, losses = contents_of(net, nominated, Path(out), lossy=lossy)
    written = write_all(contents, "; choose another target, or pass --overwrite", overwrite, read)
    for warning in (*net.warnings, *(nominated.warnings if nominated else ()), *losses):
        _log.warning("%s", warning)
    return written

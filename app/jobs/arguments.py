"""The keyword arguments that the public functions share."""

from collections.abc import Mapping
from typing import TypedDict

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.jobs.result import Result
from gasnlp.solving.planning.plan import Options
from gasnlp.solving.stages.stage_runner import Progress
from gasnlp.storage.decisions_file import DecisionsLike


class InputArguments(TypedDict, total=False):
    """How a network and a nomination are read."""

    cs: AnyPath | None
    """GasLib's compressor data. Default: the .cs file beside the network."""
    cdf: AnyPath | None
    """GasLib's decision rules. Default: the .cdf file beside the network."""
    flow_unit: str | None
    """The unit of nominated flows that state none."""
    columns: Mapping[str, str] | None
    """What the titles of columns mean, such as `{"nodeIN": "from"}`, or `"ignore"`."""


class Arguments(InputArguments, Options, total=False):
    """The keyword arguments of `validate`, `capacity`, `optimize` and `render`.

    `study` and `outages` take them too, except where they say otherwise.
    """

    decisions: DecisionsLike | None
    """A decisions.json, or a state for each switchable arc. No others are tried."""
    start: AnyPath | Result | None
    """An earlier result. Its point is the start, and its decisions are tried first."""
    minlp: bool
    """Leave the decisions to a MINLP solver, which `solver` may name."""
    jobs: int | None
    """How many cores a hard search may use. Default: all. With 1, its decisions are repeatable."""
    xlsx: bool
    """Also write the tables as a workbook."""
    geojson: bool
    """Also write nodes and arcs as GeoJSON, for a GIS."""
    progress: Progress | None
    """Gets a line for each step. So does the logger `gasnlp`, at the level INFO."""


def check_gap(gap: float) -> None:
    if not 0 <= gap < 1:
        raise InputError(f"the gap must be a fraction from 0 to below 1, not {gap:g}")

"""The result that users get: the record, and what draws and exports it."""

from pathlib import Path
from typing import TYPE_CHECKING

from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.report.cell import result_html
from gasnlp.results.result import ResultRecord
from gasnlp.storage.exports import write_geojson, write_workbook
from gasnlp.storage.result_files import read_result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Result(ResultRecord):
    """The answer to one nomination: a verdict, its reason, and the tables of the operating point.

    The frames have the columns of the CSV files. Without an operating point, values are NaN.
    """

    def plot(self, colour: str = "pressure") -> "Figure":
        """The map of the network, as a Plotly figure.

        Args:
            colour: What the dots show. Of nodes: pressure, minimum, maximum, margin, supply,
                temperature, calorific, hydrogen or wobbe. Of arcs: flow, drop or velocity.
        """
        from gasnlp.report.figure import map_figure  # late, as Plotly loads slowly

        return map_figure(self, colour)

    def to_excel(self, path: AnyPath) -> None:
        """Write the verdict and the tables as a workbook. If that fails, an old file stays."""
        write_workbook(self, Path(path))

    def to_geojson(self, path: AnyPath) -> None:
        """Write nodes and arcs as GeoJSON. If that fails, an old file stays."""
        write_geojson(self, Path(path))

    def _repr_html_(self) -> str:
        return result_html(self)


def load_result(folder: AnyPath) -> Result:
    """Read a stored result, also one of an earlier release.

    Args:
        folder: The `out` of a question, or the folder of one run of a study.
    """
    return read_result(Path(folder), Result)


def result_of(given: Result | AnyPath) -> Result:
    return given if isinstance(given, Result) else load_result(given)

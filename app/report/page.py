"""The report of one validation, as a page that needs no other file."""

from dataclasses import replace
from pathlib import Path

from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.codegen.records.network import Network
from gasnlp.report import capacity
from gasnlp.report.diagrams import diagram
from gasnlp.report.html import render_html
from gasnlp.report.network_map import NetworkMap
from gasnlp.results.result import ResultRecord
from gasnlp.storage.result_files import FILE_NAMES
from gasnlp.wording import expansion

_POINT = ("simulated", "decisions", "nodes", "arcs", "machines", "violations")


def report_html(
    result: ResultRecord, network: Network, folder: Path | None = None, parent: str | None = None
) -> str:
    """It links to the files that `folder` holds, and is to be saved there.

    `parent`, such as `study`, names what this is a run of, and adds a link back to its page.
    """
    own, result = result, with_real_point(result)
    return render_html(
        "report/report.html.j2",
        result=result,
        shows_simulation=result is not own,
        capacity=capacity,
        expansion_words=expansion,
        with_unit=with_unit,
        map=NetworkMap(result),
        diagrams=[diagram(machine, network, result) for machine in result.machines.itertuples()],
        files=_files_in(folder) if folder else FILE_NAMES,
        parent=parent,
    )


def with_real_point(result: ResultRecord) -> ResultRecord:
    """A failing day's simulation in place of its point with slack: a point, or where flows end."""
    real, has_slack = result.simulation, result.nodes["pressure_bar"].notna().any()
    if real and (real.simulated or (has_slack and not real.violations.empty)):
        return replace(result, **{name: getattr(real, name) for name in _POINT})
    return result


def failure_html(name: str, reason: str, parent: str) -> str:
    """The page of a run that has no result."""
    return render_html("report/failure.html.j2", name=name, reason=reason, parent=parent)


def _files_in(folder: Path) -> list[str]:
    """The stages' files have their own table."""
    paths = (*sorted(folder.glob("[!.]*")), *sorted(folder.glob("[!.]*/*")))
    return [path.relative_to(folder).as_posix() for path in paths if path.is_file()]

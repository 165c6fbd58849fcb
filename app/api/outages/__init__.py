"""What if an element breaks? A study whose cases are one nomination, each time without one."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gasnlp.api.outages.curtailment import find_curtailment
from gasnlp.api.outages.elements import (
    DEFAULT_TYPES,
    cut_off_exits,
    named_outages,
    outage_cases,
    unused_elements,
)
from gasnlp.api.outages.result import Outages, write_outage_page
from gasnlp.api.outages.table import read_table, write_table
from gasnlp.api.study.analysis import assess_day
from gasnlp.batch.analysis import Analysis
from gasnlp.batch.batch import open_batch
from gasnlp.batch.cases import Case, LazyNomination
from gasnlp.batch.setup import Setup, make_setup
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import read_together
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.solving.stages.stage_runner import Progress


def outages(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    *,
    of: str | Iterable[str] | None = None,
    diagnose: bool = False,
    model_files: bool = False,
    reports: bool = False,
    xlsx: bool = False,
    geojson: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Outages:
    """Validate the nomination without each element in turn, and find what a failure costs.

    Args:
        network: As for `validate`.
        nomination: As for `validate`.
        out: The folder for the table, its page and the runs. Runs that it holds from the same
            inputs and options are kept. Default: write nothing.
        of: Ids, and the types station, machine, entry, pipe, valve, control-valve and resistor.
            Default: stations, machines and entries.
        diagnose: Look for ways out for each run that is not feasible.
        model_files: Write each run's model files and inputs.
        reports: Trace each proof back to the user's limits on any network, and write its files.
        xlsx: Also write the tables as a workbook.
        geojson: Also write the table as GeoJSON, for a GIS.
        jobs: How many runs at once. Default: one for each core.
        scheduler: The address of a Dask scheduler, on whose cluster to run.
        progress: Gets a line for each run that ends.
        **options: The other `Arguments`, except `start`, `decisions` and `minlp`.

    Raises:
        InputError: For bad input.
        BackendError: If the solver is missing.
    """
    options |= {"diagnose": diagnose, "reports": reports, "model_files": model_files}
    setup = make_setup(network, Analysis("outages", find_curtailment, extra_time=1), **options)
    if len(setup.variants) > 1:
        raise InputError("outages are solved with one sequence and one solver")
    base = _base_case(nomination, setup)
    changed, _ = setup.what_if.apply(setup.network, base.read())
    words = [of] if isinstance(of, str) else list(of or DEFAULT_TYPES)
    cases = outage_cases(base, named_outages(changed, words))
    with (
        TemporaryDirectory() as nowhere,
        open_batch(setup, Path(out or nowhere), jobs, scheduler, progress) as batch,
    ):
        point = batch.solve_one(base, Analysis("outages", assess_day))
        unused = unused_elements(point, cases)
        needed = [case for outage, case in cases.items() if outage not in unused]
        cut_off = cut_off_exits(point, changed, cases.keys() - unused)
        batch.run(needed, partial(write_table, batch, point, cases, unused, cut_off))
        done = Outages(folder=batch.folder, base=point, table=read_table(batch.folder))
        if out is None:
            return replace(done, folder=None, base=replace(point, folder=None))
        write_outage_page(done, batch.folder, xlsx=xlsx, geojson=geojson)
    return done


def _base_case(given: NominationLike, setup: Setup) -> Case:
    """Raises the nomination's faults."""
    what_if = setup.what_if
    _, nomination = read_together(setup.network, given, flow_unit=setup.flow_unit, what_if=what_if)
    return Case(nomination.name, "base", LazyNomination(lambda: nomination), what_if)

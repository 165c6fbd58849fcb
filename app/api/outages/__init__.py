"""What if an element breaks? A study whose cases are one nomination, each time without one."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gasnlp.api.outages.elements import (
    DEFAULT_TYPES,
    cut_off_in,
    outage_cases,
    outages_of,
    unused_in,
)
from gasnlp.api.outages.table import Outages, read_table, write_exports, write_table
from gasnlp.batch.batch import batch_of
from gasnlp.batch.cases import case_of
from gasnlp.batch.design import design_of
from gasnlp.batch.page import write_outage_page
from gasnlp.batch.tasks import Extras
from gasnlp.codegen.errors import InputError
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

    `of` holds types and ids; by default, stations, machines and entries. `options` are those of
    `validate`. Runs that `out` holds from the same inputs and options are kept. Raises
    InputError for bad input, and BackendError if the solver is missing.
    """
    extras = Extras(report=reports, models=model_files, curtailment=True, parent="outages")
    design = design_of(network, extras, diagnose=diagnose, **options)
    if len(design.variants) > 1:
        raise InputError("outages are solved with one sequence and one solver")
    base = case_of(nomination, design.network, design.flow_unit, design.what_if)
    changed, _ = design.what_if.apply(design.network, base.read())
    cases = outage_cases(
        base, outages_of(changed, [of] if isinstance(of, str) else list(of or DEFAULT_TYPES))
    )
    with (
        TemporaryDirectory() as nowhere,
        batch_of(design, Path(out or nowhere), jobs, scheduler, progress) as batch,
    ):
        point = batch.result_of(base)
        unused = unused_in(point, cases)
        needed = [case for outage, case in cases.items() if outage not in unused]
        cut_off = cut_off_in(point, changed, cases.keys() - unused)
        batch.run(needed, partial(write_table, batch, point, cases, unused, cut_off))
        done = Outages(folder=batch.folder, base=point, table=read_table(batch.folder))
        if out is None:
            return replace(done, folder=None, base=replace(point, folder=None))
        write_outage_page(done, batch.folder)
        write_exports(done, batch.folder, xlsx=xlsx, geojson=geojson)
    return done

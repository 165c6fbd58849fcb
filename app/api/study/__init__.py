"""Running a study."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gasnlp.api.study.result import Study, load_study, write_tables
from gasnlp.batch.batch import batch_of
from gasnlp.batch.cases import Case, Nominations, cases_of
from gasnlp.batch.design import Design, Variant, design_of
from gasnlp.batch.page import write_page
from gasnlp.batch.records import Finding, Quality
from gasnlp.batch.tasks import Extras
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.records.network import Network
from gasnlp.jobs.inputs import NetworkLike
from gasnlp.solving.stages.stage_runner import Progress
from gasnlp.storage.decisions_file import DecisionsLike, read_decisions
from gasnlp.storage.folder import publishing
from gasnlp.storage.names import WORKBOOK


def study(
    network: NetworkLike,
    nominations: Nominations,
    out: AnyPath,
    *,
    sequence: AnyPath | Iterable[AnyPath] | None = None,
    approach: str | Iterable[str] = "sequential",
    solver: str | Iterable[str] = "ipopt",
    decisions: DecisionsLike | None = None,
    diagnose: bool = False,
    model_files: bool = False,
    reports: bool = False,
    xlsx: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Study:
    """Solve each nomination with each sequence, approach and solver, and write it all to `out`.

    Nominations are what `validate` takes, tables of many days, folders, zips or `@list`s: one, a
    list, or a dict by name. `options` are those of `validate`. Runs that `out` holds from the
    same inputs and options are kept. A run that fails is a row of the table. Raises InputError
    for what would fail all runs, and BackendError if a solver that is named is missing.
    """
    options |= {"sequence": sequence, "approach": approach, "solver": solver, "diagnose": diagnose}
    design = design_of(network, Extras(report=reports, models=model_files), **options)
    folder = Path(out)
    cases, left_out = cases_of(
        nominations, design.network, design.flow_unit, design.what_if, folder
    )
    changed = _changed_network(design, cases)
    variants = [_checked(variant, changed, decisions) for variant in design.variants]
    with batch_of(replace(design, variants=variants), folder, jobs, scheduler, progress) as batch:
        batch.run(cases, partial(write_tables, folder, batch.design, cases, left_out))
        done = load_study(folder)
        if progress:
            progress("Drawing the figures")
        write_page(done)
        if xlsx:
            with publishing(folder, [WORKBOOK], keep=True) as workspace:
                done.to_excel(workspace.files / WORKBOOK)
    return done


def _changed_network(design: Design, cases: Sequence[Case]) -> Network:
    """Changes that do not fit the first sound nomination are taken to fit none."""
    for case in cases if design.what_if else ():
        try:
            nomination = case.read()
        except InputError:
            continue
        return design.what_if.apply(design.network, nomination)[0]
    return design.network


def _checked(variant: Variant, network: Network, decisions: DecisionsLike | None) -> Variant:
    sequence = variant.plan.sequence
    sequence.check(network, variant.plan.own_choices)
    if decisions is None:
        return variant
    given = read_decisions(decisions, network, sequence.target)
    return replace(variant, given=Finding(quality=Quality.GIVEN, decisions=given))

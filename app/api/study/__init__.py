"""Which of many nominations can the network carry, and how do solvers compare on them?"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gasnlp.api.study.analysis import assess_day
from gasnlp.api.study.files import write_page, write_tables
from gasnlp.api.study.nominations import Nominations, read_cases
from gasnlp.api.study.result import Study, load_study
from gasnlp.batch.analysis import Analysis
from gasnlp.batch.batch import open_batch
from gasnlp.batch.cases import Case
from gasnlp.batch.setup import Setup, make_setup
from gasnlp.batch.variants import Variant
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.records.network import Network
from gasnlp.jobs.inputs import NetworkLike
from gasnlp.search.feasibility.recorded import DecisionKind, SearchRecord
from gasnlp.solving.stages.stage_runner import Progress
from gasnlp.storage.decisions_file import DecisionsLike, read_decisions


def study(
    network: NetworkLike,
    nominations: Nominations,
    out: AnyPath,
    *,
    sequence: AnyPath | Iterable[AnyPath] | None = None,
    approach: str | Iterable[str] = "sequential",
    solver: str | Iterable[str] | None = None,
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
    """Solve each nomination with each sequence, approach and solver.

    A run that fails is a row of the table, and the study goes on.

    Args:
        network: As for `validate`.
        nominations: What `validate` takes, tables of many days, folders, zips or `@list`s: one, a
            list, or a dict by name.
        out: The study's folder. Runs that it holds from the same inputs and options are kept.
        sequence: One or several, built in or TOML files. Default: the physics of each day's data.
        approach: `sequential`, `direct`, or both.
        solver: One or several, also with a backend: `nl:ipopt`. `all` stands for those of the paper
            and the free programs, as far as they run here. Default: the backend's.
        decisions: For every nomination, in place of the search.
        diagnose: Look for ways out for each run that is not feasible.
        model_files: Write each run's model files and inputs.
        reports: Trace each proof back to the user's limits on any network, and write its files.
        xlsx: Also write the tables as a workbook.
        jobs: How many runs at once. Default: one for each core.
        scheduler: The address of a Dask scheduler, on whose cluster to run.
        progress: Gets a line for each run that ends.
        **options: The other `Arguments`, except `start`, `minlp` and `geojson`.

    Raises:
        InputError: For what would fail all runs.
        BackendError: If a solver that is named is missing.
    """
    options |= {"sequence": sequence, "approach": approach, "solver": solver, "diagnose": diagnose}
    folder, analysis = Path(out), Analysis("study", assess_day)
    setup = make_setup(network, analysis, reports=reports, model_files=model_files, **options)
    cases, left_out = read_cases(nominations, setup.network, setup.flow_unit, setup.what_if, folder)
    changed = _changed_network(setup, cases)
    setup = replace(
        setup, variants=[checked_variant(x, changed, decisions) for x in setup.variants]
    )
    with open_batch(setup, folder, jobs, scheduler, progress) as batch:
        batch.run(cases, partial(write_tables, folder, batch.setup, cases, left_out))
        done = load_study(folder)
        if progress:
            progress("Drawing the figures")
        write_page(done, xlsx=xlsx)
    return done


def _changed_network(setup: Setup, cases: Sequence[Case]) -> Network:
    """Changes that do not fit the first sound nomination are taken to fit none."""
    for case in cases if setup.what_if else ():
        try:
            nomination = case.read()
        except InputError:
            continue
        return setup.what_if.apply(setup.network, nomination)[0]
    return setup.network


def checked_variant(variant: Variant, network: Network, decisions: DecisionsLike | None) -> Variant:
    sequence = variant.plan.sequence
    sequence.check(network, variant.plan.own_choices)
    if decisions is None:
        return variant
    given = read_decisions(decisions, network, sequence.target)
    return replace(variant, given=SearchRecord(quality=DecisionKind.GIVEN, decisions=given))

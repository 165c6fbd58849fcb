"""The workers and the locked folder with which cases are solved."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from gasnlp.batch.analysis import Analysis
from gasnlp.batch.cases import Case
from gasnlp.batch.schedule import Records, Schedule
from gasnlp.batch.setup import Setup
from gasnlp.batch.store import Store, run_folder
from gasnlp.batch.tasks import Check
from gasnlp.batch.variants import Variant
from gasnlp.codegen.errors import BackendError, InputError
from gasnlp.codegen.formats.files.transaction import locked
from gasnlp.jobs.result import Result, load_result
from gasnlp.runners.solvers import is_known
from gasnlp.solving.stages.stage_runner import Progress
from gasnlp.workers.cluster import cluster_pool
from gasnlp.workers.failures import Failure, RunError
from gasnlp.workers.pool import Pool, cores, local_pool
from gasnlp.workers.startup import pack

_CHECK_SECONDS = 120.0
_TABLE_SHARE = 0.01
"""Of its time that a batch may spend on keeping the tables current."""


@dataclass(frozen=True)
class Batch:
    setup: Setup
    """With the variants that the workers can run."""
    folder: Path
    pool: Pool
    progress: Progress | None

    def run(self, cases: Sequence[Case], save: Callable[[Records], None]) -> Records:
        """`save` is called before the work, during it, and however it ends."""
        store = Store(self.folder, self.setup)
        schedule = Schedule(self.setup, cases, store, self.pool, self.progress)
        save(schedule.records)
        due = 0.0
        try:
            for _ in schedule.work():
                if (now := time.monotonic()) >= due:
                    with suppress(InputError):  # a table that is open in Excel can wait
                        save(schedule.records)
                    due = now + (time.monotonic() - now) / _TABLE_SHARE
        except KeyboardInterrupt as error:
            error.add_note("The finished runs are stored, and the same command goes on from there.")
            raise
        finally:
            save(schedule.records)
        return schedule.records

    def solve_one(self, case: Case, analysis: Analysis) -> Result:
        """With its proof's files. Raises the error that a failed run ended in."""
        (variant,) = self.setup.variants
        variant = variant.with_settings(analysis=analysis, reports=True)
        alone = replace(self, setup=replace(self.setup, variants=[variant]))
        (record,) = alone.run([case], lambda _: None).values()
        if record.failure:
            raise (InputError if record.failure is Failure.INPUT else BackendError)(record.reason)
        return load_result(self.folder / run_folder(case, variant))


@contextmanager
def open_batch(
    setup: Setup, folder: Path, jobs: int | None, scheduler: str | None, progress: Progress | None
) -> Iterator[Batch]:
    """Raises BackendError unless all solvers that the user named can run."""
    jobs = None if scheduler and jobs is None else cores(jobs)
    choices = {key: code for variant in setup.variants for key, code in variant.choices.items()}
    startup = pack(setup.network, choices, "gasnlp.batch.tasks", "gasnlp.search.feasibility.search")
    with cluster_pool(startup, scheduler, jobs) if scheduler else local_pool(startup, jobs) as pool:
        if progress:
            progress("Waiting for a worker to try the solvers")
        setup = _with_backends(setup, pool)
        with locked(folder):
            yield Batch(setup, folder, pool, progress)


def _with_backends(setup: Setup, pool: Pool) -> Setup:
    backends, skipped = {}, {}
    named = [name.lower() for name in setup.solvers]
    for solver, plan in {v.solver: v.plan for v in setup.variants}.items():
        try:
            backends[solver] = pool.result(pool.submit(Check(plan), _CHECK_SECONDS))
        except (BackendError, InputError, RunError) as error:
            if "all" in named and is_known(plan.settings.solver) and solver not in named:
                skipped[solver] = str(error)
            elif isinstance(error, RunError):
                raise BackendError(f"{solver} could not be tried. {error}") from None
            else:
                raise
    if not backends:
        raise BackendError("\n\n".join(["none of the solvers can run.", *skipped.values()]))

    def on_its_backend(variant: Variant) -> Variant:
        plan = replace(variant.plan, backend=backends[variant.solver])
        return variant.with_settings(plan=plan)

    usable = (v for v in setup.variants if v.solver in backends)
    return replace(setup, variants=list(map(on_its_backend, usable)), skipped=skipped)

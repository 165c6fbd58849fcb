"""A table of capacities: a study of the days and outages, and then one task for each row."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from gasnlp.api.capacity.firm import NO_SEARCH, Asked, Condition, FirmCapacity
from gasnlp.api.capacity.table import Capacities, read_table, write_page, write_table
from gasnlp.api.outages.elements import DEFAULT_TYPES, Outage, named_outages, outage_cases
from gasnlp.api.study import checked_variant
from gasnlp.api.study.analysis import assess_day
from gasnlp.api.study.nominations import Nominations, read_cases
from gasnlp.batch.analysis import Analysis
from gasnlp.batch.batch import Batch, open_batch
from gasnlp.batch.cases import Case
from gasnlp.batch.setup import make_setup
from gasnlp.batch.store import run_folder
from gasnlp.codegen.errors import BackendError, InputError, Problem, did_you_mean
from gasnlp.codegen.formats import WhatIf, read_network
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.records.network import Network
from gasnlp.jobs.inputs import Inputs, NetworkLike
from gasnlp.jobs.result import load_result
from gasnlp.results.result import Verdict
from gasnlp.solving.planning.plan import one_of
from gasnlp.solving.replay.command import Command
from gasnlp.solving.stages.stage_runner import Progress
from gasnlp.storage.decisions_file import DecisionsLike, load_decisions
from gasnlp.storage.digests import digest_of
from gasnlp.storage.names import folder_names
from gasnlp.storage.result_files import DECISIONS
from gasnlp.workers.failures import Failure

_KINDS = {"exit": "sink", "entry": "source"}
_ANALYSIS = Analysis("capacities", assess_day)
_TIME_LIMITS = 3
"""For each day and outage, after which a row's task counts as overdue."""


def capacities(
    network: NetworkLike,
    nominations: Nominations,
    out: AnyPath | None,
    asked: Asked,
    each: str | None,
    outages: bool | str | Iterable[str],
    *,
    decisions: DecisionsLike | None = None,
    xlsx: bool = False,
    geojson: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Capacities:
    """`options` are the other keywords of `outages`."""
    if "start" in options or (outages and decisions is not None):
        raise InputError("a table of capacities takes no --start, and --outages no --decisions")
    usual: dict[str, Any] = {"diagnose": False, "reports": False, "model_files": False}
    setup = make_setup(network, _ANALYSIS, **usual | options)
    if len(setup.variants) > 1:
        raise InputError("capacities are found with one sequence and one solver")
    with TemporaryDirectory() as nowhere:
        folder, (variant,) = Path(out or nowhere), setup.variants
        days, _ = read_cases(nominations, setup.network, setup.flow_unit, setup.what_if, folder)
        first = Command(setup.network, days[0].read(), variant.plan)
        changed, unit = first.instance.network, first.plan.shown_units(first.instance).flow
        plan = replace(variant.plan, units={**variant.plan.units, "flow": unit})
        variant = checked_variant(variant.with_settings(plan=plan), changed, decisions)
        rows, cases = _rows(changed, asked, each), _cases(days, changed, outages)
        with open_batch(
            replace(setup, variants=[variant]), folder, jobs, scheduler, progress
        ) as batch:
            conditions, table = _conditions(batch, cases)
            base = load_result(folder / table["folder"][0])
            _run_rows(batch, days[0], rows, conditions, unit if asked.at or each else "")
            done = Capacities(folder=folder, base=base, table=read_table(folder), cases=table)
            if out is None:
                return replace(done, folder=None, base=replace(base, folder=None))
            write_page(done, folder, xlsx=xlsx, geojson=geojson)
    return done


def holds_several(network: NetworkLike, given: Nominations, arguments: Mapping[str, Any]) -> bool:
    """Such as a folder, or a table of many days."""
    inputs = Inputs.popped_from(network, None, dict(arguments))
    with suppress(InputError):
        parsed = read_network(network, inputs.cs, inputs.cdf, columns=inputs.columns)
        return len(read_cases(given, parsed, inputs.flow_unit, WhatIf(), Path())[0]) > 1
    return False


def _rows(network: Network, asked: Asked, each: str | None) -> dict[str, Asked]:
    """By what the column `node` says."""
    known = network.node_index
    if unknown := [name for name in (*asked.at, *asked.from_) if name not in known]:
        raise InputError(
            [Problem(f"is no node{did_you_mean(x, known)}", element=x) for x in unknown]
        )
    if not each:
        return {" and ".join(asked.at) or "all": asked}
    kind = _KINDS[one_of(each, _KINDS, "kind of node")]
    own = (node.id for node in network.nodes if node.kind == kind and node.id not in asked.from_)
    if not (names := asked.at or tuple(own)):
        raise InputError(f"{network.name} has no {each} to ask about")
    return {name: replace(asked, at=(name,)) for name in names}


def _cases(
    days: Sequence[Case], network: Network, outages: bool | str | Iterable[str]
) -> dict[Case, Outage | None]:
    """Each day as it is, and without each element."""
    words = DEFAULT_TYPES if outages is True else [outages] if isinstance(outages, str) else outages
    named = named_outages(network, list(words)) if words else []
    cases: dict[Case, Outage | None] = {}
    for day in days:
        day.read()  # nothing is firm without it, so its faults end the command
        cases[replace(day, folder=f"day-{day.folder}", label=day.name)] = None
        for outage, case in outage_cases(day, named).items():
            label = f"{day.name} without {outage.element}"
            cases[replace(case, folder=f"without-{case.folder}+{day.folder}", label=label)] = outage
    return cases


def _conditions(
    batch: Batch, cases: Mapping[Case, Outage | None]
) -> tuple[list[Condition], pd.DataFrame]:
    """Solves the cases as they stand. Those that fail come first, and else the tightest.

    Days come before outages, so that an outage is named only where it takes something away.
    """
    (variant,), ranks = batch.setup.variants, dict[Condition, tuple[bool, bool, float]]()
    rows: list[tuple[str, ...]] = []
    records = batch.run(list(cases), partial(write_table, batch, {}, ""))
    for case, outage in cases.items():
        record, folder = records[case, variant], run_folder(case, variant)
        if record.failure is Failure.INPUT or (record.failure and not rows):
            error = InputError if record.failure is Failure.INPUT else BackendError
            raise error(f"{case.label}: {record.reason}")
        condition = Condition(
            nomination=replace(case.read(), name=case.name),
            what_if=case.what_if,
            outage=outage,
            digest=case.digest,
            verdict=record.verdict,
            reason=record.reason,
            decisions=load_decisions(batch.folder / folder / DECISIONS) if record.stages else None,
        )
        margin, holds = record.details.get("margin"), record.verdict is Verdict.FEASIBLE
        ranks[condition] = holds, bool(outage), inf if margin is None else margin
        rows.append((*condition.names.values(), str(record.verdict), record.reason, folder))
    table = pd.DataFrame(rows, columns=["day", "outage", "verdict", "reason", "folder"])
    return sorted(ranks, key=ranks.__getitem__), table


def _run_rows(
    batch: Batch, day: Case, rows: Mapping[str, Asked], conditions: Sequence[Condition], unit: str
) -> None:
    (variant,) = batch.setup.variants
    given = variant.given.decisions if variant.given else None
    key = digest_of([each.key for each in conditions], given and str(given))
    analysis = replace(_ANALYSIS, extra_time=_TIME_LIMITS * len(conditions))
    variant = replace(variant.with_settings(analysis=analysis), given=NO_SEARCH)
    batch = replace(batch, setup=replace(batch.setup, variants=[variant]))
    folders = folder_names([f"capacity-{name}" for name in rows])
    tasks = {
        replace(
            day,
            folder=folder,
            label=name,
            file=None,
            task=partial(FirmCapacity, asked, conditions, given),
            asked=(asdict(asked), key),
        ): name
        for (name, asked), folder in zip(rows.items(), folders, strict=True)
    }
    batch.run(list(tasks), partial(write_table, batch, tasks, unit))

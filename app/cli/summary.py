"""A result as a planner wants to read it."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from gasnlp.cli.terminal import ExitCode, number, say, show_table, show_warnings

if TYPE_CHECKING:
    from gasnlp.jobs.result import Result
    from gasnlp.report.display import Display

_SHOWN = 5
_SHOWN_LIMITS = 12
_COLOURS = {"feasible": "green", "infeasible": "red", "undecided": "yellow"}


class Summary:
    """The verdict is printed as soon as it is known, and the rest when the files are written."""

    def __init__(self) -> None:
        self._begun = False

    def begin(self, result: Result) -> None:
        self._begun = True
        show_warnings(result.warnings, _SHOWN)
        headline = f"{result.title}: {result.verdict}"
        say(headline, f"bold {_COLOURS[result.verdict]}")

    def finish(self, result: Result) -> NoReturn:
        """Exit with the verdict's code."""
        if not self._begun:
            self.begin(result)
        for show in _SECTIONS:
            show(result)
        raise typer.Exit(ExitCode[result.verdict.name])


def _display(result: Result) -> Display:
    from gasnlp.report.display import Display  # late, to keep --help quick

    return Display(result.units, result.scales)


def _reason(result: Result) -> None:
    say(result.reason)
    if result.reading:
        say(f"Read {result.reading}", "dim")
    if result.changes:
        say(f"With {'; '.join(result.changes)}")
    if names := dict.fromkeys(entry.name.partition("[")[0] for entry in result.own_model):
        say(f"With your own {', '.join(names)}")


def _simulation(result: Result) -> None:
    if result.simulation:
        say(f"\nWhat would really happen: {result.simulation.reason}")


def _optimum(result: Result) -> None:
    from gasnlp.codegen.formats.quantities.shown import with_unit  # late, as it loads NumPy

    if not (optimum := result.optimum):
        return
    if found := result.capacity:
        reached, bound = found.text(found.value), found.text(found.bound)
    else:
        reached, bound = (
            "none" if x is None else with_unit(x, optimum.unit, 5)
            for x in (optimum.value, optimum.bound)
        )
    percent = round(100 * (optimum.gap or 0), 3)
    gap = "" if optimum.gap is None else f", gap {percent:.{2 if percent < 99 else 3}g} %"
    say(f"\n{optimum.goal}: {reached}; proved bound: {bound}{gap}", "bold")
    if optimum.price_unit and len(
        prices := result.nodes.set_index("id")["marginal_price"].dropna()
    ):
        least, most = (
            f"{prices[str(node)]:.5g} at {node}" for node in (prices.idxmin(), prices.idxmax())
        )
        say(f"Marginal prices ({optimum.price_unit}): from {least} to {most}")


def _capacity(result: Result) -> None:
    if not (found := result.capacity):
        return
    shares, more = found.balanced_by[:_SHOWN_LIMITS], len(found.balanced_by) > _SHOWN_LIMITS
    show_table(
        "Balanced by" + more * f", {_SHOWN_LIMITS} of {len(found.balanced_by)}",
        ("node", "extra flow", "in all"),
        ((share.node, found.text(share.extra), found.text(share.total)) for share in shares),
    )
    show_table(
        "Limits that bind",
        ("limit", "giving way by", "would bring"),
        ((limit.label, limit.step, limit.brings) for limit in result.binding_limits),
    )
    if found.options and not more:
        say("\nTo validate it", "bold")
        say(f"  {shlex.join(found.options)}", "cyan")


def _expansion(result: Result) -> None:
    from gasnlp.codegen.formats.quantities.shown import with_unit
    from gasnlp.storage.expansion_files import CHANGES
    from gasnlp.wording.expansion import needed_by

    if not (result.expansion and result.optimum and (built := result.expansion.built)):
        return
    unit, more = result.optimum.unit, len(built) > _SHOWN_LIMITS
    show_table(
        "To build" + more * f", {_SHOWN_LIMITS} of {len(built)}",
        ("candidate", "type", "from", "to", "cost", "needed by"),
        (
            (arc.id, arc.type, arc.inlet, arc.outlet, with_unit(arc.cost, unit), needed_by(arc))
            for arc in built[:_SHOWN_LIMITS]
        ),
    )
    if result.folder:
        beside = ", beside this run's what-ifs" * bool(result.changes)
        say(f"\nTo build it in any other command{beside}", "bold")
        say(f"  {shlex.join(['--changes', str(result.folder / CHANGES)])}", "cyan")


def _machines(result: Result) -> None:
    if result.stages and result.machines.empty and "compressorStation" in set(result.arcs["type"]):
        say("\nNo compressor runs.")
    units, arcs = result.units, result.arcs.set_index("id")
    per_kg = result.shown_flows() / arcs["flow_kg_s"]
    show_table(
        "Running compressors",
        ("station", "machine", units.flow, f"{units.pressure} in", "out", "1/min", "kW"),
        (
            (
                row["station"],
                row["machine"],
                number(round(row["flow_kg_s"], 6) * per_kg[row["station"]]),
                *(
                    number(result.shown_pressure(row[column], str(arcs.at[row["station"], end])))
                    for column, end in (("pressure_in_bar", "from"), ("pressure_out_bar", "to"))
                ),
                *(number(round(row[x], 0)) for x in ("speed_per_min", "power_kw")),
            )
            for row in result.machines.to_dict("records")
        ),
    )


def _pressures(result: Result) -> None:
    shown = _display(result)
    units, difference = result.units, "pressure difference"
    is_real = result.violations.empty or result.simulated
    show_table(
        "Tightest pressures" + ("" if is_real else " of the closest attempt"),
        ("node", units.pressure, "limit", "margin"),
        (
            (
                node,
                number(result.shown_pressure(pressure, node)),
                f"{side} {number(result.shown_pressure(bound, node))}",
                number(round(units.value(difference, margin), shown.decimals(difference)), 3),
            )
            for node, pressure, side, bound, margin in result.tightest_pressures(_SHOWN).to_numpy()
        ),
    )


def _conflict(result: Result) -> None:
    more = len(result.conflict) > _SHOWN_LIMITS
    show_table(
        "Limits that stand in the way" + more * f", {_SHOWN_LIMITS} of {len(result.conflict)}",
        ("element", "limit", "value", "where"),
        (
            (
                limit.element,
                limit.limit,
                result.units.limit_text(limit),
                ":".join(map(str, filter(None, (Path(limit.file or "").name, limit.line)))),
            )
            for limit in result.conflict[:_SHOWN_LIMITS]
        ),
    )


def _violations(result: Result) -> None:
    from gasnlp.report.display import missed_by

    count, amounts = len(result.violations), missed_by(result)
    worst = result.violations.head(_SHOWN * bool(result.stages))
    title = "missed limits" if result.simulated else "violations"
    show_table(
        f"Worst of {count} {title}" if count > _SHOWN else title.capitalize(),
        ("class", "element", "amount", "constraint"),
        (
            (
                row["class"],
                row["part"] or row["element"],
                amounts[place],
                row["description"],
            )
            for place, row in enumerate(worst.to_dict("records"))
        ),
    )


def _ways_out(result: Result) -> None:
    if result.ways_out:
        say("\nWays out", "bold")
    for way in result.ways_out:
        say(f"- {way.text}")
        in_file = result.folder and way.file and ("--changes", str(result.folder / way.file))
        say(f"  {shlex.join(in_file or way.options)}", "cyan")


def _closing(result: Result) -> None:
    if result.deviations:
        amount = _display(result).amount
        gaps = (f"{amount(d.amount, d.unit, 2)} at {d.element}" for d in result.deviations)
        say(f"\nLargest deviation of an element from the full physics: {', '.join(gaps)}")
    say(f"\n{result.seconds:.1f} s, {result.sequence} with {result.solver} ({result.backend})")
    if result.folder:
        say(f"Report: {result.folder / 'report.html'}")
        if result.final_stage is not None and (model := result.stages[result.final_stage].folder):
            say(f"Model files: {result.folder / model}")


_SECTIONS = (
    _reason,
    _simulation,
    _optimum,
    _capacity,
    _expansion,
    _machines,
    _pressures,
    _conflict,
    _violations,
    _ways_out,
    _closing,
)

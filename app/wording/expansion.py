"""What an expansion builds, and how far that is proved to be the cheapest."""

from collections.abc import Collection, Sequence
from math import inf

from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.codegen.records.candidates import Design
from gasnlp.results.result import BuiltArc, Optimum, ResultRecord, Verdict

NO_CANDIDATES = "The network has no candidates: only arcs with a construction cost are."
_LISTED = 5


def listed(names: Collection[str]) -> str:
    if len(names) > _LISTED:
        return f"{', '.join([*names][: _LISTED - 1])} and {len(names) - _LISTED + 1} more"
    return " and ".join(", ".join(names).rsplit(", ", 1)) if len(names) > 1 else "".join(names)


def needed_by(arc: BuiltArc) -> str:
    return listed(arc.needed_by) or "not known"


def status(value: float | None, bound: float | None) -> str:
    found = "No design yet" if value is None else f"Least cost so far {with_unit(value, '')}"
    return found + (f", proved at least {with_unit(bound, '')}" if bound and bound < inf else "")


def carried(built: Sequence[BuiltArc], optimum: Optimum, days: Sequence[str]) -> str:
    if not built:
        return f"Nothing needs to be built: the network carries {_all(days)} as it is."
    names, cost = listed([arc.id for arc in built]), with_unit(optimum.value or 0, optimum.unit)
    proved = " No cheaper choice of candidates does." * (optimum.gap == 0)
    return f"With {names}, at a cost of {cost}, the network carries {_all(days)}.{proved}"


def impossible(days: Sequence[str]) -> str:
    return f"With no choice of its candidates does the network carry {_all(days)}."


def not_found(days: Sequence[str]) -> str:
    return f"No choice of candidates was found with which the network carries {_all(days)}."


def unproved(optimum: Optimum, passed_over: Sequence[Collection[str]], interrupted: bool) -> str:
    ending = "was interrupted" if interrupted else "ended"
    claim = "that there is none" if optimum.value is None else "to be the cheapest"
    text = f"The search {ending} before it was proved {claim}."
    if passed_over:
        first = listed(sorted(passed_over[0])) or "nothing built"
        others = f", and {len(passed_over) - 1} more" if passed_over[1:] else ""
        text += f" Neither a point nor a proof was found for the design with {first}{others}."
    return text


def shown_day(
    day: ResultRecord, verdict: Verdict, design: Design, everything: Design, days: int
) -> str:
    """What the figures and tables are of."""
    if day.verdict is Verdict.FEASIBLE:
        return f"On {day.nomination}: {day.reason}" if days > 1 else day.reason
    built = "all that can be" if design == everything else listed(sorted(design))
    built = f"With {built if design else 'nothing'} built"
    if (verdict, day.verdict) == (Verdict.INFEASIBLE, Verdict.UNDECIDED):
        return f"{built}, no operating point was found for {day.nomination}."
    return f"{built}, {day.nomination} is {day.verdict}. {day.reason}"


def _all(days: Sequence[str]) -> str:
    return f"all {len(days)} nominations" if len(days) > 2 else " and ".join(days)

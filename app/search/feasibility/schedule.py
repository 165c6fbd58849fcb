"""The order in which the heuristics and the relaxation take turns."""

from collections.abc import Iterable, Sequence
from itertools import count

from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.admm.multistart import Admm
from gasnlp.search.heuristics.heuristic import Heuristic, SearchState, Steps
from gasnlp.search.heuristics.milp.neighbourhood import NeighbourhoodSearch
from gasnlp.search.heuristics.milp.proposals import LeastViolation, MilpProposal, Overload
from gasnlp.search.heuristics.recall import CarryOver, Recall


def heuristics(state: SearchState, suggestions: Iterable[Decisions] = ()) -> list[Heuristic]:
    return [
        CarryOver(state),
        Recall(state, suggestions),
        Admm(state),
        MilpProposal(state),
        Overload(state),
        LeastViolation(state),
        NeighbourhoodSearch(state),
    ]


def schedule(state: SearchState, methods: Sequence[Heuristic]) -> Steps:
    """Each method spends its budget for the round. They meet only in the state, so any will do.

    Ends when all decisions are cut off; raises InfeasibleError if there are none.
    """
    for round_ in count(1):
        for method in methods:
            yield from method.run(round_)
        if state.is_exhausted:
            return
        so_far = f", least violation so far {state.best.violation:.3g}" if state.best else ""
        state.progress(f"Choosing decisions, round {round_ + 1}{so_far}")

"""The order in which the heuristics and the relaxation take turns."""

from collections.abc import Iterable
from itertools import count

from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.feasibility.relaxator import Relaxator
from gasnlp.search.heuristics.admm.multistart import Admm
from gasnlp.search.heuristics.heuristic import SearchState, Steps
from gasnlp.search.heuristics.milp.proposals import LeastViolation, MilpProposals
from gasnlp.search.heuristics.penalty.multistart import PenaltyContinuation
from gasnlp.search.heuristics.recall import Recall


def schedule(state: SearchState, relaxator: Relaxator, suggestions: Iterable[Decisions]) -> Steps:
    """Ends when all decisions are cut off; raises InfeasibleError if there are none."""
    yield from Recall(state, suggestions).run()
    admm, milp = Admm(state), MilpProposals(state)
    penalty = PenaltyContinuation(state, alternates=admm.applies)
    for round_ in count(1):
        so_far = f", least violation so far {state.best.violation:.3g}" if state.best else ""
        state.progress(f"Choosing decisions, round {round_}{so_far}")

        for _ in range(admm.turns if admm.applies else 1):
            for heuristic in (admm, penalty):
                yield from heuristic.run(round_)

        milp.run_at_once(round_)
        if round_ == 1 and not milp.latest:
            milp.overload.run_at_once(round_)
        if not state.best:
            LeastViolation(state).run_at_once()
        yield

        relaxator.add_budget(round_, milp)
        while relaxator.has_budget:
            if not relaxator.relaxation:  # a quick proof leaves no later chance to get closer
                milp.overload.run_at_once(round_)
            if not relaxator.step(milp):
                if not any(trial.stage.feasible for trial in state.trials.best):
                    yield from penalty.run()
                return
            yield

"""The search for one model: presolve, the schedule, and what its contradiction proves."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.feasibility.lanes import with_lanes
from gasnlp.search.feasibility.relaxator import Relaxator
from gasnlp.search.feasibility.schedule import heuristics, schedule
from gasnlp.search.heuristics.heuristic import SearchState, Steps
from gasnlp.search.heuristics.milp.neighbourhood import NeighbourhoodSearch
from gasnlp.search.heuristics.milp.proposals import LeastViolation
from gasnlp.search.heuristics.switch_off import SwitchOff
from gasnlp.search.heuristics.trials import Trial
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_flows_only, tighten_gas
from gasnlp.search.proof import Proof
from gasnlp.search.proof.prover import prove
from gasnlp.solving.outcome.sources import Candidate, Statistics
from gasnlp.solving.stages.stage import Stage

_STEPS_BEYOND = 20


class ModelSearch:
    def __init__(
        self,
        model: ModelInstance,
        deadline: Callable[[], float],
        progress: Callable[[str], None],
        statistics: dict[str, Statistics],
    ) -> None:
        self.state = SearchState(model, model.domain(), deadline, progress, statistics=statistics)
        self.model, self.trials = model, self.state.trials
        self.is_contradicted = False
        self.proof: Proof | None = None
        """A contradiction is one only if the relaxation contains the model."""

    def steps(self, suggestions: Iterable[Decisions] = (), start: Candidate | None = None) -> Steps:
        """`start` came close, under this model or a simpler one."""
        state, relaxator = self.state, Relaxator(self.state)
        state.start, domain = start, state.domain.copy()  # a contradiction leaves it half tightened
        try:
            state.progress("Tightening the bounds")
            tighten_bounds(domain)
            tighten_gas(domain)
            state.domain = domain
            state.progress("Choosing decisions")
            methods = [*heuristics(state, suggestions), relaxator]
            yield from with_lanes(schedule(state, methods), relaxator)
        except InfeasibleError as error:
            self.is_contradicted = True
            if self.model.is_provable:
                self.proof = Proof(self.model, error, domain, relaxator.relaxation, self._closest)
            elif self.model.is_capped and (proof := prove(self.model, state.deadline())):
                self.proof = replace(proof, closest=self._closest)
        may_have_points = self.is_contradicted and not self.proof
        with suppress(InfeasibleError):  # the flows cannot balance
            if may_have_points or not state.best:  # beyond the tightened bounds
                tighten_flows_only(domain := self.model.domain())
                state.domain = domain
                LeastViolation(state).run_at_once()
                yield
                yield from islice(NeighbourhoodSearch(state).run(), _STEPS_BEYOND * may_have_points)

    @property
    def is_hopeless(self) -> bool:
        """The ADMM is not, as each of its runs begins anew."""
        has_stalled = self.trials.have_stalled and not self.state.has_many_stations
        return self.is_contradicted or has_stalled

    def with_fewer_machines(self, trial: Trial) -> Trial:
        if self.state.has_many_stations:  # a MILP for each would take longer than the whole search
            return trial
        (switch_off := SwitchOff(self.state, trial)).run_at_once()
        return switch_off.best

    def _closest(self) -> Stage | None:
        return self.state.best.stage if self.state.best else None

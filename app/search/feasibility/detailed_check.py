"""What the detailed model makes of a proof for the basic one.

It is solved with the decisions that came closest. If its detail moves their miss too far for the
proof to stand, the mean gas was a poor stand-in for the gas at the bottleneck. The basic model is
then searched once more with that gas, which gives other decisions to try, or a second proof.
The same is the last resort where only the detailed model fails, as its own relaxation is loose.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gasnlp.codegen.formats.quantities.units import ZERO_CELSIUS
from gasnlp.codegen.physics import Point
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Pipe
from gasnlp.search.feasibility.model_search import ModelSearch
from gasnlp.search.heuristics.heuristic import Steps
from gasnlp.search.heuristics.trials import Key, Trial, key_of
from gasnlp.solving.outcome.proofs import SimplerProof, miss_of
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.model_adaptation import mean_temperatures
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.stage import Stage

_BASIC = "the model basic, with one mean gas at one temperature"
_OF_STATE = (
    qualities.TEMPERATURE,
    qualities.MOLAR_MASS,
    qualities.NORM_DENSITY,
    qualities.CRITICAL_PRESSURE,
    qualities.CRITICAL_TEMPERATURE,
)
_NEAR_MISS = 0.5
_FEW_SWITCHES = 5
"""With more, the detailed search may have missed a route whose gas is not the bottleneck's."""
_AS_CLOSE = 1.01
_RUNNER_UP = 2.0
"""Decisions that miss by up to so many times the least miss get a detailed run too."""


@dataclass
class DetailedCheck:
    run: Callable[[Candidate], Run]
    """The whole sequence."""
    search_basic: Callable[[Instance], ModelSearch]
    """The basic model of another instance."""
    deadline: Callable[[], float]
    _runs: dict[Key, tuple[Candidate, Run]] = field(default_factory=dict)
    _proofs: list[SimplerProof] = field(default_factory=list)

    @property
    def closest(self) -> tuple[Candidate, Run] | None:
        """In the detailed model."""
        complete = (pair for pair in self._runs.values() if pair[1].complete)
        return min(complete, key=lambda pair: _rank(pair[1].final), default=None)

    def standing(self, others: Sequence[Stage] = ()) -> SimplerProof | None:
        """The proof that stands against all detailed points, `others` among them."""
        if not self.closest:
            return None
        others = [stage for stage in others if not self._has_sharpened(stage)]
        nearest = min((self.closest[1].final, *others), key=_rank)
        return next((proof for proof in self._proofs if proof.stands_against(nearest)), None)

    def try_near_miss(self, basic: ModelSearch) -> None:
        """The detail may close a gap so narrow that its proof would take long, or never come."""
        for trial in basic.trials.best[:1]:
            if 0 < trial.violation < _NEAR_MISS and not trial.stage.is_marginal:
                self._run(trial)

    def steps(self, basic: ModelSearch) -> Steps:
        """`basic` has ended in a proof."""
        if not (basic.proof and basic.trials.best):
            return
        first = basic.trials.best[0]
        # Where hard limits conflict, only the run has a stage with slack on them.
        alike = (x for x in self._run(first).stages if x.selection == first.stage.selection)
        simple = min((first.stage, *alike), key=_rank)
        self._proofs.append(SimplerProof(basic.proof, _BASIC, (simple,)))
        yield from self._try(_runners_up(basic))
        if self._is_settled or not (self.closest and simple.converged and simple.violations):
            return
        again, gas = yield from self._with_gas_at_miss(simple)
        if again.proof and again.trials.best:
            closest = simple, again.trials.best[0].stage
            self._proofs.append(
                SimplerProof(again.proof, f"{_BASIC}, and again with {gas}", closest)
            )
        yield from self._try_decisions_of(again)

    def last_steps(self, detailed: ModelSearch) -> Steps:
        """`detailed` has ended with neither a point nor a proof."""
        if len(detailed.model.instance.network.switchable) > _FEW_SWITCHES:
            return
        found = [Candidate(trial.decisions, trial.point) for trial in _runners_up(detailed)]
        yield from self._try(found)
        if self._is_settled or self._proofs or not self.closest:
            return
        if (final := self.closest[1].final).converged and miss_of(final) > 0:
            again, gas = yield from self._with_gas_at_miss(final)
            if again.proof and again.trials.best:
                closest = (again.trials.best[0].stage,)
                self._proofs.append(
                    SimplerProof(again.proof, f"the model basic with {gas}", closest)
                )
            yield from self._try_decisions_of(again)

    def _with_gas_at_miss(self, missed: Stage) -> Generator[None, None, tuple[ModelSearch, str]]:
        """The basic model's search with the gas at this stage's bottleneck, and that in words.

        Of the gases there, it takes the one with which it comes nearest to the detailed model.
        """
        assert self.closest
        (candidate, run), place = self.closest, missed.violations[0].element
        trials = []
        for gas in dict.fromkeys(_gases_at(place, run.final)):
            search = self.search_basic(replace(missed.instance, mean_gas=gas))
            trial = search.trials.run(
                candidate.decisions, Point(missed.point.levels), self.deadline()
            )
            trials.append((abs(miss_of(trial.stage) - miss_of(run.final)), search, gas))
        _, again, gas = min(trials, key=lambda each: each[0])
        for _ in again.steps():
            if again.proof or any(trial.stage.feasible for trial in again.trials.best):
                break
            yield
        state = f"{gas.temperature - ZERO_CELSIUS:.1f} °C, {gas.molar_mass:.4g} kg/kmol"
        return again, f"the gas around {place} ({state})"

    def _try_decisions_of(self, search: ModelSearch) -> Steps:
        found = [Candidate(trial.decisions, trial.point) for trial in _runners_up(search)]
        for best in found[:1]:
            self._run(best)
        yield from self._try(found)

    def _has_sharpened(self, stage: Stage) -> bool:
        """Whether a run came as close under this stage's formulas, and went on to better ones."""
        _, run = self._runs.get(key_of(stage.decisions), (None, None))
        if run is None or run.final.selection == stage.selection or not run.final.converged:
            return False
        alike = (x for x in run.stages if x.selection == stage.selection and x.converged)
        return any(miss_of(each) <= _AS_CLOSE * miss_of(stage) for each in alike)

    @property
    def _is_settled(self) -> bool:
        return bool(self.standing() or (self.closest and self.closest[1].feasible))

    def _try(self, candidates: Sequence[Candidate]) -> Steps:
        for candidate in candidates:
            if not self._is_settled:
                self._run(candidate)
                yield

    def _run(self, candidate: Candidate) -> Run:
        if (key := key_of(candidate.decisions)) not in self._runs:
            run = self.run(candidate)
            self._runs[key] = Candidate(candidate.decisions, candidate.start, run=run), run
        return self._runs[key][1]


def _runners_up(search: ModelSearch) -> list[Trial]:
    best = search.trials.best
    return [trial for trial in best if trial.violation <= _RUNNER_UP * best[0].violation]


def _rank(stage: Stage) -> tuple[bool, bool, float]:
    return not stage.feasible, not stage.converged, miss_of(stage)


def _gases_at(element: str, stage: Stage) -> Iterator[Gas]:
    """The mean gas in the state that the stage has on entering there.

    A pipe's miss may belong to all pipes on its route, so their mean follows, in which each counts
    by what its friction costs.
    """
    network = stage.instance.network
    states = {each.attribute: stage.at_nodes(each) / each.scale for each in _OF_STATE}

    def mean(places: Sequence[int], weights: Sequence[float]) -> Gas:
        state = {name: float(np.average(x[places], weights=weights)) for name, x in states.items()}
        return replace(stage.instance.mean_gas, **state)

    if (arc := network.arc_index.get(element)) is None:
        yield mean([network.node_index[element]], [1.0])
        return
    states = {name: at_nodes[stage.upstream] for name, at_nodes in states.items()}
    if is_pipe := isinstance(network.arcs[arc], Pipe):
        states["temperature"] = mean_temperatures(stage)
    yield mean([arc], [1.0])
    costs = stage.friction_costs if is_pipe and stage.solution.marginals else {}
    if route := {network.arc_index[pipe.id]: cost for pipe, cost in costs.items() if cost > 0}:
        yield mean(list(route), list(route.values()))

"""A penalty alternating direction method, between the network's NLP and its switches' settings.

Each iteration solves the penalty NLP, raises the weights of the terms that are left with a gap, and
gives each switch the setting of least weighted gap. That drives a gap to where a change closes it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from random import Random

from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.network import Arc, CompressorStation
from gasnlp.search.enclosures.switches.boxes import OperatingPoint
from gasnlp.search.heuristics.penalty.complementarity import (
    PenalizedSwitch,
    decided,
    duty_at,
    undecided,
)
from gasnlp.search.heuristics.penalty.nlp import PenaltyNlp, PenaltySolution
from gasnlp.search.heuristics.penalty.projection import Projection
from gasnlp.search.heuristics.penalty.rounding import cheapest
from gasnlp.solving.outcome.sources import Candidate


@dataclass(frozen=True, kw_only=True)
class Strategy:
    iterations: int
    growth: float
    """The weight of the widest gap grows by 1 + this, and the others in proportion."""
    aging: float
    """The power of that factor by which the setting itself is disfavoured."""
    fixes_all: bool
    """Else a switch stays undecided, and free to change within an NLP, for as long as it can."""
    looks_ahead: bool
    """Judge other settings at an extrapolated duty, so that an overloaded station runs on."""


SLOW_GROWTH = Strategy(iterations=40, growth=2.0, aging=0.25, fixes_all=False, looks_ahead=True)
"""Shifts load among stations that are at their limits."""
FAST_GROWTH = Strategy(iterations=35, growth=10.0, aging=1.0, fixes_all=True, looks_ahead=False)
"""Changes a setting every iteration or two, which suits narrow pressure windows."""

# Gaps are in `GapUnits`. These values were tuned on the planted cases and GasLib's large networks.
_FIRST_SMOOTHING, _SMOOTHING_DECAY = 3.0, 0.4
_WARM_UP = 4
"""Iterations in which the smoothing falls below the usual gaps, before any weight is raised."""
_SMALL_GAP, _IDEAL_ITERATIONS = 0.15, 6
"""Machines stay ideal until all gaps are below the first, or for so many more iterations."""
_CLOSE, _CLOSEST = 0.05, 1e-4
"""Gaps below the first are worth a true NLP. After each one that fails they must be a third."""
_LIFT, _LIFT_GROWTH = 1e-3, 4.0
"""The weight of an ideal machine's lift: at first, and its factor while that is used."""
_STUCK = 0.05
"""If no gap has changed by this share of the widest, weights grow for three iterations at once."""
_LARGEST_WEIGHT = 1e4
"""The widest ratio of weights that leaves Ipopt's steps accurate."""

_CLOSED, _PASSING, _RUNNING = range(3)


class Continuation:
    def __init__(
        self,
        nlp: PenaltyNlp,
        plain: PenaltyNlp,
        strategy: Strategy,
        *,
        first: Candidate | None = None,
        random: Random | None = None,
    ) -> None:
        """`plain` tracks nothing, and serves the warm-up. `random` scatters the first weights."""

        def scattered(decades: float) -> float:
            return 10 ** random.uniform(-decades, decades) if random else 1.0

        self._nlp, self._plain, self._strategy = nlp, plain, strategy
        self._network = network = nlp.instance.network
        self._projection = Projection(nlp)
        self._ruled = set(self._projection.ruled)
        self._gaps: Mapping[str, float] = {}
        self.decisions = dict(first.decisions) if first else {}
        self.point = Point(first.point.levels) if first else Point()
        self._fixed = set(self.decisions)
        self._duties = {arc.id: OperatingPoint(0.0, 0.0, 0.0) for arc in network.switchable}
        self._weights = {arc.id: [scattered(0.5) for _ in range(3)] for arc in network.switchable}
        self._lifts = {x.id: _LIFT * scattered(1.5) for x in network.arcs_of(CompressorStation)}
        self._aging: dict[tuple[str, Setting], float] = defaultdict(lambda: 1.0)
        self._close = _CLOSE

    def iterations(self) -> Iterator[bool]:
        """After each NLP: whether `decisions` are close to holding at `point`, or are the last."""
        for iteration in range(_WARM_UP if self.decisions else 0, self._strategy.iterations):
            smoothing = max(
                _FIRST_SMOOTHING * _SMOOTHING_DECAY**iteration, _SMOOTHING_DECAY * self._close
            )
            switches = {arc.id: self._switch(arc, smoothing) for arc in self._network.switchable}
            nlp = self._plain if iteration < _WARM_UP else self._nlp
            solution = nlp.solve(switches, self.point)
            self.point = solution.point
            self._duties = {arc.id: duty_at(self.point, arc) for arc in self._network.switchable}
            if iteration < _WARM_UP - 1 or not solution.solved:
                yield False
                if iteration > _WARM_UP:
                    return
                continue
            self._raise_weights(switches, solution)
            may_round = (
                max(solution.gaps.values()) < _SMALL_GAP
                or iteration >= _WARM_UP + _IDEAL_ITERATIONS
            )
            is_close = bool(may_round or self.decisions) and self._round(switches, solution)
            yield is_close or iteration == self._strategy.iterations - 1
            if is_close:
                self._close /= 3
            if self._close < _CLOSEST:
                return

    def _switch(self, arc: Arc, smoothing: float) -> PenalizedSwitch:
        weights = self._weights[arc.id]
        if arc.id in self._fixed:
            setting = self.decisions[arc.id]
            return decided(self._nlp.instance, arc, setting, weights[_mode(arc, setting)])
        duty, lift = self._duties[arc.id], self._lifts.get(arc.id, 0.0)
        either = weights[_CLOSED], weights[_PASSING]
        return undecided(arc, duty, self._nlp.units, either, lift, smoothing)

    def _raise_weights(
        self, switches: dict[str, PenalizedSwitch], solution: PenaltySolution
    ) -> None:
        widest = max(solution.gaps.values())
        change = max(abs(gap - self._gaps.get(name, 0.0)) for name, gap in solution.gaps.items())
        self._gaps, repeats = solution.gaps, 3 if change < _STUCK * widest else 1
        for arc in self._network.switchable:
            if (gap := solution.gaps[arc.id]) <= self._close:
                continue
            factor = (1 + self._strategy.growth * gap / widest) ** repeats
            weights = self._weights[arc.id]
            if setting := switches[arc.id].setting:
                weights[_mode(arc, setting)] *= factor
                self._aging[arc.id, setting] *= factor**self._strategy.aging
            else:
                weights[self._nearer_side(arc, switches)[0]] *= factor
        if (excess := max(map(max, self._weights.values())) / _LARGEST_WEIGHT) > 1:
            for weights in self._weights.values():
                weights[:] = (max(weight / excess, 1.0) for weight in weights)

    def _round(self, switches: dict[str, PenalizedSwitch], solution: PenaltySolution) -> bool:
        """Choose the settings anew, and say whether they all nearly hold."""
        noise, settled = self._close / 4, self._fixed - self._ruled
        arcs = [
            x
            for x in self._network.switchable
            if x.id not in settled or solution.gaps[x.id] > noise
        ]
        duties = {x.id: self._extrapolated(x, solution) for x in arcs}
        own = {(x, self.decisions[x]): solution.gaps[x] for x in duties if x in self._fixed}
        gaps = self._projection.gaps(duties, own, noise)
        costs = {x.id: {y: self._cost(x, y, gap) for y, gap in gaps[x.id].items()} for x in arcs}
        chosen = cheapest(costs, self._network.rules)
        if chosen is None:
            self._close = 0.0
            return False
        for arc in arcs:
            setting = chosen[arc.id]
            if self._strategy.fixes_all or arc.id in self._ruled or _mode(arc, setting) == _RUNNING:
                self._fixed.add(arc.id)
            elif arc.id in self._fixed:
                if setting != self.decisions[arc.id] and setting.state is not State.ACTIVE:
                    self._fixed.remove(arc.id)
            elif gaps[arc.id][setting] > self._nearer_side(arc, switches)[1] + noise:
                self._penalize_lift(arc, setting)
        self.decisions = self.decisions | chosen
        return all(gaps[name][setting] < 2 * self._close for name, setting in chosen.items())

    def _penalize_lift(self, arc: Arc, nearest: Setting) -> None:
        """An undecided switch does what no setting can, such as a lift below a machine's least."""
        if self._lifts.get(arc.id, 1.0) < 1:
            self._lifts[arc.id] *= _LIFT_GROWTH
            self._aging[arc.id, nearest] *= 2
        else:
            self._fixed.add(arc.id)

    def _cost(self, arc: Arc, setting: Setting, gap: float) -> float:
        weight = self._weights[arc.id][_mode(arc, setting)] * self._aging[arc.id, setting]
        return weight * gap**2 + _CLOSEST**2 * (setting != self.decisions.get(arc.id))

    def _nearer_side(self, arc: Arc, switches: dict[str, PenalizedSwitch]) -> tuple[int, float]:
        """Whether an undecided switch is rather closed or passing gas, and its gap from that."""
        gaps = switches[arc.id].terms[0].gaps(self._duties[arc.id], self._nlp.units)
        mode = min(_CLOSED, _PASSING, key=lambda x: self._weights[arc.id][x] * gaps[x] ** 2)
        return mode, gaps[mode]

    def _extrapolated(self, arc: Arc, solution: PenaltySolution) -> OperatingPoint:
        """The duty at which a term of weight 1 would cost the same."""
        duty = self._duties[arc.id]
        if not (self._strategy.looks_ahead and arc.id in self._fixed):
            return duty
        weight = self._weights[arc.id][_mode(arc, self.decisions[arc.id])]
        further, residual = max(weight**0.5 - 1, 0.0), solution.residuals[arc.id]
        flow, inlet, outlet = (x + further * dx for x, dx in zip(duty, residual, strict=True))
        return OperatingPoint(flow, max(inlet, duty.inlet / 2), max(outlet, duty.outlet / 2))


def _mode(arc: Arc, setting: Setting) -> int:
    """Settings of one mode share a weight, since they are much alike."""
    if setting.state is State.CLOSED:
        return _CLOSED
    runs = setting.state is State.ACTIVE and isinstance(arc, CompressorStation)
    return _RUNNING if runs else _PASSING

"""A penalty alternating direction method: the network and its switches take turns to give way.

Each turn solves the elastic NLP, stiffens the springs that are left with a gap, and gives each
switch the setting of least weighted gap. Stiffening drives a gap to where a change can close it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from random import Random

from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.network import Arc, CompressorStation
from gasnlp.search.heuristics.penalty.complementarity import Load, Switch, decided, undecided
from gasnlp.search.heuristics.penalty.nlp import Elastic, Relaxed
from gasnlp.search.heuristics.penalty.projection import Projection
from gasnlp.search.heuristics.penalty.rounding import cheapest
from gasnlp.solving.outcome.sources import Candidate


@dataclass(frozen=True, kw_only=True)
class Tactics:
    turns: int
    growth: float
    """The spring with the widest gap gets 1 + this times as stiff, the others in proportion."""
    wear: float
    """The power of that factor by which the setting itself is disfavoured."""
    pins_all: bool
    """Else a switch stays undecided, and free to change within an NLP, for as long as it can."""
    looks_ahead: bool
    """Judge other settings where the network pulls, so that an overloaded station keeps running."""


GENTLE = Tactics(turns=40, growth=2.0, wear=0.25, pins_all=False, looks_ahead=True)
"""Shifts load among stations that are at their limits."""
BOLD = Tactics(turns=35, growth=10.0, wear=1.0, pins_all=True, looks_ahead=False)
"""Changes a setting every turn or two, which suits narrow pressure windows."""

# Gaps are in `Units`. These values were tuned on the planted cases and GasLib's large networks.
_FIRST_BLUR, _BLUR_DECAY = 3.0, 0.4
_WARM_UP = 4
"""Turns in which the blur falls below the usual gaps, before any spring is stiffened."""
_CALM, _PATIENCE = 0.15, 6
"""Machines stay ideal until all gaps are below the first, or for so many more turns."""
_CLOSE, _CLOSEST = 0.05, 1e-4
"""Gaps below the first are worth a true NLP. After each one that fails they must be a third."""
_LIFT, _LIFT_GROWTH = 1e-3, 4.0
"""The stiffness against an ideal machine's lift: at first, and its factor while that is used."""
_STUCK = 0.05
"""If no gap has changed by this share of the widest, three turns' stiffening is done at once."""
_STIFFEST = 1e4
"""The widest ratio of weights that leaves Ipopt's steps accurate."""

_CLOSED, _PASSING, _RUNNING = range(3)


class Descent:
    def __init__(
        self,
        elastic: Elastic,
        plain: Elastic,
        tactics: Tactics,
        *,
        first: Candidate | None = None,
        random: Random | None = None,
    ) -> None:
        """`plain` tracks nothing, and serves the warm-up. `random` scatters the first weights."""

        def scattered(decades: float) -> float:
            return 10 ** random.uniform(-decades, decades) if random else 1.0

        self._elastic, self._plain, self._tactics = elastic, plain, tactics
        self._network = network = elastic.instance.network
        self._projection = Projection(elastic)
        self._ruled = set(self._projection.ruled)
        self._gaps: Mapping[str, float] = {}
        self.decisions = dict(first.decisions) if first else {}
        self.point = Point(first.point.levels) if first else Point()
        self._pinned = set(self.decisions)
        self._loads = {arc.id: Load(0.0, 0.0, 0.0) for arc in network.switchable}
        self._weights = {arc.id: [scattered(0.5) for _ in range(3)] for arc in network.switchable}
        self._lifts = {x.id: _LIFT * scattered(1.5) for x in network.arcs_of(CompressorStation)}
        self._wear: dict[tuple[str, Setting], float] = defaultdict(lambda: 1.0)
        self._close = _CLOSE

    def turns(self) -> Iterator[bool]:
        """After each NLP: whether `decisions` are close to holding at `point`, or are the last."""
        for turn in range(_WARM_UP if self.decisions else 0, self._tactics.turns):
            blur = max(_FIRST_BLUR * _BLUR_DECAY**turn, _BLUR_DECAY * self._close)
            switches = {arc.id: self._switch(arc, blur) for arc in self._network.switchable}
            elastic = self._plain if turn < _WARM_UP else self._elastic
            relaxed = elastic.solve(switches, self.point)
            self.point = relaxed.point
            self._loads = {arc.id: Load.at(self.point, arc) for arc in self._network.switchable}
            if turn < _WARM_UP - 1 or not relaxed.solved:
                yield False
                if turn > _WARM_UP:
                    return
                continue
            self._stiffen(switches, relaxed)
            is_calm = max(relaxed.gaps.values()) < _CALM or turn >= _WARM_UP + _PATIENCE
            is_close = bool(is_calm or self.decisions) and self._round(switches, relaxed)
            yield is_close or turn == self._tactics.turns - 1
            if is_close:
                self._close /= 3
            if self._close < _CLOSEST:
                return

    def _switch(self, arc: Arc, blur: float) -> Switch:
        weights = self._weights[arc.id]
        if arc.id in self._pinned:
            setting = self.decisions[arc.id]
            return decided(self._elastic.instance, arc, setting, weights[_mode(arc, setting)])
        load, lift = self._loads[arc.id], self._lifts.get(arc.id, 0.0)
        either = weights[_CLOSED], weights[_PASSING]
        return undecided(arc, load, self._elastic.units, either, lift, blur)

    def _stiffen(self, switches: dict[str, Switch], relaxed: Relaxed) -> None:
        widest = max(relaxed.gaps.values())
        change = max(abs(gap - self._gaps.get(name, 0.0)) for name, gap in relaxed.gaps.items())
        self._gaps, repeats = relaxed.gaps, 3 if change < _STUCK * widest else 1
        for arc in self._network.switchable:
            if (gap := relaxed.gaps[arc.id]) <= self._close:
                continue
            factor = (1 + self._tactics.growth * gap / widest) ** repeats
            weights = self._weights[arc.id]
            if setting := switches[arc.id].setting:
                weights[_mode(arc, setting)] *= factor
                self._wear[arc.id, setting] *= factor**self._tactics.wear
            else:
                weights[self._leaning(arc, switches)[0]] *= factor
        if (excess := max(map(max, self._weights.values())) / _STIFFEST) > 1:
            for weights in self._weights.values():
                weights[:] = (max(weight / excess, 1.0) for weight in weights)

    def _round(self, switches: dict[str, Switch], relaxed: Relaxed) -> bool:
        """Choose the settings anew, and say whether they all nearly hold."""
        noise, settled = self._close / 4, self._pinned - self._ruled
        arcs = [
            x for x in self._network.switchable if x.id not in settled or relaxed.gaps[x.id] > noise
        ]
        loads = {x.id: self._pulled(x, relaxed) for x in arcs}
        own = {(x, self.decisions[x]): relaxed.gaps[x] for x in loads if x in self._pinned}
        gaps = self._projection.gaps(loads, own, noise)
        costs = {x.id: {y: self._cost(x, y, gap) for y, gap in gaps[x.id].items()} for x in arcs}
        chosen = cheapest(costs, self._network.rules)
        if chosen is None:
            self._close = 0.0
            return False
        for arc in arcs:
            setting = chosen[arc.id]
            if self._tactics.pins_all or arc.id in self._ruled or _mode(arc, setting) == _RUNNING:
                self._pinned.add(arc.id)
            elif arc.id in self._pinned:
                if setting != self.decisions[arc.id] and setting.state is not State.ACTIVE:
                    self._pinned.remove(arc.id)
            elif gaps[arc.id][setting] > self._leaning(arc, switches)[1] + noise:
                self._make_dearer(arc, setting)
        self.decisions = self.decisions | chosen
        return all(gaps[name][setting] < 2 * self._close for name, setting in chosen.items())

    def _make_dearer(self, arc: Arc, nearest: Setting) -> None:
        """An undecided switch does what no setting can, such as a lift below a machine's least."""
        if self._lifts.get(arc.id, 1.0) < 1:
            self._lifts[arc.id] *= _LIFT_GROWTH
            self._wear[arc.id, nearest] *= 2
        else:
            self._pinned.add(arc.id)

    def _cost(self, arc: Arc, setting: Setting, gap: float) -> float:
        weight = self._weights[arc.id][_mode(arc, setting)] * self._wear[arc.id, setting]
        return weight * gap**2 + _CLOSEST**2 * (setting != self.decisions.get(arc.id))

    def _leaning(self, arc: Arc, switches: dict[str, Switch]) -> tuple[int, float]:
        """Whether an undecided switch is rather closed or passing gas, and its gap from that."""
        gaps = switches[arc.id].springs[0].gaps(self._loads[arc.id], self._elastic.units)
        mode = min(_CLOSED, _PASSING, key=lambda x: self._weights[arc.id][x] * gaps[x] ** 2)
        return mode, gaps[mode]

    def _pulled(self, arc: Arc, relaxed: Relaxed) -> Load:
        """The load at which a spring of weight 1 would have the same energy."""
        load = self._loads[arc.id]
        if not (self._tactics.looks_ahead and arc.id in self._pinned):
            return load
        weight = self._weights[arc.id][_mode(arc, self.decisions[arc.id])]
        further, strain = max(weight**0.5 - 1, 0.0), relaxed.strains[arc.id]
        flow, inlet, outlet = (x + further * dx for x, dx in zip(load, strain, strict=True))
        return Load(flow, max(inlet, load.inlet / 2), max(outlet, load.outlet / 2))


def _mode(arc: Arc, setting: Setting) -> int:
    """Settings of one mode share a weight, since they are much alike."""
    if setting.state is State.CLOSED:
        return _CLOSED
    runs = setting.state is State.ACTIVE and isinstance(arc, CompressorStation)
    return _RUNNING if runs else _PASSING

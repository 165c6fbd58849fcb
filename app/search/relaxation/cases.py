"""Branch and reduce, for a tracked gas: it is known only as closely as flows and pressures are."""

from collections.abc import Collection, Iterable, Iterator

from gasnlp.codegen.algebra.arrays import Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.relaxation.breakpoints import Breakpoints, tangent_errors
from gasnlp.search.relaxation.contraction import contract, gas_chains
from gasnlp.search.relaxation.milp import Status
from gasnlp.search.relaxation.milp_relaxation import NO_COMBINATION, DiveResult, MilpRelaxation
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp

_STATION, _DIVES, _FINEST = 20.0, 3.0, 0.05
"""Doubts in units of pressure: whether a station runs, the most for a dive, the least to split."""
_SHRINKS, _STALLS, _MOST_STALLS = 0.5, 0.95, 3
"""A case whose pressures shrink to the first share is reduced again, and not split. After so many
splits in a row that leave the second share, it is left to the dives."""
_LARGEST = 500
"""Junctions. The bounds of more would each take as long as a whole search."""


class CaseRelaxation(MilpRelaxation):
    """Its domain is that of one case after another. A gas that is not tracked has only one."""

    def __init__(self, domain: Domain, breakpoints: Breakpoints | None = None) -> None:
        super().__init__(domain, breakpoints)
        self._others: list[Domain] = []
        self._shares, self._stalls = [1.0], 0
        """Of the other cases and then the present one, if each split is even."""
        self._region: Mask = core if (core := domain.core).any() else ~core
        self._is_loose = self._may_reduce and not domain.is_small
        self.is_whole = True
        """No case has been set apart."""

    def solve(self, deadline: float, no_goods: Iterable[Decisions] = ()) -> MilpSolution | None:
        """None also after a step that has reduced, split or closed a case."""
        try:
            if self._is_loose:
                self.solves, self.is_whole = self.solves + 1, False
                self._reduce(deadline)
                return None
            solution = super().solve(deadline, no_goods)
            if not (self.is_exhausted and self._others):
                return solution
            self.is_stuck = True  # the case is left without being refuted
        except InfeasibleError:
            if self.is_whole:
                raise
            if not (self._others or self.is_stuck):
                raise InfeasibleError(NO_COMBINATION) from None
        self.is_empty, self.is_exhausted = False, not self._others
        if self._others:
            self.domain, self._is_loose = self._others.pop(), True
            self._shares.pop()
            self._probed.clear()
        return None

    def dive(
        self, solution: MilpSolution, deadline: float, bottlenecks: Collection[int] = ()
    ) -> DiveResult | None:
        """Settings that resist may do so only by a gas that they cannot have."""
        was_stuck, dived = self.is_stuck, super().dive(solution, deadline, bottlenecks)
        if dived and not was_stuck:
            if dived.is_accurate:
                self._region = self._region | True
            if self._may_reduce and (self.is_whole or self._split(_FINEST)):
                self._is_loose, self.is_stuck = True, False
        return dived

    @property
    def open_share(self) -> float:
        """Of the cases. Once one cannot be refuted, no progress counts."""
        return 1.0 if self.is_stuck else sum(self._shares)

    @property
    def _may_reduce(self) -> bool:
        return self.domain.selection.tracks_anything and self._region.sum() <= _LARGEST

    def _reduce(self, deadline: float) -> None:
        tighten_bounds(domain := self.domain)
        before = domain.pressure.width[self._region].sum()
        tighten_gas(domain, rounds=1)
        domain.zoom()
        coarse = Breakpoints.halving(domain, self._region)
        if not contract(RelaxedMilp(domain, coarse), self._region, deadline):
            self.breakpoints, self.is_empty = self.breakpoints if self._others else coarse, True
            raise InfeasibleError(NO_COMBINATION)
        tighten_bounds(domain)
        if (after := domain.pressure.width[self._region].sum()) < _SHRINKS * before:
            return
        self._stalls = (self._stalls + 1) * (after > _STALLS * before)
        # The cause may lie outside the region, where no split would ever find it.
        if self._stalls == 1 and self.milp().any_solution(deadline) is Status.INFEASIBLE:
            self.is_empty = True
            raise InfeasibleError(NO_COMBINATION)
        self._is_loose = self._stalls < _MOST_STALLS and self._split(_DIVES)
        if not self._is_loose:
            tighten_gas(domain)
            domain.zoom()

    def _split(self, least: float) -> bool:
        """Where the doubt is largest, if that is at least so large."""
        doubt, cases = max(self._splits(), key=lambda split: split[0], default=(0.0, []))
        if doubt >= least:
            *others, self.domain = cases
            self._others += others
            self._shares += [self._shares.pop() / 2] * 2
        return doubt >= least

    def _splits(self) -> Iterator[tuple[float, list[Domain]]]:
        domain, errors = self.domain, tangent_errors(self.domain)
        for chain in gas_chains(domain, self._region)[:1]:
            yield errors[chain], halves(domain, "chain_flow", chain)
        reduction, spread = domain.reduction, domain.pressure.width / domain.pressure.upper
        running = domain.running
        for link in domain.stations:
            if link in running:
                for end in (reduction.inlets[link], reduction.outlets[link]):
                    yield _STATION * spread[end], halves(domain, "pressure", end)
            else:
                yield _STATION, _off_and_on(domain, link)


def _off_and_on(domain: Domain, station: int) -> list[Domain]:
    return [
        domain.keeping(lambda link, mode: link != station or not mode.machines),
        domain.keeping(lambda link, mode: link != station or mode.machines > 0),
    ]


def halves(domain: Domain, field: str, place: int) -> list[Domain]:
    """Of one range among its `pressure` or its `chain_flow`."""
    parts, known = [domain.copy(), domain.copy()], getattr(domain, field)
    for side, part in enumerate(parts):
        ends = known.ends
        ends[side, place] = known.middle[place]
        setattr(part, field, Bounds(*ends))
    return parts

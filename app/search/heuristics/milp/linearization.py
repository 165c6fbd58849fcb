"""MILPs with tangents and slack: close to the truth near the breakpoints, but no relaxation."""

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.enclosures.switches.boxes import hull
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.tangents import Tangent
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.breakpoints import Breakpoints, trust_radius
from gasnlp.search.relaxation.network_milp import NetworkMilp, Pieces

_MACHINE_COST, _FINE_MACHINE_COST = 0.05, 0.005
"""Before and after a near miss. A unit of pressure in slack costs 1."""
_CHANGE_COST = 0.002
"""Of a setting that differs from the incumbent's: enough to break ties."""
_CHORD_ERROR = 0.05
"""In units of pressure. A chord, unlike a tangent, leaves no conduit free of loss at no flow."""
_TOLERANCES = 12 * TOLERANCE
"""Three rows' tolerances, in potential at up to 200 bar."""
_FACES_WITH_MARGIN = (False, False, True, False, True, False)
"""Of a mode's `extent`: the highest outlet pressure and the lowest inlet pressure."""


class Slack(Enum):
    ONE_A_CHAIN = auto()
    ALL_CONDUITS = auto()
    EVERYWHERE = auto()
    """Also on the switches: it has a solution whenever the flows can balance."""


class Linearization(NetworkMilp):
    def __init__(
        self, domain: Domain, breakpoints: Breakpoints, slack: Slack, feedback: Feedback
    ) -> None:
        self._slack, self._feedback = slack, feedback
        self._hulls: dict[int, tuple[Positions, Floats]] = {}
        """By link: the rows, and their factors on the flow."""
        super().__init__(domain, breakpoints, proximal=feedback.caution)
        self.cut_off(feedback.no_goods)
        for plateau in feedback.plateaus:
            self.cut_off_blends(plateau)
        if slack is Slack.EVERYWHERE:
            self.allow_overload()

    def limit_slack(self, most: float) -> None:
        """To refute so much takes far fewer nodes than to find the least."""
        self.milp.add(self.milp.rows("all_slack", 1, 0, most), np.concatenate(self._slacks), 1)

    def allow_overload(self) -> None:
        """Let running machines pass up to twice their flow, at the NLP's price for its volume."""
        domain, milp = self.domain, self.milp
        unit = self._reduction.instance.scales.of("m3/s")
        for link, (rows, along_flow) in self._hulls.items():
            modes = domain.modes[link]
            if not (boxes := [mode.box for mode in modes if mode.envelope]):
                continue
            suction = hull(boxes).inlet.upper
            per_volume = domain.gas[link].flow_per_volume(Bounds.between(suction, suction)).middle
            extra = milp.columns("overload", 1, 0, np.inf, 1 / (unit * per_volume))
            milp.add(rows, extra, -along_flow)
            most = milp.rows("overload", 1, 0, np.inf)
            milp.add(most, extra, -1)
            milp.add(most, self.choices[link], [bool(m.envelope) * m.box.flow.upper for m in modes])

    def _add_conduits(self, pieces: Pieces) -> None:
        domain, law, links = self.domain, self.domain.law, pieces.links
        chain = self._reduction.chain[domain.conduits.links]
        rows = self._conduit_rows("drop", *[self._feedback.offsets * law.per_bar] * 2)
        step = trust_radius(domain, _CHORD_ERROR)[chain[links]].clip(max=1e3)
        lift, resistance = law.terms(Bounds(pieces.flow, pieces.flow), links)
        flows = pieces.flow + np.outer([-1, 0, 1], step)
        below, at, above = resistance.middle * domain.conduits.friction(flows, links).middle
        slope = pieces.sign * (above - below) / (2 * step)
        self.milp.add(rows[links], pieces.columns, [-at - lift.middle, slope, -slope])
        with_slack = np.arange(len(chain))
        if self._slack is Slack.ONE_A_CHAIN:
            order = np.argsort(-law.stiffness, kind="stable")
            with_slack = order[np.unique(chain[order], return_index=True)[1]]
            with_slack = with_slack[chain[with_slack] > 0]
        for side in (1, -1):
            self._add_slack(rows[with_slack], side, 1 / law.per_bar[with_slack])

    def _add_volume_limits(self, breakpoints: Breakpoints) -> Positions:
        rows = super()._add_volume_limits(breakpoints)
        if self._slack is not Slack.ONE_A_CHAIN:
            self._add_slack(rows, -1, 1.0)
        return rows

    def _add_own_rows(self) -> Positions:
        rows = super()._add_own_rows()
        for side in (1, -1) if self._slack is not Slack.ONE_A_CHAIN else ():
            self._add_slack(rows, side, 1.0)
        return rows

    def _add_switch(self, link: int, modes: Sequence[Mode]) -> Positions:
        before = self._feedback.incumbent.get(self._reduction.arcs[link].id)
        is_kept = [before is None or mode.has(before) for mode in modes]
        each = _FINE_MACHINE_COST if self._feedback.has_near_miss else _MACHINE_COST
        costs = each * np.array([mode.machines for mode in modes])
        chosen = self._add_choice(link, list(costs + _CHANGE_COST * np.logical_not(is_kept)))
        if not modes:
            return chosen
        if before and any(is_kept):
            others = chosen[np.logical_not(is_kept)]
            self.milp.start_at(others, np.zeros(len(others)))
        normals, support = self._supports(modes, (mode.sample for mode in modes))
        if (duty := self._feedback.duties.get(link)) is not None:  # samples miss thin corners
            support[:, is_kept] = np.maximum(support[:, is_kept], (normals @ duty)[:, None])
        if self._slack is Slack.ONE_A_CHAIN:
            # Without the tolerance, closed means no flow and open means equal pressures.
            support[abs(support) < _TOLERANCES] = 0.0
        on_pressure = abs(normals[:, 1:]).sum(axis=1) > 0
        with_margin = np.r_[_FACES_WITH_MARGIN, on_pressure[6:]]
        margin = self._feedback.margins.get(link, 0.0)
        is_active = [bool(mode.setting and mode.setting.state is State.ACTIVE) for mode in modes]
        support[with_margin] -= margin * np.array(is_active)
        if self._slack is Slack.EVERYWHERE:
            # Machines may be overloaded, or run below their range.
            is_machine = np.array([mode.envelope is not None for mode in modes])
            support[0, is_machine], support[3, is_machine] = self.domain.flow.upper[link], 0.0
        rows = self._add_hull(link, chosen, normals, support)
        if tangent := self._feedback.tangents.get(link):
            self._add_tangent(link, chosen, tangent, margin)
        self._hulls[link] = rows, normals[:, 0]
        if self._slack is Slack.EVERYWHERE:
            self._add_slack(rows[on_pressure], -1, 2.0)
        elif margin:
            self._add_slack(rows[with_margin], -1, 1.0, margin)
        return chosen

    def _add_tangent(self, link: int, chosen: Positions, tangent: Tangent, margin: float) -> None:
        """It takes slack, as a range that is not convex goes on beyond it."""
        reaches = [
            tangent.reach - margin if m.has(tangent.setting) else (m.sample @ tangent.normal).max()
            for m in self.domain.modes[link]
        ]
        row = self._add_hull(link, chosen, tangent.normal[None], np.array([reaches]))
        self._add_slack(row, -1, 1.0)

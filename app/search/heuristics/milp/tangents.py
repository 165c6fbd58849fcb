"""The edge of a station's range at one operating point, which its hull shows too coarsely."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics.context import PRESSURE
from gasnlp.codegen.records.decisions import Setting
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.enclosures.switches.boxes import Box
from gasnlp.search.heuristics.points import chain_flows_at
from gasnlp.search.heuristics.trials import Trial
from gasnlp.search.presolve.domain import Domain

_RADII = np.array([0.05, 0.02, 0.02])
"""Relative, of the flow and the two pressures. They hold a miss by up to a bar at 50 bar."""


class Tangent(NamedTuple):
    """normal · (q, π_in, π_out) ≤ reach, with this setting."""

    setting: Setting
    normal: Floats
    reach: float


def tangents_at(domain: Domain, trial: Trial, links: Iterable[int]) -> dict[int, Tangent]:
    """For those of the links whose machines run close to the edge of their range, or beyond."""
    reduction, tangents = domain.reduction, {}
    flows = reduction.flows(chain_flows_at(domain, trial.point))
    for link in links:
        arc = reduction.arcs[link]
        if (setting := trial.decisions.get(arc.id)) is None:
            continue
        point = np.r_[flows[link], trial.point.at(PRESSURE.name, [arc.inlet, arc.outlet])]
        box = Box(*map(Range, point * (1 - _RADII), point * (1 + _RADII)))
        mode = next((m for m in domain.modes[link] if m.envelope and m.has(setting)), None)
        # The domain's own box would do harm: it is flat where the flow is known.
        if mode and not box.is_empty and (part := mode.moved_to(box).within(box)):
            close = part.zoomed()
            if len(close.normals):  # the largest face that is not one of the box
                normal = close.normals[0]
                tangents[link] = Tangent(setting, normal, (close.sample @ normal).max())
    return tangents

"""All that distinguishes one NLP of a sequence from the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gasnlp.codegen.algebra.penalty import Penalty
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.records.violations import ELEMENT_CLASSES

DEFAULT_PENALTY = Penalty(weights=dict.fromkeys(sorted(ELEMENT_CLASSES), 1.0))


@dataclass(frozen=True)
class Formulation:
    selection: Selection = field(default_factory=Selection)
    penalty: Penalty = DEFAULT_PENALTY
    goal: Goal[Any] | None = None
    """Without one, only the slacks are minimized."""
    halvings: Mapping[str, int] = field(default_factory=dict)
    """How often the cells of a pipe's first grid are halved, by pipe id."""
    directions: Mapping[str, int] = field(default_factory=dict)
    """Flow directions for mixing, by arc label: 1, -1, or 0 for no flow. Others are smoothed."""
    exchangers: Mapping[str, bool] = field(default_factory=dict)
    """Whether a facility's cooler or preheater works, by id. Others switch smoothly."""
    curtailing: bool = False
    """Slack may only shrink a supply or demand, and only lower a minimum pressure."""
    simulating: bool = False
    """No slack buys more pressure than is available, and fixed values count as set points."""
    proximal: bool = False
    """Among equally good points, prefer the one closest to the start."""
    coarse_slopes: bool = False
    """Steep pipes are treated like any other, as in rendered folders of format 1."""

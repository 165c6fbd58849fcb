"""The answer to one nomination, as data. `gasnlp.Result` adds its figure and its exports."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TypeVar, cast

import numpy as np
import pandas as pd

from gasnlp.codegen.formats.quantities.shown import ShownUnits, with_unit
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE, FLOW, PRESSURE
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance.user_limits import Limit
from gasnlp.results.own_model import OwnEntry
from gasnlp.solving.outcome.sources import Statistics


class Verdict(StrEnum):
    FEASIBLE = "feasible"
    """An operating point meets every row and bound, as recomputed from its values."""
    INFEASIBLE = "infeasible"
    """Proved: the data contradict each other, or a relaxation of the model has no solution."""
    UNDECIDED = "undecided"
    """Neither a point nor a proof was found. The reason says what to try next."""


@dataclass(frozen=True, kw_only=True)
class StageSummary:
    name: str
    status: str
    objective: float | None
    max_violation: float | None
    iterations: int | None
    seconds: float
    variables: int
    constraints: int
    nonzeros: int
    message: str = ""
    """The solver's own words."""
    folder: str | None = None
    """Of its model files, relative to the result's folder."""


@dataclass(frozen=True, kw_only=True)
class Change:
    """One limit or datum that a way out moves, by a positive amount."""

    element: str
    constraint: str
    amount: float
    unit: str
    text: str


@dataclass(frozen=True, kw_only=True)
class WayOut:
    """Changes of one class with which the nomination was solved to feasibility."""

    category: str
    text: str
    changes: tuple[Change, ...]
    options: tuple[str, ...] = ()
    """The words to add to the command, so that it applies these changes."""
    file: str | None = None
    """If those are many: the same for --changes, relative to the result's folder."""

    @property
    def settings(self) -> tuple[str, ...]:
        """The same for the keyword `changes`."""
        return tuple(x for flag, x in pairwise(self.options) if flag == "--change")


@dataclass(frozen=True, kw_only=True)
class Deviation:
    """The largest gap between the model and the simulated full physics of one element."""

    quantity: str
    element: str
    amount: float
    unit: str


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """What `capacity`, `optimize` or `expand` reached, and what is proved."""

    goal: str
    value: float | None
    """At the audited point; None without one."""
    bound: float | None
    """No operating point does better; None without a proof."""
    unit: str
    price_unit: str = ""
    """Of the nodes' column `marginal_price`, which a least cost has."""

    @property
    def gap(self) -> float | None:
        """|value - bound| over the larger of the two."""
        if self.value is None or self.bound is None:
            return None
        return abs(self.value - self.bound) / (max(abs(self.value), abs(self.bound)) or 1.0)


@dataclass(frozen=True, kw_only=True)
class BindingLimit:
    """A limit that holds an optimum back."""

    element: str
    limit: str
    """In words, such as `pressure min`."""
    unit: str
    gain: float | None
    """By how much the optimum improves over `step`, in its own unit, for each `unit` of that.

    None unless the better optimum was audited.
    """
    others: tuple[tuple[str, str], ...] = ()
    """The element and the limit of each further one that has to give way with it."""
    step: str = ""
    """By how much they give way, such as `1 bar`."""
    brings: str = ""
    """The whole gain, in the user's unit."""
    options: tuple[str, ...] = ()
    """The words to add to the command, so that they give way."""

    @property
    def label(self) -> str:
        """Such as `gate pressure max and regulator outlet pressure max`."""
        return " and ".join(map(" ".join, ((self.element, self.limit), *self.others)))


@dataclass(frozen=True, kw_only=True)
class NodeShare:
    """What a node feeds or takes at a capacity, as its own gas."""

    node: str
    extra: float
    total: float


@dataclass(frozen=True, kw_only=True)
class Capacity:
    """The answer of `capacity`, with all amounts in the user's `unit`. A factor has none."""

    value: float | None
    """Rounded down, and audited as it stands here. A negative flow is a curtailment."""
    bound: float | None
    """Rounded up. Nothing larger works; None without a proof."""
    unit: str
    at: tuple[NodeShare, ...] = ()
    balanced_by: tuple[NodeShare, ...] = ()
    options: tuple[str, ...] = ()
    """The words to add to `validate`, so that it gets the nomination at `value`."""

    def text(self, number: float | None) -> str:
        return "none" if number is None else with_unit(number, self.unit)


@dataclass(frozen=True, kw_only=True)
class Bracket:
    """How much of an undecided nomination the network carries, as factors on all its flows."""

    carried: float
    """There is an audited point."""
    bound: float | None
    """Nothing larger works; None without a proof."""
    options: tuple[str, ...]
    """The words to add to the command, so that it gets the nomination at `carried`."""
    places: tuple[str, ...]
    """The elements that hold it back most."""


@dataclass(frozen=True, kw_only=True)
class BuiltArc:
    id: str
    type: str
    inlet: str
    outlet: str
    cost: float
    """In the unit of the optimum."""
    needed_by: tuple[str, ...] = ()
    """The nominations that fail with the rest of the design, as far as there was time to see."""


@dataclass(frozen=True, kw_only=True)
class Expansion:
    """The answer of `expand`."""

    built: tuple[BuiltArc, ...]
    nominations: tuple[str, ...]
    folders: Mapping[str, str] = field(default_factory=dict)
    """By nomination, where the points lie that the result itself does not hold."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ResultRecord:
    """The frames have the columns of the CSV files. Without an operating point, values are NaN."""

    verdict: Verdict
    """`feasible`, `infeasible` or `undecided`."""
    reason: str
    """The verdict in sentences, in the user's own limits and units."""
    status: str | None
    """How the sequence ended: a solver status or `broken sequence`; None if nothing was solved."""
    max_violation: float | None
    """Of any row or bound, in its own unit."""
    seconds: float
    network: str
    nomination: str
    sequence: str
    approach: str
    backend: str
    solver: str
    aspects: Mapping[str, str]
    """The choices of the last model, local ones as `ELEMENT:ASPECT`."""
    assumptions: Mapping[str, float]
    """The values that the model used where the files gave none."""
    warnings: tuple[str, ...]
    """About the input, and about formulas that were used beyond their range."""
    versions: Mapping[str, str]
    stages: tuple[StageSummary, ...]
    """Every NLP that was solved with the final decisions, in order."""
    final_stage: int | None
    """The position in `stages` of the one whose point is reported."""
    search: Mapping[str, Statistics] = field(default_factory=dict)
    """By name, what each method of the search for decisions has cost and found."""
    ways_out: tuple[WayOut, ...] = ()
    """Changes that each make the nomination feasible, with the options that apply them."""
    deviations: tuple[Deviation, ...] = ()
    """Of a feasible point: its largest gaps to the simulated full physics."""
    conflict: tuple[Limit, ...] = ()
    """Of an infeasible nomination: limits that stand in the way, as `reason` explains."""
    bracket: Bracket | None = None
    """Of an undecided nomination: the share of it that is carried, and a proved upper end."""
    simulated: bool = False
    """The point obeys every law whatever the verdict, and `violations` are missed limits."""
    simulation: ResultRecord | None = field(default=None, repr=False)
    """Of a failing day that has a page: what would really happen, as `simulate` tells it."""
    optimum: Optimum | None = None
    """Of `capacity`, `optimize` and `expand`: the value reached, and the proved bound."""
    capacity: Capacity | None = None
    """Of `capacity`: the same in the user's unit, and by node. Format 2 stored none."""
    expansion: Expansion | None = None
    """Of `expand`: what to build."""
    binding_limits: tuple[BindingLimit, ...] = ()
    """What holds that capacity back."""
    margin_bar: float | None = None
    """Of a study's feasible day: how far all lowest pressures could rise before it fails."""
    limiting: str = ""
    """The node that sets this margin."""
    changes: tuple[str, ...] = ()
    """The what-ifs that were applied, as options of the command line."""
    own_model: tuple[OwnEntry, ...] = ()
    """Your own rows and goal, each with its value at the point."""
    units: ShownUnits = field(default_factory=ShownUnits)
    """Of the terminal, the report and all sentences. The frames keep their own."""
    reading: str = ""
    """The sheet and the columns from which a nomination table was read."""
    scales: Mapping[str, float] = field(default_factory=dict)
    """The instance's sizes of pressure and flow, and the tolerances that follow from them."""
    decisions: Decisions = field(repr=False)
    """By id, the state of each valve, control valve and station."""
    nodes: pd.DataFrame = field(repr=False)
    """nodes.csv: pressure, supply and gas at each node."""
    arcs: pd.DataFrame = field(repr=False)
    """arcs.csv: state, flow and pressure drop of each arc."""
    machines: pd.DataFrame = field(repr=False)
    """machines.csv: each running compressor."""
    violations: pd.DataFrame = field(repr=False)
    """violations.csv: each row or bound that the point misses, the largest first."""
    folder: Path | None = None
    """Where it is stored; None if it was not."""

    @property
    def title(self) -> str:
        """Such as `winter on example`. A network's own nomination has no other name."""
        same = self.nomination == self.network
        return self.network if same else f"{self.nomination} on {self.network}"

    def shown_pressure(self, bar: float, node: str) -> float:
        """In `units`. A gauge pressure counts from the air pressure at the node."""
        return self.units.value("pressure", bar + self.gauge_shifts[node])

    def shown_pressures(self) -> pd.Series[float]:
        """In `units`, by node."""
        bar = self.nodes.set_index("id")["pressure_bar"] + self.gauge_shifts
        return pd.Series(self.units.value("pressure", cast("float", bar)))

    def shown_supplies(self) -> pd.Series[float]:
        """In `units`, by node, positive into the network."""
        nodes = self.nodes.set_index("id")
        return self._shown_flow(
            nodes["supply_kg_s"], nodes["normal_supply_m3_h"], nodes["heat_power_mw"]
        )

    def shown_flows(self) -> pd.Series[float]:
        """In `units`, by arc."""
        arcs = self.arcs.set_index("id")
        upstream = arcs["from"].where(arcs["flow_kg_s"] >= 0, arcs["to"])
        heat = upstream.map(self.nodes.set_index("id")["calorific_value_mj_m3"])
        volume = arcs["normal_flow_m3_h"]
        return self._shown_flow(arcs["flow_kg_s"], volume, volume / 3600 * heat)

    def _shown_flow(
        self, kg_s: pd.Series[float], m3_h: pd.Series[float], mw: pd.Series[float]
    ) -> pd.Series[float]:
        """Each gas counts with its own density and calorific value, where the tables have them."""
        unit = FLOW.unit(self.units.flow)
        own = dict(zip(Measure, (m3_h / 3600, kg_s, mw), strict=True))[unit.measure]
        as_mean_gas = self.units.value("flow", cast("float", kg_s))
        return (own / unit.factor).fillna(as_mean_gas).rename(None)

    @cached_property
    def gauge_shifts(self) -> pd.Series[float]:
        # By node, the bar to add to a pressure before `units` converts it.
        air = self.nodes.set_index("id")["air_pressure_bar"]
        return (ATMOSPHERE - air) * PRESSURE.unit(self.units.pressure).gauge

    def tightest_pressures(self, count: int = 5) -> pd.DataFrame:
        """The nodes closest to a pressure bound: id, pressure_bar, bound, bound_bar, margin_bar.

        Where the day has a margin, they are those of the point that attains it.
        """
        names = ("id", "pressure_bar", "pressure_min_bar", "pressure_max_bar")
        ids, pressure, lower, upper = (self.nodes[name].to_numpy() for name in names)
        if self.margin_bar is not None:
            pressure, upper = lower + self.nodes["margin_bar"].to_numpy(), upper + np.inf
        above, below = pressure - lower, np.nan_to_num(upper - pressure, nan=np.inf)
        at_lower, margin = above <= below, np.minimum(above, below)
        is_joined = self.nodes["id"].isin(self.arcs[["from", "to"]].to_numpy().ravel()).to_numpy()
        free = np.flatnonzero(~np.isnan(pressure) & (lower != upper) & is_joined)
        kept = free[np.argsort(margin[free], kind="stable")[:count]]
        return pd.DataFrame(
            {
                "id": ids[kept],
                "pressure_bar": pressure[kept],
                "bound": np.where(at_lower, "min", "max")[kept],
                "bound_bar": np.where(at_lower, lower, upper)[kept],
                "margin_bar": margin[kept],
            }
        )


Record = TypeVar("Record", bound=ResultRecord)

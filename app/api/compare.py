"""What differs between two results."""

from dataclasses import dataclass, field, replace
from html import escape

import pandas as pd

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.jobs.result import Result, result_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """Each frame has the columns id, first and second, and a row for each element that differs.

    Those of numbers also have `difference`, second less first, with the largest on top. They are
    in `first.units`, and power is in kW. What only one result has is NaN in the other.
    """

    first: Result = field(repr=False)
    second: Result = field(repr=False)
    states: pd.DataFrame
    """By switchable arc, with a station's configuration."""
    pressures: pd.DataFrame
    """By node."""
    supplies: pd.DataFrame
    """By node."""
    flows: pd.DataFrame
    """By arc."""
    power: pd.DataFrame
    """By station."""

    @property
    def frames(self) -> dict[str, pd.DataFrame]:
        """By title."""
        units = self.first.units
        return {
            "States": self.states,
            f"Pressures [{units.pressure}]": self.pressures,
            f"Supplies [{units.flow}]": self.supplies,
            f"Flows [{units.flow}]": self.flows,
            "Compressor power [kW]": self.power,
        }

    def _repr_html_(self) -> str:
        verdicts = escape(f"{self.first.verdict} and {self.second.verdict}")
        tables = (
            f"<h4>{escape(title)}</h4>{table.to_html(index=False, max_rows=12)}"
            for title, table in self.frames.items()
            if not table.empty
        )
        return "".join([f"<h3>{verdicts}</h3>", *tables])


def compare(first: Result | AnyPath, second: Result | AnyPath) -> Comparison:
    """What differs between two results: states, pressures, flows and compressor power.

    Args:
        first: A result, or its folder. The comparison is in its units.
        second: Another, of a network that has nodes in common with the first.
    """
    one, other = result_of(first), result_of(second)
    if not set(one.nodes["id"]) & set(other.nodes["id"]):
        raise InputError(f"{one.network} and {other.network} have no node in common")
    # The second result keeps its own gas, with which its flows become volumes or energy.
    units = replace(other.units, flow=one.units.flow, pressure=one.units.pressure)
    if pd.isna(units.norm_density):
        units = one.units
    both = one, replace(other, units=units)
    pressure = one.units.value("pressure difference", TOLERANCE * one.scales.get("pressure", 1))
    flow = one.units.value("flow", TOLERANCE * one.scales.get("flow", 1))
    states = _side_by_side(*map(_states, both)).fillna("")
    power = [result.machines.groupby("station")["power_kw"].sum() for result in both]
    return Comparison(
        first=one,
        second=other,
        states=states[states["first"] != states["second"]].reset_index(drop=True),
        pressures=_differing(_side_by_side(*map(Result.shown_pressures, both)), pressure),
        supplies=_differing(_side_by_side(*map(Result.shown_supplies, both)), flow),
        flows=_differing(_side_by_side(*map(Result.shown_flows, both)), flow),
        power=_differing(_side_by_side(*power).fillna(0.0), 1000 * TOLERANCE),
    )


def _states(result: Result) -> "pd.Series[str]":
    arcs = result.arcs.set_index("id")
    return (arcs["state"] + " " + arcs["configuration"]).str.strip()


def _side_by_side(*columns: pd.Series) -> pd.DataFrame:
    return pd.concat(columns, axis=1, keys=["first", "second"]).rename_axis("id").reset_index()


def _differing(table: pd.DataFrame, tolerance: float) -> pd.DataFrame:
    table = table.assign(difference=table["second"] - table["first"])
    is_in_one_only = table["first"].isna() != table["second"].isna()
    kept = table[is_in_one_only | (table["difference"].abs() > tolerance)]
    return kept.sort_values("difference", key=lambda x: -x.abs(), kind="stable", ignore_index=True)

"""The limits of a station's pressures and of their ratio, whichever machines run."""

from operator import eq, ge, le

import numpy as np

from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.fittings.valves import facility_limits
from gasnlp.codegen.records.network import (
    CompressorStation,
)
from gasnlp.codegen.records.violations import ConstraintClass


def station_limits(m: Context) -> None:
    """The limits of any facility, and ratio_min p_u ≤ p_v ≤ ratio_max p_u or p_v = ratio p_u."""
    active = facility_limits(m, CompressorStation, "station", ConstraintClass.COMPRESSOR)
    stations = m.elements(active, CompressorStation)
    for name, datum, holds, group, parameter, words in (
        ("set_ratio", "set_ratio", eq, "set_station", "ratio_set", "set"),
        ("least_ratio", "ratio_min", ge, "has_ratio_least", "ratio_least", "least"),
        ("largest_ratio", "ratio_max", le, "has_ratio_largest", "ratio_largest", "largest"),
    ):
        ratios = np.array([getattr(station, datum) for station in stations], float)
        is_stated = ratios > 1 if holds is ge else np.isfinite(ratios)
        limited = m.subset(active, is_stated, group, f"stations with a {words} ratio")
        ratio = m.parameter(parameter, active, ratios, "1", f"{words} compression ratio")
        m.equation(
            name,
            limited,
            row=holds(m.p[m.v], ratio[m.a] * m.p[m.u]),
            unit="bar",
            text=f"a station holds its {words} compression ratio",
            relax=ConstraintClass.COMPRESSOR,
            datum=datum,
        )

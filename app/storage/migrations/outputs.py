"""What stored results, studies and output folders lack."""

from math import nan

import pandas as pd

from gasnlp.codegen.formats.quantities.units import ATMOSPHERE

UNRECORDED = ""
"""The digest of each file of format 1, whose manifest lists names only."""

_ADDED_IN_FORMAT_2: dict[str, dict[str, str | float]] = {
    "nodes": {
        **dict.fromkeys(("x", "y", "hydrogen_share", "wobbe_index_mj_m3"), nan),
        **dict.fromkeys(("normal_supply_m3_h", "heat_power_mw", "longitude", "latitude"), nan),
        "air_pressure_bar": ATMOSPHERE,
    },
    "arcs": dict.fromkeys(("normal_flow_m3_h", "pressure_drop_bar", "speed_m_s"), nan),
    "runs": {"limiting": "", "margin_bar": nan, "power_kw": nan, "warnings": ""},
}


def upgraded_table(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """`name` is that of its CSV file. The table gets each column that was added since."""
    added = _ADDED_IN_FORMAT_2.get(name, {})
    return table.assign(**{column: x for column, x in added.items() if column not in table})


def upgraded_manifest(listed: list[str] | dict[str, str]) -> dict[str, str]:
    return listed if isinstance(listed, dict) else dict.fromkeys(listed, UNRECORDED)

"""The settings of valves, control valves and stations, as regions of flow and pressures."""

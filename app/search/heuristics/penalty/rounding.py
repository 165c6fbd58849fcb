"""The cheapest setting of each switch, within the rules of the .cdf file."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import lil_array

from gasnlp.codegen.records.decisions import DecisionGroup, Setting
from gasnlp.codegen.records.rules import meets

Costs = Mapping[str, Mapping[Setting, float]]
"""By arc, for each of its settings. Of equal ones the first is taken."""

_TIE_BREAK, _DEAREST = 1e-5, 1e6
"""The least and the largest difference in cost that the MILP is asked to tell apart."""


def cheapest(costs: Costs, rules: Sequence[DecisionGroup]) -> dict[str, Setting] | None:
    """None if the rules contradict each other. `costs` holds every arc that they name."""
    chosen = {arc: min(own, key=own.__getitem__) for arc, own in costs.items()}
    if not rules:
        return chosen
    from scipy.optimize import Bounds, LinearConstraint, milp  # late, as it brings a solver along

    # One binary for each setting and alternative: an arc has one setting, a group at least one
    # alternative, and an alternative needs for each of its demands a setting that meets it.
    ruled = dict.fromkeys(x.arc for g in rules for option in g.alternatives for x in option.demands)
    columns = [(arc, setting) for arc in ruled for setting in costs[arc]]
    column = {key: position for position, key in enumerate(columns)}
    rows: list[tuple[dict[int, int], float, float]] = [
        ({column[arc, setting]: 1 for setting in costs[arc]}, 1, 1) for arc in ruled
    ]
    size = len(columns)
    for group in rules:
        own = range(size, size := size + len(group.alternatives))
        rows.append((dict.fromkeys(own, 1), 1, np.inf))
        for holds, alternative in zip(own, group.alternatives, strict=True):
            for demand in alternative.demands:
                fitting = {
                    column[demand.arc, setting]: 1
                    for setting in costs[demand.arc]
                    if meets(setting, demand) and demand.direction in (0, setting.direction)
                }
                rows.append((fitting | {holds: -1}, 0, np.inf))
    entries, lower, upper = zip(*rows, strict=True)
    matrix = lil_array((len(rows), size))
    for row, values in enumerate(entries):
        matrix[row, list(values)] = list(values.values())
    objective = np.zeros(size)
    objective[: len(columns)] = [
        min(costs[arc][x] - costs[arc][chosen[arc]], _DEAREST)
        + _TIE_BREAK * ((x != chosen[arc]) + abs(x.direction))
        for arc, x in columns
    ]
    found = milp(
        objective,
        constraints=LinearConstraint(matrix, lower, upper),
        integrality=np.ones(size),
        bounds=Bounds(0, 1),
    )
    if not found.success:
        return None
    return chosen | dict(key for key, taken in zip(columns, found.x, strict=False) if taken > 0.5)

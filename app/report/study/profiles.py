"""Performance ratios, after Dolan and Moré, and which variant did best."""

import numpy as np
import pandas as pd

from gasnlp.report.html import significant

_LEAST_COST = {"iterations": 1.0, "seconds": 1e-4}
"""A solver may end where it started, and nothing can be divided by a cost of zero."""
_ALIKE = 1.05
"""Times within this factor of each other are no ground to prefer a solver."""


def performance_ratios(runs: pd.DataFrame, measure: str) -> "pd.Series[float]":
    """Each run's cost over the least for its nomination and sequence; inf unless it is feasible."""
    costs = runs[measure].astype(float).clip(lower=_LEAST_COST[measure])
    costs = costs.where(runs["verdict"] == "feasible")
    least = costs.groupby([runs["nomination"], runs["sequence"]]).transform("min")
    return (costs / least).fillna(np.inf)


def which_did_best(runs: pd.DataFrame) -> str:
    """A sentence on the runs of one sequence: the most solved wins, and then the least time."""
    names = runs["solver"]
    if runs["approach"].nunique() > 1:
        names = names + " (" + runs["approach"] + ")"
    if names.nunique() < 2:
        return ""
    seconds = (
        runs.assign(name=names, seconds=runs["seconds"].where(runs["verdict"] == "feasible"))
        .pivot(index="nomination", columns="name", values="seconds")
        .astype(float)
    )
    solved = seconds.count().sort_values(ascending=False, kind="stable")
    most, leaders = solved.iloc[0], solved.index[solved == solved.iloc[0]]
    share = f"{most} of {len(seconds)} nomination{'s' * (len(seconds) > 1)}"
    if not most:
        return "None did best: none solved a nomination."
    if len(leaders) == 1:
        return (
            f"{leaders[0]} did best: it solved {share}, "
            f"against {solved.iloc[1]} for {solved.index[1]}."
        )
    times = seconds[leaders].dropna().sum().sort_values(kind="stable")
    alike = list(times.index[times <= _ALIKE * times.iloc[0]])
    if len(alike) > 1:
        return f"{', '.join(alike[:-1])} and {alike[-1]} did equally well: each solved {share}."
    return (
        f"{alike[0]} did best: like {times.index[1]} it solved {share}, but took "
        f"{significant(times.iloc[0])} s against {significant(times.iloc[1])} s on the same ones."
    )

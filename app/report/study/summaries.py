"""The tables that only a study's page shows."""

import pandas as pd

from gasnlp.runners import Status

_VARIANT = ["sequence", "approach", "solver"]
_MEDIANS = ("number", "iterations", "seconds", "variables", "constraints", "nonzeros")


def stages_of(runs: pd.DataFrame, stages: pd.DataFrame) -> pd.DataFrame:
    return stages.merge(runs[["nomination", *_VARIANT]])


def shown_states(exit_states: pd.DataFrame) -> list[str]:
    """The paper's four, and the others if they occur."""
    states = exit_states.columns.drop([*_VARIANT, "nominations"])
    return [state for n, state in enumerate(states) if n < 4 or exit_states[state].any()]


def limiting_elements(days: pd.DataFrame) -> pd.DataFrame:
    """For each element, on how many days it is where they fail, and on how many the tightest."""
    days = days[days["limiting"] != ""]
    is_feasible = days["verdict"] == "feasible"
    counts = (
        days.assign(fails=~is_feasible, tightest=is_feasible)
        .groupby("limiting")
        .agg(fails=("fails", "sum"), tightest=("tightest", "sum"), margin_bar=("margin_bar", "min"))
    )
    return counts.sort_values(["fails", "tightest"], ascending=False).reset_index()


def stage_summary(stages: pd.DataFrame) -> pd.DataFrame:
    """A row for each stage of each variant, with medians."""
    flagged = stages.assign(optimal=stages["status"] == Status.LOCALLY_OPTIMAL)
    medians = {name: (name, "median") for name in _MEDIANS}
    summaries = [
        group.groupby([*_VARIANT, "stage"], sort=False, as_index=False)
        .agg(solves=("stage", "size"), optimal=("optimal", "sum"), **medians)
        .sort_values("number", kind="stable")
        for _, group in flagged.groupby(_VARIANT, sort=False)
    ]
    return pd.concat(summaries) if summaries else pd.DataFrame()

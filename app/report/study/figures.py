"""The solvers' figures: distributions, box plots per stage, and performance profiles."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.report.study.drawing import Drawing, drawing, is_narrow
from gasnlp.report.study.profiles import performance_ratios

_HEIGHT = 3.3
_NO_VIOLATION = 1e-10
"""Where a logarithmic axis shows all that is smaller."""
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
_DASHES = {"sequential": "-", "direct": "--"}
_LABELS = {"max_violation": "largest violation", "iterations": "iterations", "seconds": "seconds"}

Colours = dict[str, str]


def solver_figures(
    runs: pd.DataFrame, stages: pd.DataFrame, stems: Mapping[str, str]
) -> list[Drawing]:
    colours = dict(zip(runs["solver"].unique(), cycle(_COLOURS)))
    return [
        drawing(f"{stems[sequence]}-{name}", caption, draw, sequence)
        for sequence in runs["sequence"].unique()
        for name, caption, draw in _of_sequence(
            runs[runs["sequence"] == sequence], stages[stages["sequence"] == sequence], colours
        )
    ]


def _of_sequence(
    runs: pd.DataFrame, stages: pd.DataFrame, colours: Colours
) -> Iterator[tuple[str, str, Callable[[Figure], None]]]:
    yield (
        "distributions",
        "The share of nominations that end with at most this violation, and that need at most "
        "so many iterations or seconds over all stages. The dotted line is the tolerance "
        "of a transport network.",
        partial(_distributions, runs, colours),
    )
    for approach, solved in stages.groupby("approach", sort=False):
        if approach == "sequential" or stages["approach"].nunique() == 1:
            yield (
                "stages",
                f"Iterations and seconds of each stage of the {approach} approach. A box spans "
                "the middle half of the solves, and the line in it is their median.",
                partial(_boxes, solved, colours),
            )
    if runs.groupby(["solver", "approach"]).ngroups > 1:
        yield (
            "profiles",
            "Dolan–Moré profiles: the share of nominations that a variant solves to feasibility "
            "within a factor of the best variant's iterations or seconds.",
            partial(_profiles, runs, colours),
        )


def _distributions(runs: pd.DataFrame, colours: Colours, figure: Figure) -> None:
    panels = _panels(figure, 3)
    for axes, (measure, label) in zip(panels, _LABELS.items(), strict=True):
        values = runs[measure].astype(float)
        if measure == "max_violation":
            values = values.clip(lower=_NO_VIOLATION)
            ends = _NO_VIOLATION, max(1.0, 3 * _largest(values))
            axes.axvline(TOLERANCE, color="#5d6b7a", linestyle=":", linewidth=1)
            _logarithmic(axes, 10)
        else:
            ends = 0.0, 1.05 * _largest(values) or 1.0
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=measure == "iterations"))
        _curves(axes, runs, values, ends, colours)
        axes.set_xlabel(label)
    _legend(figure, panels[0])


def _profiles(runs: pd.DataFrame, colours: Colours, figure: Figure) -> None:
    panels = _panels(figure, 2)
    for axes, measure in zip(panels, ("iterations", "seconds"), strict=True):
        ratios = performance_ratios(runs, measure)
        _logarithmic(axes, 2)
        _curves(axes, runs, ratios, (1.0, max(2.0, 1.1 * _largest(ratios))), colours)
        axes.set_xlabel(f"factor of the fewest {measure}")
    _legend(figure, panels[0])


def _curves(
    axes: Axes,
    runs: pd.DataFrame,
    values: "pd.Series[float]",
    ends: tuple[float, float],
    colours: Colours,
) -> None:
    """A distribution for each variant. Runs without a value keep it below 100 %."""
    for (solver, approach), group in runs.groupby(["solver", "approach"], sort=False):
        known = _finite(values[group.index])
        steps = np.unique([*ends, *known])
        shares = 100 * np.searchsorted(np.sort(known), steps, side="right") / len(group)
        dashes, colour = _DASHES[str(approach)], colours[str(solver)]
        axes.step(steps, shares, dashes, color=colour, where="post", label=f"{solver}, {approach}")
    axes.set(xlim=ends, ylim=(-2, 102))
    if axes.get_position().x0 == axes.figure.axes[0].get_position().x0:
        axes.set_ylabel("nominations [%]")


def _boxes(stages: pd.DataFrame, colours: Colours, figure: Figure) -> None:
    order = stages.groupby("stage", sort=False)["number"].median().sort_values(kind="stable").index
    solvers = stages.groupby("solver", sort=False)
    panels = _panels(figure, 2, max(1.9, 1.2 + len(order) * (0.14 + 0.16 * len(solvers))))
    thickness = 0.76 / len(solvers)
    for axes, measure in zip(panels, ("iterations", "seconds"), strict=True):
        for place, (solver, solved) in enumerate(solvers):
            colour = colours[str(solver)]
            axes.boxplot(
                [_finite(solved.loc[solved["stage"] == stage, measure]) for stage in order],
                positions=np.arange(len(order)) + (place - (len(solvers) - 1) / 2) * thickness,
                widths=0.8 * thickness,
                orientation="horizontal",
                patch_artist=True,
                manage_ticks=False,
                label=str(solver),
                boxprops={"facecolor": (colour, 0.3), "edgecolor": colour},
                medianprops={"color": colour, "linewidth": 2},
                whiskerprops={"color": colour},
                capprops={"color": colour},
                flierprops={"markeredgecolor": colour, "markersize": 3},
            )
        axes.set_yticks(
            range(len(order)), [stage[: 20 if is_narrow(figure) else 40] for stage in order]
        )
        axes.set(xlabel=measure, ylim=(len(order) - 0.5, -0.5))
        axes.set_xlim(left=0)
        axes.grid(axis="y", visible=False)
    _legend(figure, panels[0])


def _panels(figure: Figure, count: int, height: float = _HEIGHT) -> list[Axes]:
    """Side by side, or on a phone one below the other."""
    shape = (count, 1) if is_narrow(figure) else (1, count)
    figure.set_figheight(0.8 * count * height if is_narrow(figure) else height)
    return list(figure.subplots(*shape, sharey=True, squeeze=False).flat)


def _logarithmic(axes: Axes, base: int) -> None:
    axes.set_xscale("log", base=base)
    axes.xaxis.set_major_locator(LogLocator(base, numticks=7))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _legend(figure: Figure, axes: Axes) -> None:
    columns = 2 if is_narrow(figure) else 6
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=columns)


def _finite(values: "pd.Series[float]") -> Floats:
    numbers = np.asarray(values, dtype=np.float64)
    return numbers[np.isfinite(numbers)]


def _largest(values: "pd.Series[float]") -> float:
    return float(_finite(values).max(initial=0.0))

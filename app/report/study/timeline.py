"""The figure of a study's days, in their order."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gasnlp.report.display import Display
from gasnlp.report.study.drawing import Drawing, drawing, is_narrow

_BANDS = {"infeasible": "#c62a2f", "undecided": "#e69f00"}
_LONGEST_NAME = 20
_CAPTION = (
    "By how much all lowest pressures could rise before the day fails, and the power of any "
    "machines that run at the point that was found. Other points may need less power."
)


def timeline(days: pd.DataFrame, display: Display) -> list[Drawing]:
    """Empty for a single day, and if none is feasible."""
    if len(days) < 2 or not (days["verdict"] == "feasible").any():
        return []
    return [drawing("days", _CAPTION, partial(_draw, days, display))]


def _draw(days: pd.DataFrame, display: Display, figure: Figure) -> None:
    curves = [("margin", "pressure difference", days["margin_bar"])]
    if (days["power_kw"] > 0).any():
        curves.append(("compressor power", "power", days["power_kw"] / 1000))
    figure.set_figheight(0.8 + 1.8 * len(curves))
    panels = figure.subplots(len(curves), sharex=True, squeeze=False)[:, 0]
    for axes, (name, quantity, values) in zip(panels, curves, strict=True):
        shown = display.values(quantity, values.to_numpy(float))
        axes.plot(shown, "o-", color="#1a5fa8", linewidth=1, markersize=4 if len(days) < 60 else 2)
        axes.set_ylabel(f"{name}\n[{display.unit(quantity)}]")
        axes.set_ylim(0, 1.1 * np.nanmax([*shown, 0.0]) or 1.0)
        for verdict, colour in _BANDS.items():
            if bands := [(day - 0.5, 1) for day in np.flatnonzero(days["verdict"] == verdict)]:
                look = {"facecolor": (colour, 0.25), "transform": axes.get_xaxis_transform()}
                axes.broken_barh(bands, (0, 1), label=verdict, **look)
    names = dict(enumerate(map(_shortened, days["nomination"])))
    panels[-1].set_xlim(-0.5, len(days) - 0.5)
    panels[-1].xaxis.set_major_locator(MaxNLocator(2 if is_narrow(figure) else 7, integer=True))
    panels[-1].xaxis.set_major_formatter(FuncFormatter(lambda x, _: names.get(x, "")))
    if (days["verdict"] != "feasible").any():
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)


def _shortened(name: str) -> str:
    """Names that share a prefix differ at their end."""
    return name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}"

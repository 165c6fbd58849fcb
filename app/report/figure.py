"""A result's map as a plotly figure, for notebooks and scripts."""

from html import escape
from typing import Any

import numpy as np
from plotly.graph_objects import Figure, Scatter, Scattergl

from gasnlp.codegen.errors import InputError
from gasnlp.report.network_map import ARC_MEASURES, NODE_MEASURES, NetworkMap
from gasnlp.results.result import ResultRecord

_MOST_NAMED = 60
_MOST_VECTORS = 3000
"""Of nodes. A larger network is drawn in pixels, which is quicker."""
_TONES = {"feasible": "#18794e", "infeasible": "#c62a2f", "undecided": "#a35c00", "link": "#1a5fa8"}


def map_figure(result: ResultRecord, colour: str = "pressure") -> Figure:
    """`colour` names what the dots show: of the nodes, or such as `flow`, of the arcs."""
    measures = NODE_MEASURES | ARC_MEASURES
    if colour not in measures:
        raise InputError(f"the map cannot show '{colour}': choose {', '.join(measures)}")
    chart, measure = NetworkMap(result), measures[colour]
    size, inlets, outlets = chart.wiring
    starts, ends = chart.points[inlets], chart.points[outlets]
    places = np.r_[chart.points, (starts + ends) / 2]
    names = np.array([escape(name) for name in (*result.nodes["id"], *result.arcs["id"])])
    is_closed = (result.arcs["state"] == "closed").to_numpy()

    def trace(points: Any, **look: Any) -> Any:
        kind = Scatter if size <= _MOST_VECTORS else Scattergl
        return kind(x=points.real, y=points.imag, **look)

    def lines(arcs: Any, name: str, dash: str) -> Any:
        gaps = np.full(arcs.sum(), complex(np.nan, np.nan))
        points = np.c_[starts[arcs], ends[arcs], gaps].ravel()
        line = {"color": "#a9b3be", "dash": dash}
        return trace(points, name=name, mode="lines", line=line, hoverinfo="skip")

    dotted = slice(size) if colour in NODE_MEASURES else slice(size, None)
    unit, decimals = chart.display.unit(measure.quantity), chart.display.decimals(measure.quantity)
    dots = trace(
        places[dotted],
        name=measure.label,
        mode="markers+text" if size <= _MOST_NAMED else "markers",
        text=names[dotted],
        textposition="top center",
        hovertemplate=f"%{{text}}: %{{marker.color:.{decimals}f}} {unit}<extra></extra>",
        marker={
            "color": chart.values[colour].to_numpy(),
            "size": 11 if size <= _MOST_NAMED else 5,
            "colorscale": "Viridis",
            "colorbar": {"title": f"{measure.label}<br>[{unit}]"},
        },
        showlegend=False,
    )
    traces = [lines(~is_closed, "Arc", "solid"), lines(is_closed, "Closed", "dot"), dots]
    if running := list(size + np.flatnonzero(result.arcs["id"].isin(result.machines["station"]))):
        dot = {"symbol": "square", "size": 10, "color": "#1d2733"}
        look = {"mode": "markers", "marker": dot, "text": names[running], "hoverinfo": "text"}
        traces.append(trace(places[running], name="Running station", **look))
    for mark in chart.marks:
        if notes := [(element, text) for element, text in mark.notes if element is not None]:
            ring = {"symbol": "circle-open", "size": 22, "color": _TONES[mark.tone]}
            texts = [f"{names[element]}: {escape(text)}" for element, text in notes]
            points = places[[element for element, _ in notes]]
            look = {"mode": "markers", "marker": ring, "text": texts, "hoverinfo": "text"}
            traces.append(trace(points, name=mark.name, **look))
    title = escape(f"{result.title}: {result.verdict}")
    layout = {
        "title": {"text": title, "subtitle": {"text": chart.caveat}},
        "template": "simple_white",
        "xaxis": {"visible": False, "range": [-0.1, chart.points.real.max() + 0.1]},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "legend": {"orientation": "h"},
    }
    return Figure(traces, layout)

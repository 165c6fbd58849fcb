"""The limits that nodes set on hydrogen share, calorific value and Wobbe index."""

import numpy as np

from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.records.gas import wobbe_index
from gasnlp.codegen.records.instance.quality_limits import LIMITED
from gasnlp.codegen.records.violations import ConstraintClass

BLENDING = (aspects.MOLAR_MASS, aspects.CALORIFIC_VALUE, aspects.NORM_DENSITY)
"""What must be tracked for a model to know the blend at a node."""


def gas_limits(m: Context, still: Domain) -> None:
    """x_min ≤ x_n ≤ x_max at the nodes that gas reaches, which are those that are not `still`."""
    if not m.instance.quality_limits or not all(map(m.selection.has, BLENDING)):
        return
    reached = ~np.isin(m.network_nodes.keys, still.keys)
    nodes = m.subset(m.network_nodes, reached, "supplied_node", "nodes that gas reaches")
    calorific_value = qualities.CALORIFIC_VALUE.at(m, m.n)
    values = {
        "hydrogen": qualities.HYDROGEN_SHARE.at(m, m.n),
        "calorific_value": calorific_value,
        "wobbe": wobbe_index(calorific_value, qualities.NORM_DENSITY.at(m, m.n)),
    }
    for name, bounds in m.instance.quality_limits.items():
        words, unit, scale = LIMITED[name]
        limits = bounds[reached] * scale
        m.require(
            name,
            nodes,
            values[name],
            lower=limits.lower,
            upper=limits.upper,
            unit=unit,
            text=f"the {words}",
            relax=ConstraintClass.QUALITY,
            data=(f"{name}_min", f"{name}_max"),
        )

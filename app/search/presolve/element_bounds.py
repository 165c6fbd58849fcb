"""Tightened bounds by node and by arc, for models that are solved elsewhere."""

from contextlib import suppress

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.instance import Instance
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds


def tightened_bounds(instance: Instance, selection: Selection) -> tuple[Bounds, Bounds]:
    """Pressures in bar and flows in kg/s of mean gas that every operating point keeps.

    They are the data's own where tightening finds that there is no such point.
    """
    arcs, model = instance.network.arcs, ModelInstance(instance, selection)
    flow = Bounds.of((arc.flow_min, arc.flow_max) for arc in arcs) * instance.mean_gas.norm_density
    closable = np.array([bool(arc.states) for arc in arcs], dtype=bool)
    flow = (flow | Bounds.between(0.0, 0.0)).where(closable, flow)
    if model.is_provable:
        with suppress(InfeasibleError):
            tighten_bounds(domain := model.domain())
            reduction = domain.reduction
            known = Bounds(*np.full((2, len(arcs)), np.nan))
            places = [instance.network.arc_index[arc.id] for arc in reduction.arcs]
            found = domain.flow[: len(places)] * reduction.flow_unit
            known.lower[places], known.upper[places] = found.lower, found.upper
            return instance.pressure & domain.pressure[reduction.junction], flow & known
    return instance.pressure, flow

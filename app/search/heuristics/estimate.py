"""The laws as they are at one operating point, which is what a heuristic should believe.

The middle of an enclosure will not do: behind a station, gas is only known to lie below 900 K.
"""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.gas.qualities import TEMPERATURE
from gasnlp.search.enclosures.conduits.law import Law
from gasnlp.search.enclosures.gas.ranges import LinkTemperatures
from gasnlp.search.heuristics.points import pressures_at
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.mixtures import solved_gases
from gasnlp.solving.stages.stage import Stage

_USUAL = 0.7
"""Of the way from a junction's lower bound to its upper one: a high pressure chokes no pipe."""
_AROUND = Bounds.between(0.9, 1.1)
"""Of a solved pressure: where its gas is tabulated finely."""


def estimate_at(domain: Domain, stage: Stage | None = None) -> Domain:
    """A copy that is no relaxation. Without a usable stage, it holds at the usual pressures."""
    estimate, pressure = domain.copy(), usual_pressures(domain)
    if stage and stage.is_usable:
        pressure = pressures_at(domain, stage.point).clip(*domain.pressure.ends)
        if domain.selection.tracks_anything:
            _take_gas(estimate, stage)
    estimate.law = Law(estimate.conduits, Bounds(pressure, pressure))
    return estimate


def usual_pressures(domain: Domain) -> Floats:
    return domain.pressure.lower + _USUAL * domain.pressure.width


def _take_gas(domain: Domain, stage: Stage) -> None:
    network, reduction = stage.instance.network, domain.reduction
    arcs = np.array([network.arc_index[arc.id] for arc in reduction.arcs], dtype=np.intp)
    origins, conduits = stage.upstream[arcs], domain.conduits.links
    kelvin = stage.at_nodes(TEMPERATURE)[origins]
    kelvin[conduits] = (kelvin[conduits] + stage.leaving_temperatures[arcs[conduits]]) / 2
    at_work = Bounds(kelvin, kelvin)
    ends = Bounds.between(*stage.pressures[[network.inlets[arcs], network.outlets[arcs]]])
    temperatures = LinkTemperatures(at_work, at_work, ends * _AROUND, stage.pressures.max())
    domain.take_gas_at(temperatures, solved_gases(stage, origins))
    for link, modes in domain.modes.items():
        domain.modes[link] = [part for mode in modes if (part := mode.tightened)] or modes

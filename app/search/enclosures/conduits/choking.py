"""What the speed of sound leaves to conduits: least pressures, and largest flows."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import value_at
from gasnlp.codegen.physics.pipes.choking import choking_pressure, sonic_pressure
from gasnlp.search.enclosures.conduits.parameters import Conduits


def least_pressures(conduits: Conduits, flow: Bounds, pressure: Bounds) -> Floats:
    """At the inlets, and at the outlets. Both limits rise with the flow and with the far end."""
    gas, ends = conduits.gas, pressure[np.array([conduits.inlets, conduits.outlets])]
    ideal = gas.ideal_p_over_rho(ends[0] | ends[1]) * gas.mass**2
    sonic = np.nan_to_num(value_at(sonic_pressure, abs(flow).lower, conduits.area, ideal.lower))
    sonic = np.maximum(sonic, 1e-12)
    inside = value_at(choking_pressure, sonic, np.maximum(ends.lower[::-1], sonic))
    return np.where(conduits.may_choke_inside, inside, sonic) - conduits.tolerance


def largest_flows(conduits: Conduits, pressure: Bounds) -> Floats:
    """s ≤ p at both ends, and the sonic pressure s is proportional to the flow."""
    gas, ends = conduits.gas, pressure[np.array([conduits.inlets, conduits.outlets])]
    per_mass = gas.ideal_p_over_rho(ends[0] | ends[1]).lower
    per_flow = np.nan_to_num(value_at(sonic_pressure, gas.mass.lower, conduits.area, per_mass))
    return np.asarray((ends.upper.min(axis=0) + conduits.tolerance) / np.maximum(per_flow, 1e-12))

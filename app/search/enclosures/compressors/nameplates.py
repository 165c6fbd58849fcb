"""What a station's nameplate leaves of its operating range."""

from dataclasses import dataclass
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.enclosures.compressors.configurations import Compression


@dataclass(frozen=True, eq=False)
class Nameplate:
    compression: Compression
    ratio: Range
    """Of the pressures at the station's outlet and inlet."""
    power_max: float
    """MW, with the tolerance."""
    efficiency: Bounds
    """Of a station without machines, with the tolerance."""

    @property
    def limits_anything(self) -> bool:
        return self.ratio != Range(1, inf) or self.power_max < inf

    def allows(self, inlet: Bounds, outlet: Bounds) -> Mask:
        """A table over the two lists of ranges."""
        outlet, inlet = outlet.widened(self.compression.scales.pressure_tolerance), inlet[:, None]
        least = self.ratio.lower if self.ratio.lower > 1 else 0.0  # losses may outweigh the rise
        return (outlet.lower <= self.ratio.upper * inlet.upper) & (
            outlet.upper >= least * inlet.lower
        )

    def specific_power(self, suction: Bounds, discharge: Bounds) -> Floats:
        """The least MW for one unit of flow without machines, as a table like that of `allows`."""
        head = self.compression.head(suction[:, None], discharge).lower
        return self.compression.specific_power(head, float(self.efficiency.upper))

    def largest_flow(self, specific_power: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return self.power_max / specific_power

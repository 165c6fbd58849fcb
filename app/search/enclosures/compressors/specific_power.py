"""The least shaft power for a unit of flow through a configuration of compressors."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import value_at
from gasnlp.codegen.physics.stations.compression import adiabatic_head
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.enclosures.compressors.configurations import Envelope
from gasnlp.search.enclosures.compressors.machine_maps import MachineMap, Window

_SLICES = 12
"""Of the pressures between the stages, in all."""
_PRICES = np.linspace(0.6, 2.0, 29)[:, None]
"""Multipliers of the flow that parallel machines share. Each gives a bound, the best near 1/η."""


def specific_power(envelope: Envelope, suction: Bounds, discharge: Bounds, flow: Range) -> Floats:
    """In MW, as a table over the two lists of ranges; inf where the stages cannot work."""
    least = np.full((len(suction.lower), len(discharge.lower)), np.inf)
    for between in _slices(envelope, suction, discharge):
        stages = list(replace(envelope, between=between).windows(suction, discharge, flow))
        whole = Bounds.between(suction.lower.min(), suction.upper.max())
        inlets = [whole, *(Bounds.between(*level) for level in between)]
        volumes = (
            Bounds.between(*flow) / envelope.compression.gas.flow_per_volume(p) for p in inlets
        )
        efficiencies = list(map(_best_efficiency, stages, volumes))
        if min(efficiencies) > 0:
            levels = [suction[:, None], *inlets[1:], discharge]
            least = np.minimum(least, _work(envelope, levels, efficiencies))
    return envelope.compression.specific_power(least, 1.0)


def _slices(envelope: Envelope, suction: Bounds, discharge: Bounds) -> Iterator[tuple[Range, ...]]:
    inner = envelope.levels(suction, discharge)[1:-1]
    count = max(round(_SLICES ** (1 / max(len(inner), 1))), 2)
    edges = (np.linspace(level.lower[0], level.upper[-1], count + 1) for level in inner)
    return product(*([Range(*ends) for ends in pairwise(each)] for each in edges))


def _work(envelope: Envelope, levels: list[Bounds], efficiencies: list[float]) -> Floats:
    """Σ H_k/η_k, from each stage's least ratio r_k and the least ratio r of all together.

    A head grows by at least p/ρ times the growth of ln(ratio), so what the r_k leave of r costs
    at least ln(r/Π r_k) min_k (p/ρ)_k/η_k.
    """
    compression = envelope.compression
    left = np.log(levels[-1].lower / levels[0].upper)
    work, cheapest = np.zeros_like(left), np.full_like(left, np.inf)
    for (before, behind), efficiency in zip(pairwise(levels), efficiencies, strict=True):
        ratio = np.maximum(behind.lower / before.upper, 1)
        price = compression.gas.p_over_rho(before).lower / efficiency
        work = work + value_at(adiabatic_head, price, ratio, compression.exponent.lower)
        left, cheapest = left - np.log(ratio), np.minimum(cheapest, price)
    return np.asarray(work + cheapest * np.maximum(left, 0))


def _best_efficiency(stage: list[tuple[MachineMap, Window]], volume: Bounds) -> float:
    """Of parallel machines together, V/Σ (V_i/η_i); 0 if one cannot work in its window.

    For any λ, Σ V_i/η_i ≥ λ V + Σ min V_i (1/η_i − λ), each minimum over that machine's cells.
    """
    cells = [machine.cells_in(window) for machine, window in stage]
    if not all(len(own.efficiency) for own in cells):
        return 0.0
    best = max(float(own.efficiency.max()) for own in cells)
    if len(cells) == 1 or volume.lower <= 0:
        return best
    rest = np.zeros(len(_PRICES))
    for own in cells:
        excess = 1 / own.efficiency - _PRICES
        rest += (np.where(excess > 0, own.volume.lower, own.volume.upper) * excess).min(axis=1)
    inverse = _PRICES[:, 0] + np.minimum(rest / volume.lower, rest / volume.upper)
    return 1 / max(float(inverse.max()), 1 / best)

"""A nomination that mixes measures, where the gases differ: its balance depends on the point."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.amounts import Measure, Medium
from gasnlp.codegen.records.instance.conversion import Amounts, Conversion, volume_of, volumes_only
from gasnlp.codegen.records.instance.supplies import ROUNDING, imbalances

_NOISE = 1e-9
"""Of the throughput."""
_LEAST_ROOM = 1e-6
"""Of the throughput: more than the traces that smoothing mixes in."""


def for_one_gas(amounts: Amounts, conversion: Conversion, gas: Medium) -> Amounts:
    """Amounts that one gas can meet wherever the real gases may.

    Hydrogen fed by mass and taken by volume balances, but not as the mean gas. Such a part of the
    network gets volumes instead: of each entry's own gas, and at the exits those that balance.
    """
    parts, as_one = conversion.parts, volume_of(amounts, gas)
    is_crossed = -as_one.width > _NOISE * np.abs(as_one.lower)
    is_off = (imbalances(as_one, parts)[1] > _NOISE) | (np.bincount(parts, is_crossed) > 0)
    for measure in Measure if is_off.any() else ():
        is_off &= ~(imbalances(conversion.in_measure(amounts, measure), parts)[1] > _NOISE)
    if not is_off.any():
        return amounts
    possible = conversion.in_measure(amounts, Measure.VOLUME)
    is_fixed = _is_fixed(amounts)
    guess = np.clip(as_one.lower, possible.lower, possible.upper)
    surplus = imbalances(Bounds(guess, guess).where(is_fixed, possible), parts)[0][parts]
    room = np.where(is_fixed, np.where(surplus > 0, possible.lower, possible.upper) - guess, 0)
    total = np.bincount(parts, room)[parts]
    guess -= np.divide(surplus * room, total, out=np.zeros_like(room), where=total != 0)
    volumes = volumes_only(Bounds(guess, guess).where(is_fixed, possible))
    return {each: volumes[each].where(is_off[parts], amounts[each]) for each in Measure}


def with_rounding_room(amounts: Amounts, conversion: Conversion) -> Amounts:
    """Where all amounts of a part are fixed, its largest entry takes up their rounding error.

    That error is known beforehand, and spread, if one measure counts all of them exactly. The room
    is then a tiny share of the throughput, which spares the solver a redundant row.
    """
    parts = conversion.parts
    is_fixed = _is_fixed(amounts)
    flows = {each: conversion.in_measure(amounts, each) for each in Measure}
    is_exact = {m: np.bincount(parts, flows[m].width > 0) == 0 for m in Measure}
    fed = np.where(is_fixed, np.maximum(flows[Measure.VOLUME].lower, 0), 0)
    widened = {each: bounds * 1.0 for each, bounds in amounts.items()}
    for part in np.flatnonzero((np.bincount(parts, ~is_fixed) == 0) & ~is_exact[Measure.VOLUME]):
        own = fed * (parts == part)
        if own[largest := int(own.argmax())] > 0:
            share = _LEAST_ROOM if any(each[part] for each in is_exact.values()) else ROUNDING
            for bounds in (each for each in widened.values() if each.fixed[largest]):
                room = bounds.lower[largest] * share * own.sum() / own[largest]
                bounds.lower[largest] -= room
                bounds.upper[largest] += room
    return widened


def _is_fixed(amounts: Amounts) -> Mask:
    return np.asarray(np.any([bounds.fixed for bounds in amounts.values()], axis=0))

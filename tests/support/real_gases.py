"""Formulas for z, typed out again."""

import numpy as np


def papay(p_r, t_r):
    return 1 - 3.52 * p_r * np.exp(-2.26 * t_r) + 0.274 * p_r**2 * np.exp(-1.878 * t_r)


def aga(p_r, t_r):
    return 1 + (0.257 - 0.533 / t_r) * p_r


def cubic_roots(p_r, t_r):
    """Of Redlich and Kwong's equation, along the last axis. NaN stands for a complex one."""
    third = 2 ** (1 / 3) - 1
    a, b = p_r / (9 * third * t_r**2.5), third / 3 * p_r / t_r
    companion = np.zeros((*np.shape(a), 3, 3)) + np.eye(3, k=-1)
    companion[..., 0, :] = np.stack([1 + 0 * a, b + b**2 - a, a * b], axis=-1)
    roots = np.linalg.eigvals(companion)
    return np.where(roots.imag == 0, roots.real, np.nan)


def redlich_kwong(p_r, t_r):
    return np.nanmax(cubic_roots(p_r, t_r), axis=-1)

"""Recognising a level that was computed, as 1 - 0.99 is, or kept in single precision."""

import numpy as np

from engine.arrays import Floats

# Single precision moves a level by up to 3e-8, and a few sums in it by three times that.
_ROUNDING = 1e-7
_DECIMALS = 5


def recognised(level: float) -> float:
    """The short decimal that a probability or a confidence stands for, or else itself."""
    short = round(level, _DECIMALS)
    return short if 0.0 < short < 1.0 and abs(short - level) <= _ROUNDING else level


def recognised_knots(probabilities: Floats) -> Floats:
    """Unchanged if two knots would become one."""
    short = np.array([recognised(p) for p in probabilities.tolist()])
    return short if (np.diff(short) > 0).all() else probabilities

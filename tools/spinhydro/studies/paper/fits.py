"""Numbers read off curves."""
from __future__ import annotations

import numpy as np

from ...common import Array


def slope(x: Array, y: Array) -> float:
    return float(np.polyfit(x, y, 1)[0])


def exponent(x: Array, y: Array) -> float:
    """Of the power law that fits best."""
    return slope(np.log(x), np.log(y))


def exponent_error(x: Array, relative_errors: Array) -> float:
    """Of `exponent`, from independent errors in y."""
    lever = np.log(x) - np.log(x).mean()
    return float(np.linalg.norm(lever * relative_errors) / (lever @ lever))


def scale(shape: Array, y: Array) -> float:
    """The factor that brings `shape` nearest to y: a least-squares line through the origin."""
    return float(shape @ y / (shape @ shape))


def first_crossing(x: Array, y: Array, level: float) -> float:
    """Where y first falls below `level`, between samples. NaN if it never does."""
    falls = np.flatnonzero((y[:-1] >= level) & (y[1:] < level))
    if not falls.size:
        return np.nan
    i = falls[0]
    return float(x[i] + (x[i + 1] - x[i]) * (y[i] - level) / (y[i] - y[i + 1]))

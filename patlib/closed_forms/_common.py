"""Input and root finding shared by the closed forms."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.optimize import brentq

from patlib._input import checks
from patlib._input.types import ArrayLike, Floats
from patlib.model import Model

Values: TypeAlias = float | Floats
"""One number for one number, and an array for an array."""


def gaps(M: int, alpha: float) -> list[float]:
    """The homophily between agents who are 1, 2, ..., M positive arguments apart."""
    return Model(M, alpha=checks.real("alpha", alpha)).h_by_gap[1:].tolist()


def pair(p0: ArrayLike, p1: ArrayLike) -> tuple[Floats, Floats]:
    """The two shares that a reduced system follows, in one shape."""
    first, second = checks.shaped("p0", p0), checks.shaped("p1", p1)
    if first.ndim and second.ndim and first.shape != second.shape:
        raise ValueError(
            f"p0 and p1 must have the same shape, got {first.shape} and {second.shape}; "
            "for a grid, use np.meshgrid"
        )
    return first, second


def plain(values: Values) -> Values:
    """A Python float for a single number; an array as it is."""
    return values if np.ndim(values) else float(values)


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """The zero of a function that changes sign once, to the last digit."""
    return brentq(function, low, high, xtol=1e-16, rtol=1e-15, maxiter=500)

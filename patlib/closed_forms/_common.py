"""Input and root finding shared by the closed forms."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from patlib._input import checks
from patlib._input.types import Floats
from patlib.model import Model

Values: TypeAlias = float | Floats
"""One number for one number, and an array for an array."""


def gaps(M: int, alpha: float) -> list[float]:
    """The homophily between agents who are 1, 2, ..., M positive arguments apart."""
    return Model(M, alpha=checks.real("alpha", alpha)).h_by_gap[1:].tolist()


def numbers(name: str, values: ArrayLike) -> Floats:
    """Finite floats in the shape that they were given."""
    if isinstance(values, np.ndarray):
        return checks.vector(name, values.ravel()).reshape(values.shape)
    flat = checks.vector(name, values)
    return flat.reshape(()) if np.isscalar(values) else flat


def pair(p0: ArrayLike, p1: ArrayLike) -> tuple[Floats, Floats]:
    """The two shares that a reduced system follows, in one shape."""
    first, second = numbers("p0", p0), numbers("p1", p1)
    if first.ndim and second.ndim and first.shape != second.shape:
        raise ValueError(
            f"p0 and p1 must have the same shape, got {first.shape} and {second.shape}; "
            "for a grid, use np.meshgrid"
        )
    return first, second


def plain(values: Values) -> Values:
    """A Python float for a single number; an array as it is."""
    return values if np.ndim(values) else float(values)


def recorded_times(times: ArrayLike, M: int) -> Floats:
    """The times of a trajectory that is small enough to keep."""
    t = checks.times(times)
    checks.record_fits(len(t) * (M + 1), "ask for fewer times")
    return t


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """The zero of a function that changes sign once, to the last digit."""
    return brentq(function, low, high, xtol=1e-16, rtol=1e-15, maxiter=500)

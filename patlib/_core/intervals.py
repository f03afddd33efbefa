"""Estimates from independent runs, with 95% intervals."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from patlib._input.types import DataFrame, Floats

COLUMNS = ("measure", "estimate", "low", "high", "runs", "missing")

_Z = 1.959963984540054  # The normal distribution has 95% of its weight within this of 0.


def table(measure: str, values: NDArray[Any], setting: NDArray[Any], truth: bool) -> DataFrame:
    """A row of `COLUMNS` for each ``setting``. With ``truth`` the values are 0, 1 or NaN."""
    import pandas as pd

    groups = pd.Series(values, dtype=float).groupby(setting)
    runs, known, mean, error = (
        column.to_numpy() for column in (groups.size(), groups.count(), groups.mean(), groups.sem())
    )
    with np.errstate(all="ignore"):
        low, high = _wilson(mean, known) if truth else _student(mean, error, known)
    row = measure, mean, low, high, runs, runs - known
    return pd.DataFrame(dict(zip(COLUMNS, row, strict=True)))


def _wilson(share: Floats, n: Floats) -> tuple[Floats, Floats]:
    """The chances from which ``share`` is no more than `_Z` of their standard errors away."""
    centre = n * share + _Z**2 / 2
    half = _Z * np.sqrt(n * share * (1 - share) + _Z**2 / 4)
    low, high = (centre - half) / (n + _Z**2), (centre + half) / (n + _Z**2)
    return np.where(share == 0, 0, low), np.where(share == 1, 1, high)


def _student(mean: Floats, error: Floats, n: Floats) -> tuple[Floats, Floats]:
    from scipy.special import stdtrit

    half = stdtrit(n - 1, 0.975) * error
    return mean - half, mean + half

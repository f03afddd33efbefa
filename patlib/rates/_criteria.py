"""What counts as polarised, as a margin: a function of log p that is positive if the state is."""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy

from patlib._core import moments
from patlib._input import checks
from patlib._input.types import Floats

BIMODAL = 0.55
"""The paper calls a state polarised when its bimodality coefficient is above this."""


def margin_of(criterion: str) -> Callable[[Floats], float]:
    """The margin for ``"peaks"`` or ``"bimodality"``."""
    criterion = checks.option("criterion", criterion, ("peaks", "bimodality"))
    return _valley if criterion == "peaks" else _excess_bimodality


def logs(p: Floats) -> Floats:
    """Log p, with empty states at a finite depth."""
    return np.log(np.maximum(p, np.finfo(float).tiny))


def first_crossing(margin: Callable[[float], float], highest: float = 1000) -> float:
    """The first value from 0 at which a margin is positive; infinite if a scan finds none."""

    @cache
    def excess(value: float) -> float:
        return float(np.nan_to_num(margin(value), nan=-1, neginf=-1)) - 1e-12

    if excess(0.0) > 0:
        return 0.0
    grid = [0.0, *np.geomspace(0.05, highest, 45).tolist()]
    for before, low, high in zip([0.0, *grid], grid, grid[1:], strict=False):
        try:
            excess(high)
        except ValueError as error:
            raise ValueError(
                f"no state is polarised at the values from 0 to {low:.3g} that were tried, and at "
                f"the next, {high:.3g}, the search had to stop: {error}"
            ) from error
        if excess(low) > max(excess(before), excess(high)) + 1e-9:  # A hump may pass 0 unseen.
            top = scipy.optimize.minimize_scalar(lambda x: -excess(x), bounds=(before, high)).x
            low, high = (before, top) if excess(top) > 0 else (low, high)
        if excess(high) > 0:
            found = float(scipy.optimize.brentq(excess, low, high, xtol=1e-9))
            return found if found > 1e-8 else 0.0
    return np.inf


def last_crossing(values: Floats, margins: Floats) -> float:
    """Where the margins last rise through 0, by interpolation; NaN if they never do."""
    rises = np.flatnonzero((margins[:-1] <= 0) & (margins[1:] > 0))
    if not rises.size:
        return np.nan
    pair = slice(rises[-1], rises[-1] + 2)
    return float(np.interp(0, margins[pair], values[pair]))


def _valley(x: Floats) -> float:
    """Positive if log p falls somewhere and rises again later; continuous in x."""
    slope = np.diff(x)
    depths = np.minimum(-np.minimum.accumulate(slope)[:-1], slope[1:])
    return float(depths.max(initial=-np.inf))


def _excess_bimodality(x: Floats) -> float:
    p = np.exp(x)
    return float(moments.bimodality(p / p.sum())) - BIMODAL

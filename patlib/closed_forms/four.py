"""M = 4, symmetric states (p0, p1, p2, p1, p0). The mass leaves two unknowns."""

import numpy as np

from patlib._input import checks
from patlib._input.types import ArrayLike, Floats
from patlib.closed_forms._common import gaps, pair, root
from patlib.distribution import Distribution


def reduced(
    p0: Floats, p1: Floats, h1: float, h2: float, h3: float, h4: float
) -> tuple[Floats, Floats]:
    """(dp0/dt, dp1/dt), for numbers or symbols."""
    p2 = 1 - 2 * p0 - 2 * p1
    extremes = h4 * p0**2
    return (
        p1 * (2 * h1 * p2 + (3 + h2) * p1) / 16 - p0 * (2 * h2 * p2 + 3 * h3 * p1) / 4 - extremes,
        p2**2 / 4 + h2 * p0 * p2 - (3 + 5 * h2) * p1**2 / 8 + extremes,
    )


def cubic(s: float, h1: float, h2: float) -> float:
    """Zero at the stationary ratio s = p2 / p1, for alpha > 0. It uses h3 = h2²."""
    return 4 * s**3 + (4 * h1 + 6 * h2) * s**2 - 8 * h2 * s - 3 * h2 * (3 + 5 * h2)


def inner_ratio(s: float, h1: float, h2: float) -> float:
    """The p1 / p0 that makes dp0/dt zero when p2 / p1 = s, for alpha > 0."""
    return 4 * h2 * (2 * s + 3 * h2) / (2 * h1 * s + 3 + h2)


def _ratios(alpha: float) -> tuple[float, float]:
    """Stationary p1 / p0 and p2 / p1, for alpha > 0."""
    h1, h2, *_ = gaps(4, alpha)
    if h2 < 1e-250:  # p1 is of order h2 ** (4/3), below the smallest float.
        return 0.0, 0.0
    scale = h2 ** (1 / 3)  # The size of the root when the homophily is strong.
    s = scale * root(lambda u: cubic(scale * u, h1, h2) / h2, 0, 3)
    return inner_ratio(s, h1, h2), s


def m4_derivative(p0: ArrayLike, p1: ArrayLike, alpha: float) -> Floats:
    """(dp0/dt, dp1/dt) for a symmetric state of four arguments, at numbers or arrays.

    These are the rate equations in their own time. The paper prints the first multiplied by
    ``16 * 16**alpha`` and the second by ``8 * 4**alpha``, which moves no fixed point.

    Examples
    --------
    >>> from patlib import closed_forms as cf
    >>> cf.m4_derivative(1 / 16, 4 / 16, alpha=2).round(4)
    array([0.0156, 0.0078])
    """
    return np.array(reduced(*pair(p0, p1), *gaps(4, alpha)))


def m4_stationary(alpha: float) -> Distribution:
    """The stable stationary state for four arguments and ``mu = 0.5``, from the root of a cubic.

    Examples
    --------
    >>> from patlib import closed_forms as cf
    >>> [cf.m4_stationary(alpha).peaks for alpha in (1.3, 1.37, 1.5)]
    [(2,), (1, 3), (0, 4)]
    """
    if checks.real("alpha", alpha) == 0:
        return Distribution.binomial(4)
    p1, s = _ratios(alpha)
    return Distribution([1, p1, s * p1, p1, 1])


def m4_critical_alpha(criterion: str = "peaks") -> float:
    """The homophily at which four arguments polarise, for ``mu = 0.5``.

    Parameters
    ----------
    criterion : str
        ``"peaks"``: the central peak splits in two (p1 = p2). ``"ends"``: the two peaks reach the
        extremes (p0 = p1).

    Examples
    --------
    >>> from patlib import closed_forms as cf
    >>> print(f"{cf.m4_critical_alpha():.4f} {cf.m4_critical_alpha('ends'):.4f}")
    1.3337 1.4015
    """
    if checks.option("criterion", criterion, ("peaks", "ends")) == "peaks":
        return root(lambda alpha: cubic(1, *gaps(4, alpha)[:2]), 1, 2)
    return root(lambda alpha: _ratios(alpha)[0] - 1, 1, 2)

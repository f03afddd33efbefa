"""M = 2. Mass and mean leave one unknown, the share p1 of undecided agents."""

import numpy as np

from patlib._input import checks
from patlib._input.types import ArrayLike, Floats, Weights
from patlib.closed_forms._common import Values, gaps, plain
from patlib.distribution import Distribution, Trajectory, starting_distribution


def reduced(p1: Floats, mu: float, h2: float) -> Floats:
    """dp1/dt, for numbers or symbols. The homophily between neighbours cancels."""
    p0, p2 = 1 - mu - p1 / 2, mu - p1 / 2
    return 2 * h2 * p0 * p2 - p1**2 / 2


def m2_derivative(p1: ArrayLike, alpha: float, mu: float = 0.5) -> Values:
    """dp1/dt for two arguments, at a number or an array ``p1``.

    It is ``-p1**2 / 2`` for every ``alpha > 0``, and ``2 * mu * (1 - mu) - p1`` at ``alpha = 0``.

    Examples
    --------
    >>> from patlib import closed_forms as cf
    >>> cf.m2_derivative(0.5, alpha=3), cf.m2_derivative(0.5, alpha=0)
    (-0.125, 0.0)
    """
    return plain(reduced(checks.shaped("p1", p1), checks.mean(mu), gaps(2, alpha)[1]))


def m2_stationary(alpha: float, mu: float = 0.5) -> Distribution:
    """The end state for two arguments: two camps if ``alpha > 0``, the binomial if not.

    Examples
    --------
    >>> from patlib import closed_forms as cf
    >>> cf.m2_stationary(alpha=0.01, mu=0.8).p
    array([0.2, 0. , 0.8])
    """
    alpha, mu = checks.real("alpha", alpha), checks.mean(mu)
    return Distribution([1 - mu, 0, mu]) if alpha > 0 else Distribution.binomial(2, mu)


def m2_trajectory(
    alpha: float, times: ArrayLike, mu: float | None = None, start: Weights | None = None
) -> Trajectory:
    """The time course for two arguments: p1 falls as 1/t, or relaxes as exp(-t) at ``alpha = 0``.

    Parameters
    ----------
    alpha : float
        Strength of homophily. Only whether it is zero matters.
    times : list or array
        Increasing times; 0 is put in front if it is missing.
    mu : float, optional
        Start from the binomial with this mean; 0.5 by default.
    start : Distribution or list, optional
        Three weights to start from, in place of ``mu``.

    Examples
    --------
    >>> from patlib import closed_forms as cf
    >>> cf.m2_trajectory(alpha=1, times=[4, 36]).p[:, 1]
    array([0.5 , 0.25, 0.05])
    """
    state, t = starting_distribution(2, mu, start), checks.times(times, 3)
    end = m2_stationary(alpha, min(state.mean, 1.0))
    left = 1 / (1 + state.p[1] * t / 2) if alpha > 0 else np.exp(-t)
    return Trajectory(t, np.outer(left, state.p) + np.outer(1 - left, end.p))

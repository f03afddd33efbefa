"""The distribution of the deviance when expected counts are too small for chi-squared."""

from collections.abc import Callable

import numpy as np
from scipy.special import gammaln, xlogy

from patlib._input.types import Floats
from patlib.fitting._likelihood import TINY, LeastDeviance, best_binomial, deviance

SAMPLES = 1999

_REACH = 4.5  # Standard errors that the grid spans to either side.
_SIDE = 16  # Grid points to either side. Missing the best fit then adds about 0.01 to a deviance.


def p_value(observed: float, expected: Floats, tick: Callable[[], None]) -> float:
    """The share of surveys drawn from the fit that, refitted, have a deviance as large."""
    n, k = round(expected.sum()), len(expected)
    surveys = np.random.default_rng(0).multinomial(n, expected / expected.sum(), SAMPLES)
    as_bad = (refit(surveys.astype(float), expected, tick) >= observed - 1e-6).sum()
    # No table of counts with deviance D has a probability above exp(-D / 2). Far in the tail,
    # that bound times the number of tables says more than the samples can.
    log_bound = gammaln(n + k) - gammaln(n + 1) - gammaln(k) - observed / 2
    return float(min((as_bad + 1) / (SAMPLES + 1), np.exp(min(log_bound, 0))))


def refit(surveys: Floats, expected: Floats, tick: Callable[[], None]) -> Floats:
    """Each survey's least deviance over one grid of alpha and mu, which they share."""
    profile = LeastDeviance(expected, tick)
    best, least = profile.minimise()
    low, high = profile.within(least + _REACH**2) or (TINY, best)
    alphas = np.linspace(low, high, 2 * _SIDE + 1)
    profile.compute(alphas)
    centres = np.array([profile.at(alpha)[1] for alpha in alphas])
    start = profile.surface.states(alphas, centres, np.array([profile.at(a)[2] for a in alphas]))
    error = 1 / np.sqrt(expected.sum() * (np.exp(start[0]) * start[1] ** 2).sum(axis=1))
    spacing = np.minimum(_REACH * error, _REACH) / _SIDE

    most = (surveys @ start[0].T).max(axis=1)
    for step in (spacing, -spacing):
        x, tangent = start
        for k in range(1, _SIDE + 1):
            guess = x + step[:, None] * tangent
            x, tangent = profile.surface.states(alphas, centres + k * step, guess)
            most = np.maximum(most, (surveys @ x.T).max(axis=1))
            tick()
    perfect = xlogy(surveys, surveys / surveys.sum(axis=1, keepdims=True)).sum(axis=1)
    least_each = np.minimum(2 * (perfect - most), deviance(surveys, best_binomial(surveys)))
    return np.where(surveys[:, 1:-1].any(axis=1), least_each, 0)

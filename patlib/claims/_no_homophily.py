"""Section IV A: no homophily."""

import numpy as np
from scipy.special import ndtr

from patlib import closed_forms as cf
from patlib.claims import _printed
from patlib.claims.claim import Finding, after, change, claim, close, final, listed, uneven

_CHAPTER = "without-homophily"


@claim("IV A", _CHAPTER, "free-linear")
def linear_equations() -> Finding:
    r"""At $\alpha = 0$ the rate equations are linear: a random walk."""
    pairs = []
    for state in map(uneven, (2, 5, 12)):
        p, a, mu, step = state.p, state.a, state.mean, 1 / state.M
        printed = (
            (a + step) * (1 - mu) * np.append(p[1:], 0)
            + (1 - a + step) * mu * np.append(0, p[:-1])
            - (a + (1 - 2 * a) * mu) * p
        )
        pairs.append((change(p, 0), printed))
    return close("The printed linear system equals the full one", pairs)


@claim("IV A, Eqs. 6, 7", _CHAPTER, "free-binomial")
def binomial() -> Finding:
    r"""The stationary state is the binomial $\mathrm{Bin}(M, \mu)$."""
    starts = map(uneven, (2, 5, 12))
    pairs = [(after(30 * s.M, s.p, 0).p, cf.binomial(s.M, s.mean).p) for s in starts]
    return close("Integration from uneven starts ends there", pairs, tolerance=1e-8)


@claim("IV A, Eq. 8", _CHAPTER, "free-gaussian")
def gaussian() -> Finding:
    r"""For large $M$ it is close to a Gaussian with mean $\mu$ and variance $\mu(1-\mu)/M$."""
    states = [final(M, 0, mu=0.8) for M in (10, 100, 1000)]
    errors = [abs(_printed.gaussian(s.a, s.M, 0.8) / s.M - s.p).sum() / 2 for s in states]
    text = rf"At $\mu = 0.8$ and $M$ = 10, 100, 1000, the distance is {listed(errors, '.2g')}."
    return text, all(np.diff(errors) < 0) and errors[-1] < 0.01


@claim("IV A, Eqs. 9, 10", _CHAPTER, "differs-point-masses")
def tail_weights() -> Finding:
    """Formulas, for large $M$, for the weights of the Gaussian's tails beyond 0 and 1."""
    M, mu = 200, 0.6
    width = np.sqrt(mu * (1 - mu) / M)
    ratios = [_printed.tail_weight(M, gap) / ndtr(-gap / width) for gap in (mu, 1 - mu)]
    text = rf"At $M = 200$, $\mu = 0.6$ they are {listed(ratios, '.3f')} times the exact integrals."
    return text, np.allclose(ratios, 1, rtol=0, atol=0.01)

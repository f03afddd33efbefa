"""The strength of homophily at which the stationary state becomes polarised."""

import math
from functools import cache

import numpy as np

from patlib import _checks, _moments
from patlib._checks import Floats
from patlib._progress import progress
from patlib.model import Model
from patlib.rates._branch import MAX_ALPHA, Branch

BIMODAL = 0.55
"""The paper calls a state polarised when its bimodality coefficient is above this."""


def critical_alpha(M: int, mu: float = 0.5, criterion: str = "peaks") -> float:
    """The alpha above which the stationary state is polarised.

    Parameters
    ----------
    M : int
        Arguments per agent.
    mu : float
        The mean share of positive arguments.
    criterion : {"peaks", "bimodality"}
        What counts as polarised: a second peak, or a bimodality coefficient above 0.55.

    Returns
    -------
    float
        The threshold, to about 1e-8. It is 0.0 if the criterion holds for every ``alpha > 0``,
        and ``inf`` if it holds for none.

    Examples
    --------
    >>> import patlib as pat
    >>> round(pat.critical_alpha(M=4), 4)
    1.3337
    >>> round(pat.critical_alpha(M=4, criterion="bimodality"), 4)
    1.1594
    """
    from scipy.optimize import brentq

    M, mu = _checks.arguments(M), _checks.mean(mu)
    criterion = _checks.option("criterion", criterion, ("peaks", "bimodality"))
    if mu in (0, 1) or (M == 1 and criterion == "peaks"):
        return math.inf
    if M <= 2:
        return 0.0
    margin = _valley if criterion == "peaks" else _excess_bimodality
    branch = Branch(Model(M, alpha=1), mu)
    expected = math.sqrt(M / (mu * (1 - mu)))  # The large-M threshold; it only paces the bar.

    with progress(expected, "critical alpha") as report:

        @cache
        def exact(alpha: float) -> float:
            report(alpha)
            return margin(branch.at(alpha))

        passed = [0.0]
        for alpha, x in branch.walk(MAX_ALPHA):
            report(alpha)
            if margin(x) > 0 and exact(alpha) > 0:
                break
            passed.append(alpha)
        else:
            raise RuntimeError(f"no threshold below alpha = {MAX_ALPHA:g} at M = {M}, mu = {mu:g}")
        for low in reversed(passed):
            if exact(low) <= 0:
                return float(brentq(exact, low, alpha, xtol=1e-9))
        return 0.0


def _valley(x: Floats) -> float:
    """Positive if log p falls somewhere and rises again later; continuous in x."""
    slope = np.diff(x)
    return float(np.minimum(-np.minimum.accumulate(slope)[:-1], slope[1:]).max())


def _excess_bimodality(x: Floats) -> float:
    p = np.exp(x)
    return float(_moments.bimodality(p / p.sum())) - BIMODAL

"""Section V and the abstract."""

import numpy as np

import patlib as pat
from patlib._input.types import Floats
from patlib.claims.claim import Finding, after, claim, final, listed

_MAP = r"For $\mu = 0.5$, $M$ = 3 to 30 and $\alpha$ = 0 to 10"


def _bimodality() -> Floats:
    return pat.phase_diagram(range(3, 31), range(11)).bimodality


@claim("V; abstract", "conclusions", "homophily-needed")
def homophily_is_needed() -> Finding:
    """Polarisation needs homophily."""
    camps = [20, 1, 1, 1, 1, 20]
    without, with_it = (len(after(1e4, camps, alpha).peaks) for alpha in (0, 3))
    text = (
        rf"Two camps at $M = 5$ end with {without} peak at $\alpha = 0$ and {with_it} at "
        r"$\alpha = 3$."
    )
    return text, (without, with_it) == (1, 2)


@claim("V", "conclusions", "homophily-needed")
def trends() -> Finding:
    """Stronger homophily promotes polarisation."""
    rises = np.diff(_bimodality(), axis=1) > 0
    return rf"{_MAP}, BC rises in {rises.sum()} of {rises.size} steps of $\alpha$.", rises.all()


@claim("V", "conclusions", "arguments-favour-consensus")
def more_arguments() -> Finding:
    """More arguments favour consensus."""
    falls = np.diff(_bimodality(), axis=0) < 0
    return f"{_MAP}, BC falls in {falls.sum()} of {falls.size} steps of $M$.", falls.all()


@claim("V", "conclusions", "arguments-favour-consensus")
def many_arguments_give_consensus() -> Finding:
    r"""As $M \to \infty$, only consensus remains."""
    states = [final(M, 10) for M in (20, 50, 100, 200)]
    variances = [state.variance for state in states]
    text = (
        rf"At $\alpha = 10$ and $M$ = 20, 50, 100, 200, the stable state has variance "
        f"{listed(variances, '.2g')}."
    )
    return text, all(np.diff(variances) < 0) and variances[-1] < 0.01 and len(states[-1].peaks) == 1

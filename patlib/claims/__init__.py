"""Every quantitative claim of the paper, each with a computation that decides it.

A claim *agrees* if it holds as its authors state it. It is a *slip of the pen* if it holds only
with an evident correction. Any other failure *changes a result*.

A check is a few lines. The paper says that with four arguments the peak splits, p1 = p2, at
alpha = 1.33. The plain way to test that is to solve for it:

>>> import patlib as pat
>>> from scipy.optimize import brentq
>>> def dip(alpha):
...     p = pat.stationary(pat.Model(4, alpha)).p
...     return p[1] - p[2]
>>> print(f"{brentq(dip, 1, 2):.4f}")
1.3337
>>> import patlib.claims
>>> (row,) = patlib.claims.check("four_threshold")
>>> row.computed, row.verdict
('1.3337, from the full rate equations.', 'agrees')

Read ``claim.py`` first, for what a claim is and how numbers are compared, and ``_printed.py`` for
the paper's formulas. The checks follow the paper: ``_model.py``, ``_transition.py``,
``_no_homophily.py``, ``_few_arguments.py``, ``_many_arguments.py``, ``_conclusions.py`` and
``_appendices.py``. Last, ``report.py`` makes the table.
"""

from patlib._input import checks
from patlib._running.parallel import map_tasks
from patlib.claims import (
    _appendices,
    _conclusions,
    _few_arguments,
    _many_arguments,
    _model,
    _no_homophily,
    _transition,
)
from patlib.claims.claim import Claim, Row
from patlib.claims.report import Report

__all__ = ["Report", "Row", "check", "names"]

_SECTIONS = (
    _model,
    _transition,
    _no_homophily,
    _few_arguments,
    _many_arguments,
    _conclusions,
    _appendices,
)
_CLAIMS = {
    value.name: value
    for section in _SECTIONS
    for value in vars(section).values()
    if isinstance(value, Claim)
}


def names() -> list[str]:
    """The names of all claims, in the order of the paper.

    Examples
    --------
    >>> import patlib.claims
    >>> patlib.claims.names()[:2]
    ['homophily_two_ways', 'homophily_range']
    """
    return list(_CLAIMS)


def check(*which: str) -> Report:
    """Check the claims with these `names`, or all of them, which takes a few seconds.

    Examples
    --------
    >>> import patlib.claims
    >>> patlib.claims.check("bimodality_of_consensus", "bimodality_of_polarisation")
    Report(2 checked: 1 agree, 1 differ)
    """
    for name in which:
        if not isinstance(name, str) or name not in _CLAIMS:
            raise ValueError(
                f"no claim is called {checks.show(name)}; pass names from patlib.claims.names(), "
                "each as an argument of its own"
            )
    claims = [_CLAIMS[name] for name in which or _CLAIMS]
    return Report(tuple(map_tasks(Claim.check, claims, "Checking the paper")))

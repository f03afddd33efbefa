"""The cases that can be solved by hand: no homophily, up to four arguments, and a bell curve.

A state is stationary when as many agents cross each border upwards as downwards::

    p[i] * U[i] = p[i + 1] * D[i + 1],
    U = model.up @ p,
    D = model.down @ p.

For three arguments and ``mu = 1/2`` the state is ``(1/2 - c, c, c, 1/2 - c)``, and the first border
gives ``c``:

>>> import numpy as np
>>> import patlib as pat
>>> from patlib import closed_forms as cf
>>> alpha = 2
>>> c = 3 / (2**alpha + 6 + 2 * 3**alpha)
>>> p, model = np.array([0.5 - c, c, c, 0.5 - c]), pat.Model(3, alpha)
>>> np.allclose((p * (model.up @ p))[:-1], (p * (model.down @ p))[1:])
True
>>> np.allclose(p, cf.m3_stationary(alpha).p)
True

The names that begin with ``bell`` are for the homophily ``exp(-c * d**2)`` and any M. The rest use
the paper's, ``h(d) = (1 - d) ** alpha``. At ``alpha = 0`` opposite extremes listen to each other,
and at any ``alpha > 0`` they do not, so the results jump there.

>>> cf.m3_stationary(alpha=0).p
array([0.125, 0.375, 0.375, 0.125])
>>> cf.m3_stationary(alpha=1e-9).p.round(3)
array([0.167, 0.333, 0.333, 0.167])

Each file stands alone. In the order of the book they are ``no_homophily.py``, ``two.py``,
``three.py``, ``four.py`` and ``bell.py``; ``_common.py`` reads their input.
"""

from patlib.closed_forms.bell import bell_critical_c, bell_stationary
from patlib.closed_forms.four import m4_critical_alpha, m4_derivative, m4_stationary
from patlib.closed_forms.no_homophily import Gaussian, binomial, gaussian, relaxation
from patlib.closed_forms.three import (
    m3_critical_alpha,
    m3_critical_mu,
    m3_derivative,
    m3_stationary,
    m3_symmetric_derivative,
    m3_symmetric_trajectory,
)
from patlib.closed_forms.two import m2_derivative, m2_stationary, m2_trajectory

__all__ = [
    "Gaussian",
    "bell_critical_c",
    "bell_stationary",
    "binomial",
    "gaussian",
    "m2_derivative",
    "m2_stationary",
    "m2_trajectory",
    "m3_critical_alpha",
    "m3_critical_mu",
    "m3_derivative",
    "m3_stationary",
    "m3_symmetric_derivative",
    "m3_symmetric_trajectory",
    "m4_critical_alpha",
    "m4_derivative",
    "m4_stationary",
    "relaxation",
]

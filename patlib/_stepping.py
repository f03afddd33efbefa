"""Step a stiff ODE solver through a list of times."""

import math
from typing import Any

import numpy as np
from scipy.integrate import LSODA

from patlib._checks import Floats
from patlib._progress import progress


def record(rate: Any, start: Floats, t: Floats, label: str, **options: Any) -> Floats:
    """The solution at each time, from ``start`` at ``t[0] = 0``. Options go to LSODA."""
    # On a tiny interval LSODA's first step underflows to zero, and it never moves.
    solver = LSODA(rate, 0, start, max(t[-1], 1), **options)
    states = np.empty((len(t), solver.n))
    states[0] = solver.y
    filled = 1
    with progress(math.log1p(t[-1]), label) as report:
        while filled < len(t):
            message = solver.step()
            if solver.status == "failed":
                raise RuntimeError(f"the integration stopped at t = {solver.t:g}: {message}")
            reached = int(np.searchsorted(t, solver.t, side="right"))
            if reached > filled:
                states[filled:reached] = solver.dense_output()(t[filled:reached]).T
                filled = reached
            report(math.log1p(solver.t))
    return states

"""Step one of SciPy's ODE solvers through a list of times."""

import math

import numpy as np
from scipy.integrate import OdeSolver

from patlib._checks import Floats
from patlib._progress import progress


def record(solver: OdeSolver, t: Floats, label: str) -> Floats:
    """The solution at each time, where ``t[0]`` is the solver's start."""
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

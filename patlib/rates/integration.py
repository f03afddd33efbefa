"""Follow the rate equations in time."""

import math
from typing import Any

import numpy as np

from patlib import _checks
from patlib._checks import Floats
from patlib._progress import progress
from patlib.distribution import Trajectory, starting_distribution
from patlib.model import Model, require_model
from patlib.rates.equations import Equations

MAX_TIME = 1e20

_RTOL, _ATOL = 1e-10, 1e-16
_DRIFT = 1e-10


def integrate(model: Model, times: Any, mu: float | None = None, start: Any = None) -> Trajectory:
    """Solve the rate equations from a start at t = 0.

    Shares are good to about 1e-9. After the start, those below 1e-14 may be given as 0.

    Parameters
    ----------
    model : Model
    times : list, range or array
        Increasing times at which to record, up to 1e20. Time 0 is put in front if it is missing.
        One unit is one encounter per agent.
    mu : float, optional
        Start with each argument positive with this probability. The default is 0.5.
    start : Distribution or list, optional
        Or start from these ``M + 1`` weights.

    Examples
    --------
    >>> import patlib as pat
    >>> flow = pat.integrate(pat.Model(M=2, alpha=1), times=[0, 2, 18], start=[0, 1, 0])
    >>> flow.p[:, 1].round(8)  # 1 / (1 + t / 2)
    array([1. , 0.5, 0.1])
    """
    model, t = require_model(model), _checks.times(times)
    _checks.at_most(t[-1], MAX_TIME, "the last of times", "for the end state, use pat.stationary")
    _checks.record_fits(len(t) * (model.M + 1), "ask for fewer times")
    p = np.empty((len(t), model.M + 1))
    p[:] = starting_distribution(model.M, mu, start).p
    if len(t) > 1 and model.M > 1:
        _advance(model, t, p)
    return Trajectory(t, p)


def _advance(model: Model, t: Floats, p: Floats) -> None:
    """Fill ``p[1:]`` from ``p[0]``."""
    from scipy.integrate import LSODA

    equations = Equations(model)
    # A start that is all but frozen may still thaw, so the tolerance follows what can move.
    activity = p[0, 1:-1].sum() + model.h_by_gap[-1] * p[0, 0] * p[0, -1]
    solver = LSODA(
        lambda _, y: equations.derivative(y),
        0.0,
        p[0].copy(),
        t[-1],
        rtol=_RTOL,
        atol=_ATOL * max(activity, 1e-100),
        jac=lambda _, y: equations.jacobian(y),
    )
    filled = 1
    with progress(math.log1p(t[-1]), "rate equations") as report:
        while filled < len(t):
            message = solver.step()
            if solver.status == "failed":
                raise RuntimeError(f"the integration stopped at t = {solver.t:g}: {message}")
            reached = int(np.searchsorted(t, solver.t, side="right"))
            if reached > filled:
                p[filled:reached] = solver.dense_output()(t[filled:reached]).T
                filled = reached
            report(math.log1p(solver.t))
    conserved = p @ np.column_stack([model.a, model.a[::-1]])
    error = max(-p.min(), abs(conserved - conserved[0]).max())
    if not error < _DRIFT:
        raise RuntimeError(f"the integration lost accuracy ({error:.1g}); ask for earlier times")
    # Below the solver's tolerance a share is noise, which could be negative or count as a peak.
    p[1:][p[1:] < 100 * _ATOL * activity] = 0

"""Follow the rate equations in time."""

from typing import Any

import numpy as np

from patlib import _checks
from patlib._stepping import record_shares
from patlib.distribution import Trajectory, starting_distribution
from patlib.model import Model, require_model
from patlib.rates.equations import Equations

MAX_TIME = 1e20


def integrate(model: Model, times: Any, mu: float | None = None, start: Any = None) -> Trajectory:
    """Solve the rate equations from a start at t = 0.

    Shares are good to about 1e-9. After the start, those below 1e-15 may be given as 0.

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
    first = starting_distribution(model.M, mu, start).p
    if len(t) == 1 or model.M == 1:
        return Trajectory(t, np.tile(first, (len(t), 1)))
    equations = Equations(model)
    p = record_shares(
        lambda _, p: equations.derivative(p),
        first.copy(),
        t,
        "rate equations",
        x=model.a,
        h_across=model.h_by_gap[-1],
        rtol=1e-10,
        atol=1e-16,
        drift=1e-10,
        jac=lambda _, p: equations.jacobian(p),
    )
    return Trajectory(t, p)

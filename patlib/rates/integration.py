"""Follow the rate equations in time."""

import numpy as np

from patlib._core import history
from patlib._input import checks
from patlib._input.types import ArrayLike, Mean, Population, Start
from patlib.distribution import Trajectory
from patlib.mixture import starting_shares
from patlib.model import tables_of
from patlib.rates._general.flow import follow
from patlib.rates._pairs import equations as _pairs
from patlib.rates._route import Question

MAX_TIME = 1e20
_FOR_THE_END = "for the end state, use pat.stationary"


def integrate(
    model: Population,
    times: ArrayLike,
    mu: Mean | None = None,
    start: Start | None = None,
    *,
    after: Trajectory | None = None,
    degree: float | None = None,
) -> Trajectory:
    """Solve the rate equations from a start at t = 0.

    Shares are good to about 1e-9. After the start, those below 1e-15 may be given as 0. A start
    that is its own mirror image stays so, under a model that treats both sides alike, even if the
    least disturbance would tip it.

    Parameters
    ----------
    model : Model or Mixture
    times : list, range or array
        Increasing times at which to record, up to 1e20. Time 0 is put in front if it is missing.
        One unit is one encounter per agent.
    mu : float, optional
        Start with each argument positive with this probability. The default is 0.5. For a
        `Mixture`, this and ``start`` may be dicts by group.
    start : Distribution or list, optional
        Or start from these ``M + 1`` weights.
    after : Trajectory, optional
        Or go on from the end of an earlier result, under the same model or another, and return
        the whole history. ``times`` then count from that end, as ``steps`` do in `simulate`.
    degree : float, optional
        Solve the pair approximation instead, for asynchronous updates on a large random graph in
        which each agent has this many neighbours, at least 1. States and groups start scattered
        at random. It takes up to 61 states and times up to 1e9, and is poor on graphs with many
        short loops. With few neighbours and listeners who favour their own side, it can stop in
        two camps where a connected graph goes on to agree. ``after`` keeps its degree unless you
        give one; ``np.inf`` is well mixed.

    Examples
    --------
    >>> import patlib as pat
    >>> flow = pat.integrate(pat.Model(M=2, alpha=1), times=[0, 2, 18], start=[0, 1, 0])
    >>> flow.p[:, 1].round(8)  # 1 / (1 + t / 2)
    array([1. , 0.5, 0.1])

    With few neighbours, agents grow surer without any homophily:

    >>> [round(pat.integrate(pat.Model(5, 0), [100], degree=k).final.variance, 4) for k in (3, 1e6)]
    [0.0833, 0.05]
    """
    tables = tables_of(model)
    t = checks.times(times, len(tables), MAX_TIME, _FOR_THE_END)
    legs: tuple[history.Leg, ...]
    if after is None:
        first, legs, before = starting_shares(model, mu, start), (), None
    else:
        wanted = "a Trajectory, such as an earlier result of pat.integrate"
        instead = "to begin from a distribution, pass it as start"
        checks.kind("after", after, Trajectory, wanted, instead)
        after._require_same_groups(tables, mu=mu, start=start)
        first, legs = after.p[-1], after.legs
        before = after._ending if isinstance(after._ending, _pairs.Ending) else None
        if degree is None:
            degree = before.degree if before else after.degree
    question, ending = Question(tables, first, _pairs.degree_of(degree, tables)), None
    if question.degree is None:
        p = question.everyone(follow(question.tables, question.first, t))
    else:
        checks.at_most(t[-1], _pairs.MAX_TIME, "with degree, the last of times", _FOR_THE_END)
        if after is not None and before is None:
            _require_scattered(after)
        links = before.q if before else np.outer(first, first)
        p, links = _pairs.follow(tables, question.degree, links, t)
        ending = _pairs.Ending(question.degree, links)
    leg = history.Leg(0.0 if after is None else float(after.t[-1]), model, degree=question.degree)
    if after is not None:
        p, t = history.joined(after.p, p), history.one_clock(after.t, t)
    return Trajectory._made(t=t, p=p, groups=tables.groups, legs=(*legs, leg), _ending=ending)


def _require_scattered(after: Trajectory) -> None:
    """Refuse to go on, on a graph, from a result that has lost track of its links."""
    if after.n is not None:
        raise ValueError(
            "with degree, after must come from pat.integrate, as a simulation does not record "
            "who neighbours whom; to scatter its agents at random, pass start=after.final"
        )
    if after.degree is not None:
        raise ValueError(
            f"after was computed with degree={after.degree:g}, but one group of a flow, a pooled "
            "flow or a cycle does not record who neighbours whom; go on from the whole flow, or "
            f"scatter the agents at random with start=after.final, degree={after.degree:g}"
        )

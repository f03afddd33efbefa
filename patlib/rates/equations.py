"""The right-hand side of the rate equations and its Jacobian, in a form that keeps its digits.

Add up the net upward fluxes below state k. Within a camp, the moves towards each other cancel on
paper, and what is left is ``pull[k] - spread[k]``, two sums of positive terms::

    pull[k]   = sum over i < k < j of p[i] p[j] (up - down)[i, j]
    spread[k] = sum over j of p[k] p[j] min(up, down)[k, j]

Then dp/dt is the second difference of ``spread - pull``. Taking fluxes as differences of up and
down rates instead buries a weak attraction between two camps under the rounding error of the
traffic inside each.
"""

from typing import Any

import numpy as np

from patlib import _checks
from patlib._checks import Floats
from patlib.distribution import Distribution
from patlib.model import Model, require_model


def pair_weights(model: Model) -> tuple[Floats, Floats]:
    """What a pair of states adds to the pull (for i < j; otherwise 0) and to the spread."""
    return np.triu(model.up - model.down, 1), np.minimum(model.up, model.down)


def straddling(pairs: Floats, add: np.ufunc = np.add) -> Floats:
    """Entry ``[k - 1, m]`` adds up ``pairs[i, j]`` over i < k < j where i or j is m; 0 < k < M.

    With ``np.logaddexp`` the entries are logarithms. Leading axes are a batch.
    """
    M = pairs.shape[-1] - 1
    beyond = add.accumulate(pairs[..., :1:-1], axis=-1)[..., ::-1].swapaxes(-1, -2)
    sums = add.accumulate(pairs[..., :-2, :], axis=-2)
    k = np.arange(1, M)
    np.copyto(sums, beyond, where=np.arange(M + 1) < k[:, None])
    sums[..., k - 1, k] = add.identity
    return sums


class Equations:
    """The rate equations of one model. Its methods do not check their input."""

    def __init__(self, model: Model) -> None:
        self._pull, self._spread = pair_weights(model)
        self._above = np.triu(np.ones((model.M - 1, model.M + 1)), 2)

    def derivative(self, p: Floats) -> Floats:
        """dp/dt."""
        pairs = p[:-2, None] * self._pull[:-2]
        np.add.accumulate(pairs, out=pairs)
        pairs *= self._above
        return _second_difference((p * (self._spread @ p))[1:-1] - pairs @ p)

    def jacobian(self, p: Floats) -> Floats:
        """The derivative of dp/dt by p."""
        spread = p[:, None] * self._spread + np.diag(self._spread @ p)
        of_lower = np.tril(straddling(self._pull * p))
        of_upper = np.triu(straddling(p[:, None] * self._pull), 2)
        return _second_difference(spread[1:-1] - of_lower - of_upper)


def _second_difference(inner: Floats) -> Floats:
    padded = np.zeros((len(inner) + 4, *inner.shape[1:]))
    padded[2:-2] = inner
    first = padded[1:] - padded[:-1]
    return first[1:] - first[:-1]


def derivative(model: Model, p: Any) -> Floats:
    """The right-hand side of the rate equations, dp/dt.

    Parameters
    ----------
    model : Model
    p : Distribution or array
        The ``M + 1`` shares. An array is taken as it is, not normalised.

    Examples
    --------
    >>> import patlib as pat
    >>> pat.rates.derivative(pat.Model(M=2, alpha=1), [0, 1, 0])
    array([ 0.25, -0.5 ,  0.25])
    """
    return Equations(require_model(model)).derivative(_shares(model, p))


def jacobian(model: Model, p: Any) -> Floats:
    """The matrix whose entry ``[i, j]`` is the derivative of ``dp[i]/dt`` by ``p[j]``.

    The parameters are those of `derivative`.

    Examples
    --------
    >>> import patlib as pat
    >>> pat.rates.jacobian(pat.Model(M=2, alpha=1), [0, 1, 0])[:, 1]
    array([ 0.5, -1. ,  0.5])
    """
    return Equations(require_model(model)).jacobian(_shares(model, p))


def _shares(model: Model, p: Any) -> Floats:
    shares = p.p if isinstance(p, Distribution) else _checks.vector("p", p)
    if len(shares) != model.M + 1:
        raise ValueError(f"p must have M + 1 = {model.M + 1} entries, got {len(shares)}")
    return shares

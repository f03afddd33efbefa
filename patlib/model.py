"""The rule of the model. Every simulation and solver reads it from here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from patlib import _checks
from patlib._checks import Floats


@dataclass(frozen=True, repr=False)
class Model:
    """Agents with ``M`` arguments each, who listen more readily to those who think alike.

    An agent with a share ``a`` of positive arguments meets a partner with share ``b``. With
    probability ``h(|a - b|)`` it drops one of its own arguments at random and copies one of the
    partner's. A model cannot be changed once made.

    Parameters
    ----------
    M : int
        Arguments per agent, from 1 to 2000.
    alpha : float, optional
        Strength of the paper's homophily, ``h(d) = (1 - d) ** alpha``; at least 0.
    homophily : callable, optional
        Your own ``h(d)``, in place of ``alpha``. It takes a distance from 0 to 1 and returns a
        probability. It need not accept arrays.

    Examples
    --------
    >>> import patlib as pat
    >>> model = pat.Model(M=5, alpha=1)
    >>> print(f"{model.up[3, 2]:.3f}")  # 4/5 * 2/5 * 2/5
    0.128
    >>> pat.Model(M=4, homophily=lambda d: d < 0.5).h_by_gap
    array([1., 1., 0., 0., 0.])
    """

    M: int
    alpha: float | None = None
    homophily: Callable[[Any], Any] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "M", _checks.arguments(self.M))
        if (self.alpha is None) == (self.homophily is None):
            raise TypeError(
                "give exactly one of alpha and homophily, as in Model(M=5, alpha=3) or "
                "Model(M=5, homophily=lambda d: 1 - d)"
            )
        if self.homophily is None:
            object.__setattr__(self, "alpha", _checks.real("alpha", self.alpha))
        elif not callable(self.homophily):
            raise TypeError(
                f"homophily must be a function of the distance d, got "
                f"{_checks.show(self.homophily)}; for the power law, pass it as alpha"
            )
        _ = self.h_by_gap  # A bad function fails here, and a good one is read once.

    def h(self, d: ArrayLike) -> Floats:
        """The probability of listening to a partner at distance ``d``, a number or an array."""
        distance = np.asarray(d, dtype=float)
        inside = (distance >= 0) & (distance <= 1)
        if not inside.all():
            raise ValueError(f"d must be a distance from 0 to 1, got {distance[~inside][0]:g}")
        if self.homophily is None:
            return np.power(1 - distance, self.alpha or 0.0)
        values = _evaluate(self.homophily, distance)
        bad = ~((values >= 0) & (values <= 1))
        if bad.any():
            raise ValueError(
                f"homophily must return a probability from 0 to 1, but at d = "
                f"{distance[bad][0]:g} it returns {values[bad][0]:g}; rescale or clip it"
            )
        return values

    @cached_property
    def a(self) -> Floats:
        """The possible shares of positive arguments, ``0, 1/M, ..., 1``."""
        return _checks.frozen(np.arange(self.M + 1) / self.M)

    @cached_property
    def h_by_gap(self) -> Floats:
        """Entry ``k`` is ``h`` between agents who are ``k`` positive arguments apart."""
        return _checks.frozen(self.h(self.a))

    @cached_property
    def up(self) -> Floats:
        """``up[i, j]``: the chance that an agent in state ``i`` gains one on meeting ``j``."""
        i = np.arange(self.M + 1)
        return _checks.frozen(self.h_by_gap[abs(i[:, None] - i)] * self.a[::-1, None] * self.a)

    @cached_property
    def down(self) -> Floats:
        """``down[i, j]``: the chance that ``i`` becomes ``i - 1``; the mirror image of `up`."""
        return _checks.frozen(self.up[::-1, ::-1].copy())

    def __repr__(self) -> str:
        if self.homophily is None:
            return f"Model(M={self.M}, alpha={self.alpha:g})"
        name = getattr(self.homophily, "__name__", type(self.homophily).__name__)
        return f"Model(M={self.M}, homophily={name})"

    def __reduce__(self) -> tuple[Any, ...]:
        if self.homophily is None:
            return Model, (self.M, self.alpha)
        import cloudpickle  # Plain pickle cannot carry a lambda to another process.

        return _restore, (self.M, cloudpickle.dumps(self.homophily), self.h_by_gap)


def _restore(M: int, function: bytes, h_by_gap: Floats) -> Model:
    """Unpickle with the original table, though a variable that the function reads has changed."""
    import cloudpickle

    model = object.__new__(Model)
    vars(model).update(
        M=M, alpha=None, homophily=cloudpickle.loads(function), h_by_gap=_checks.frozen(h_by_gap)
    )
    return model


def _evaluate(function: Callable[[Any], Any], distance: Floats) -> Floats:
    """Call a user's function on all distances at once, or else on one at a time."""
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(distance.copy()))
        if values.shape == distance.shape and values.dtype.kind in "biuf":
            return values.astype(float)
    except Exception:  # Written for scalars. A real fault raises again below.
        pass
    results = np.empty(distance.shape)
    for index, d in np.ndenumerate(distance):
        try:
            value = function(float(d))
        except Exception as error:
            raise ValueError(f"homophily fails at d = {d:g}: {error!r}") from error
        if np.ndim(value) != 0 or np.asarray(value).dtype.kind not in "biuf":
            raise TypeError(
                f"homophily must return one number, but at d = {d:g} it returns "
                f"{_checks.show(value)}"
            )
        results[index] = value
    return results


def require_model(model: object) -> Model:
    """Return ``model``, or raise a TypeError if it is not a `Model`."""
    if not isinstance(model, Model):
        raise TypeError(
            f"model must be a Model, such as pat.Model(M=5, alpha=3), got {_checks.show(model)}"
        )
    return model

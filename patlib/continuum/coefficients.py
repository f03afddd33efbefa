"""The drift and diffusion of the continuum equation, in its two forms."""

from collections.abc import Callable
from functools import partial

import numpy as np

from patlib._input import checks
from patlib._input.types import ArrayLike, Floats, Weights
from patlib.distribution import Distribution
from patlib.model import Model, as_copying, require_model

FORMS = ("paper", "consistent")

_PAIRS_AT_ONCE = 200_000


def copying(model: object) -> Model:
    """``model``, if it follows the paper's rule: the only one whose limit is worked out here."""
    instead = "pat.integrate or pat.stationary"
    if (plain := as_copying(require_model(model, instead), between=True)) is None:
        raise ValueError(
            "the continuum limit is known only for the paper's rule, with any homophily, and "
            f"{model} follows another; use {instead}"
        )
    return plain


def kappa(M: int, form: str) -> int:
    """The drift's prefactor over the diffusion's: all that tells the two forms apart."""
    return 2 * (M + 1) if checks.option("form", form, FORMS) == "paper" else 2 * M


def pair_drift(model: Model, x: Floats, y: Floats, form: str) -> Floats:
    """Entry ``[i, j]`` is the drift at ``x[i]`` if everybody else is at ``y[j]``."""
    gap = y - x[:, None]
    return kappa(model.M, form) / (2 * model.M**2) * model.h(abs(gap)) * gap


def pair_diffusion(model: Model, x: Floats, y: Floats) -> Floats:
    """Entry ``[i, j]`` is the diffusion at ``x[i]`` if everybody else is at ``y[j]``."""
    x = x[:, None]
    return model.h(abs(y - x)) * (x * (1 - y) + y * (1 - x)) / (2 * model.M**2)


def shares(name: str, values: ArrayLike) -> Floats:
    """Shares from 0 to 1, in the shape that they were given."""
    x = checks.shaped(name, values)
    outside = (x < 0) | (x > 1)
    if outside.any():
        raise ValueError(
            f"{name} must hold shares of positive arguments from 0 to 1, got {x[outside][0]:g}; "
            "an opinion o from -1 to 1 is the share (o + 1) / 2"
        )
    return x


def _averaged(pair: Callable[[Floats, Floats], Floats], x: ArrayLike, f: Distribution) -> Floats:
    """The mean of ``pair(x, y)`` over ``df(y)``, a block of x at a time."""
    points = shares("x", x)
    pairs = points.size * len(f.p)
    checks.at_most(pairs, 1e8, "the number of points times states", "pass fewer points in x")
    blocks = np.array_split(points.ravel(), 1 + pairs // _PAIRS_AT_ONCE)
    return np.concatenate([pair(block, f.a) @ f.p for block in blocks]).reshape(points.shape)[()]


def drift(model: Model, x: ArrayLike, population: Weights, form: str = "paper") -> Floats:
    """The mean velocity ``v(x)`` of an agent with a share ``x`` of positive arguments.

    It is ``(1 / M) ∫ h(|y - x|) (y - x) df(y)``, and ``1 + 1/M`` times that in the paper's form.
    Time is in encounters per agent, so the ``v`` printed in the paper is ``M`` times this one.

    Parameters
    ----------
    model : Model
    x : number or array
        Shares from 0 to 1. Their number times the length of ``population`` is at most 1e8.
    population : Distribution or weights
        The distribution ``f``, on any number of evenly spaced points from 0 to 1.
    form : {"paper", "consistent"}

    Examples
    --------
    >>> import patlib as pat
    >>> pat.continuum.drift(pat.Model(M=10, alpha=0), [0, 0.5, 1], [1, 1], form="consistent")
    array([ 0.05,  0.  , -0.05])
    """
    return _averaged(partial(pair_drift, copying(model), form=form), x, Distribution(population))


def diffusion(model: Model, x: ArrayLike, population: Weights) -> Floats:
    """The diffusion coefficient ``D(x)``, which is the same in both forms.

    It is ``(1 / 2M²) ∫ h(|y - x|) (x + y - 2xy) df(y)``. The parameters and the unit of time are
    those of `drift`.

    Examples
    --------
    >>> import patlib as pat
    >>> pat.continuum.diffusion(pat.Model(M=10, alpha=0), [0, 0.5, 1], [1, 1])
    array([0.0025, 0.0025, 0.0025])
    """
    return _averaged(partial(pair_diffusion, copying(model)), x, Distribution(population))

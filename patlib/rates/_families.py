"""Call a user's function from parameters to a model."""

from collections.abc import Callable

import numpy as np

from patlib._input import checks
from patlib._input.doubts import noting
from patlib._input.types import Floats, Population
from patlib.mixture import Mixture
from patlib.model import Model
from patlib.rates.steady import stationary

Family = Callable[[int, float], Model]


def member(family: Callable[..., Population], *values: float) -> Population:
    """The model at these values."""
    example = "M, alpha: pat.Model(M, alpha, noise=0.01)" if values[1:] else "x: pat.Model(5, x)"
    wanted = f"a function that makes a model, such as lambda {example}"
    checks.kind("family", family, Callable, wanted)
    model = family(*values)
    if not isinstance(model, Model | Mixture):
        raise TypeError(f"family must return a Model, but it returns {checks.show(model)}")
    return model


def state_of(
    family: Family, M: int, alpha: float, mu: float, degree: float | None = None
) -> Floats:
    """The stationary shares of one member."""
    with noting("this was for", f"family({M:g}, {alpha:g})"):
        model = member(family, M, alpha)
        if not isinstance(model, Model) or model.M != M:
            raise ValueError(
                f"family must return a single Model with the M that it is given, {M}, but it "
                f"returns {model}; for a Mixture, use pat.bifurcation or pat.stationary"
            )
        return stationary(model, mu, degree=degree).p


def states_of(family: Family, M: int, alphas: Floats, mu: float) -> Floats:
    """One row of a phase diagram."""
    return np.array([state_of(family, M, alpha, mu) for alpha in alphas.tolist()])
